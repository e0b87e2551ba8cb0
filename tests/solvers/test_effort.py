"""How much `maximize` does, and what it reports when it stops early."""

import numpy as np
import pytest
from scipy import optimize, sparse

import instances
import naive
import seqmax
from seqmax.objectives import Coverage, Graph


@pytest.fixture(scope="module")
def graph():
    return Graph(np.random.default_rng(0).random((60, 60)))


def test_effort_scales_the_work(graph):
    little, usual, much = (seqmax.maximize(graph, 8, effort=e, seed=0) for e in (0.25, 1, 4))
    assert 2 * little.evaluations < usual.evaluations < much.evaluations / 2
    assert little.value <= usual.value <= much.value


@pytest.mark.parametrize("kind", instances.KINDS)
def test_without_effort_the_answer_is_a_local_optimum_and_no_worse_than_greedy(kind):
    objective = instances.make(kind, n=25, repeats=False).objective
    result = seqmax.maximize(objective, 5, effort=0, seed=0)
    found, margin = result.sequence, 1e-12 * abs(result.value)
    assert result.value >= seqmax.greedy(objective, 5).value - margin
    for at in range(len(found)):
        rest = found[:at] + found[at + 1 :]
        neighbours = [(*rest[:slot], found[at], *rest[slot:]) for slot in range(len(found))]
        neighbours += [(*rest[:at], new, *rest[at:]) for new in range(25) if new not in found]
        assert max(map(objective, [rest, *neighbours])) <= result.value + margin


@pytest.mark.parametrize("effort", [-1, float("inf"), float("nan"), "1"])
def test_an_effort_that_is_no_amount_is_refused(graph, effort):
    with pytest.raises((ValueError, TypeError), match="effort"):
        seqmax.maximize(graph, 8, effort=effort)


@pytest.mark.parametrize("limit", [{"target": 1}, {"max_evaluations": 10}])
def test_a_run_that_stops_at_once_still_has_the_bound_of_the_root(graph, limit):
    whole = seqmax.maximize(graph, 8, seed=0)
    assert whole.value <= seqmax.maximize(graph, 8, seed=0, **limit).upper_bound < 1.3 * whole.value


def relaxation_with_triangles(weights):
    n = len(weights)
    first, second = np.triu_indices(n, 1)
    column = {pair: at for at, pair in enumerate(zip(first, second, strict=True))}
    triples = [(i, j, k) for i, j in column for k in range(j + 1, n)]
    rows = sparse.lil_array((len(triples), len(column)))
    for row, (i, j, k) in enumerate(triples):
        rows[row, [column[i, j], column[j, k], column[i, k]]] = [1, 1, -1]
    leads, within = (weights - weights.T)[first, second], optimize.LinearConstraint(rows, 0, 1)
    gained = -optimize.milp(-leads, bounds=(0, 1), constraints=within).fun
    return gained + np.tril(weights).sum()


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_of_an_ordering_is_that_of_the_triangle_inequalities(seed):
    weights = np.random.default_rng(seed).random((26, 26))
    relaxed, result = relaxation_with_triangles(weights), seqmax.maximize(Graph(weights), seed=0)
    assert relaxed * (1 - 1e-9) <= result.upper_bound <= 1.002 * relaxed


@pytest.mark.parametrize("discount", [None, 1 / np.log2(np.arange(40) + 2)])
def test_lazy_greedy_breaks_the_many_ties_of_a_long_coverage_as_the_literal_one_does(discount):
    objective = Coverage(np.random.default_rng(0).random((120, 150)) < 0.02, discount=discount)
    assert seqmax.greedy(objective, 40).sequence == naive.greedy(objective, 120, 40, False)


def test_the_default_leaves_a_middling_problem_little_to_gain():
    """The tree's head start must leave the strategies enough of the least amount of work."""
    searches = [
        seqmax.generators.search_tracking(70, paths=80, slope=1, seed=seed) for seed in range(40)
    ]
    first_optimum, default, more = (
        sum(seqmax.maximize(search, 20, seed=0, effort=effort).value for search in searches)
        for effort in (0, 1, 4)
    )
    assert more > first_optimum * (1 + 1e-9), "these instances are too easy to tell efforts apart"
    assert default - first_optimum >= 0.5 * (more - first_optimum)
