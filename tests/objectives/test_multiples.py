"""A multiple of an objective is searched and bounded exactly as the objective is."""

import dataclasses
import functools

import numpy as np
import pytest

import instances
import seqmax
from seqmax.constraints import Budget
from seqmax.objectives import Callback, Coverage, Graph, Relevance

SOLVERS = {
    "maximize": functools.partial(seqmax.maximize, seed=3, effort=0.3),
    "gsemo": functools.partial(seqmax.gsemo, seed=3, iterations=3000),
    "greedy": seqmax.greedy,
}
GRAPH = Graph(np.random.default_rng(0).random((30, 30)))


def multiplied(result, factor):
    return dataclasses.replace(
        result,
        value=factor * result.value,
        upper_bound=result.upper_bound and factor * result.upper_bound,
        front=tuple((sequence, factor * value) for sequence, value in result.front),
        history=tuple(
            dataclasses.replace(step, value=factor * step.value) for step in result.history
        ),
    )


def course(result):
    """What rounding a product cannot change, even where it makes two values equal."""
    counts = result.evaluations, result.iterations, result.stop_reason, result.optimal
    return result.sequence, result.value, result.upper_bound, *counts


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", instances.KINDS)
def test_the_factor_changes_only_the_values(kind, solver):
    objective = instances.make(kind, n=30).objective
    plain = SOLVERS[solver](objective, 6)
    assert SOLVERS[solver](4 * objective, 6) == multiplied(plain, 4)
    assert course(SOLVERS[solver](0.6 * (objective * 0.5), 6)) == course(multiplied(plain, 0.3))


@pytest.mark.parametrize(
    "wrap", [lambda f: 1 * f, lambda f: sum([f]), lambda f: f + 0 * Relevance(np.ones(300))]
)
def test_a_cover_in_a_wrapper_keeps_its_own_strategy_and_its_proof(wrap):
    rng = np.random.default_rng(0)
    cover = Coverage(rng.random((300, 100)) < 0.04)
    options = {"k": 17, "constraints": [Budget(rng.integers(1, 4, 300), 30)], "seed": 0}
    assert seqmax.maximize(wrap(cover), **options) == seqmax.maximize(cover, **options)


def test_a_function_in_a_multiple_is_asked_the_same_questions():
    def questions(wrap):
        asked = []
        seqmax.maximize(wrap(Callback(lambda s: asked.append(s) or GRAPH(s), 30)), 5, seed=0)
        return asked

    assert questions(lambda f: 0.1 * f) == questions(lambda f: f)


def test_the_target_and_the_listener_go_by_the_multiples_values():
    heard, tenth = [], 0.1 * GRAPH
    result = seqmax.maximize(tenth, 5, target=0.9, on_improve=heard.append, seed=0)
    assert result.stop_reason == "target"
    assert [best.value for best in heard] == [tenth(best.sequence) for best in heard]
    assert heard[-2].value < 0.9 <= heard[-1].value == result.value


@pytest.mark.parametrize("objective", [GRAPH, Callback(GRAPH, 30)], ids=["native", "callback"])
def test_a_multiple_resumes_as_if_it_had_never_stopped(tmp_path, objective):
    solve = functools.partial(seqmax.maximize, 0.3 * objective, 5, seed=1)
    solve(max_evaluations=700, checkpoint=tmp_path / "run")
    assert solve(max_evaluations=3000, checkpoint=tmp_path / "run") == solve(max_evaluations=3000)
