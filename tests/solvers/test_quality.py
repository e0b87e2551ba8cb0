"""How good the answers and bounds of `maximize` are on the paper's kinds of instance."""

import functools

import numpy as np
import pytest

import seqmax
from seqmax import generators, objectives

# Smaller than the paper's, so that GSEMO's full budget is quick.
APPLICATIONS = {
    "tasks": functools.partial(generators.tasks, 60, 6),
    "information gain": functools.partial(generators.information_gain, 60, 6),
    "recommender": functools.partial(generators.recommender, 60),
    "search": functools.partial(generators.search_tracking, 50),
    "dag sum": generators.dag,
    "dag coverage": functools.partial(generators.dag, combine="coverage"),
}


@functools.cache
def solved_by_gsemo(name):
    problems = [APPLICATIONS[name](seed=seed) for seed in range(6)]
    return problems, [seqmax.gsemo(problem, 6, seed=0).value for problem in problems]


def share_of_gsemos_lead(name, values):
    """0 at greedy's mean value and 1 at GSEMO's, so that one tolerance suits every application."""
    problems, theirs = solved_by_gsemo(name)
    greedy = np.mean([seqmax.greedy(problem, 6).value for problem in problems])
    assert np.mean(theirs) > greedy
    return (np.mean(values) - greedy) / (np.mean(theirs) - greedy)


@pytest.mark.parametrize("name", APPLICATIONS)
def test_by_default_it_does_on_average_as_well_as_gsemo(name):
    problems, _ = solved_by_gsemo(name)
    values = [seqmax.maximize(problem, 6, seed=0).value for problem in problems]
    assert share_of_gsemos_lead(name, values) >= 0.995


@pytest.mark.parametrize("name", APPLICATIONS)
def test_on_a_black_box_a_tenth_of_gsemos_budget_does_as_well(name):
    problems, theirs = solved_by_gsemo(name)
    values = []
    for problem, target in zip(problems, theirs, strict=True):
        # GSEMO is told the order of a DAG too.
        reorder = sorted if name.startswith("dag") else None
        black_box = objectives.Callback(
            problem.evaluate, problem.items, repeats=problem.repeats, reorder=reorder, batched=True
        )
        budget = seqmax.paper_iterations(problem, 6) // 10
        # Stopping at GSEMO's value saves time, and can only lower the mean.
        limits = {"max_evaluations": budget, "target": target}
        values.append(seqmax.maximize(black_box, 6, seed=0, **limits).value)
    assert share_of_gsemos_lead(name, values) >= 0.97


@pytest.mark.parametrize("combine", ["sum", "coverage"])
def test_it_finds_the_optimum_of_the_synthetic_dags(combine):
    graphs = [generators.dag(30, 1 + seed % 10, combine=combine, seed=seed) for seed in range(100)]
    ratios = [seqmax.maximize(g, 5, seed=0).value / seqmax.exact(g, 5).value for g in graphs]
    assert np.sum(np.isclose(ratios, 1, rtol=1e-11, atol=0)) >= 99
    assert seqmax.exact(graphs[9], 5).value == pytest.approx(seqmax.exhaustive(graphs[9], 5).value)


@pytest.mark.parametrize("name", ["tasks", "information_gain", "recommender"])
def test_the_gap_at_the_papers_size_is_within_one_percent(name):
    assert seqmax.maximize(getattr(generators, name)(500, seed=0), 20, seed=0).gap <= 0.01


def test_exact_proves_a_small_search_instance():
    problem = generators.search_tracking(seed=0)
    result = seqmax.exact(problem, 10)
    assert result.optimal
    assert result.value == pytest.approx(seqmax.exhaustive(problem, 10).value, rel=1e-11)
