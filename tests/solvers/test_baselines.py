import functools
import math

import numpy as np
import pytest

import instances
import naive
import seqmax
from seqmax import objectives
from seqmax._solvers import baseline, exhaustive

GRAPHS = [kind for kind in instances.KINDS if kind.startswith(("dag", "cyclic"))]


@pytest.fixture(params=["one batch", "many batches"])
def batches(request, monkeypatch):
    if request.param == "many batches":
        for module in (baseline, exhaustive):
            monkeypatch.setattr(module, "BATCH_CELLS", 7)


@pytest.mark.parametrize("kind", instances.KINDS)
@pytest.mark.parametrize("solver", [seqmax.greedy, seqmax.generalized_greedy])
def test_greedy_solvers_equal_their_literal_versions(solver, kind):
    for seed, flavour in enumerate(["plain", "ties", "zeros", "holes"] * 2):
        n, k = [(7, 4), (4, 6), (9, 3)][seed % 3]
        objective = instances.make(kind, flavour, n=n, seed=seed).objective
        rules = instances.rules(seed, n, k)
        result = solver(objective, k, **rules)
        assert result.sequence == naive.greedy(
            objective, n, k, objective.repeats, anywhere=solver is not seqmax.greedy, **rules
        )
        instances.assert_valid(result, objective, k, **rules)
        assert (result.stop_reason, result.seed, result.gap) == ("completed", None, None)


@pytest.mark.parametrize("kind", instances.KINDS)
def test_a_long_greedy_sequence_skips_no_better_item(kind):
    """Most gains are stale by then, and fade with the discount or the time left."""
    for seed in range(2):
        objective = instances.make(kind, n=50, stages=25, seed=seed).objective
        literal = naive.greedy(objective, 50, 25, objective.repeats, anywhere=False)
        assert seqmax.greedy(objective, 25).value == pytest.approx(objective(literal), rel=1e-12)


@pytest.mark.usefixtures("batches")
@pytest.mark.parametrize("combine", ["sum", "coverage"])
@pytest.mark.parametrize("flavour", ["plain", "ties", "holes", "zeros"])
def test_omega_equals_its_literal_version(flavour, combine):
    for k in range(10):
        weights = np.triu(instances.chances(np.random.default_rng(k), flavour, 8, 8))
        graph = objectives.Graph(weights, combine=combine)
        assert seqmax.omega(graph, k).sequence == naive.omega(graph, weights, k, range(8))


@pytest.mark.parametrize("solver", [seqmax.omega, seqmax.exact, seqmax.exhaustive])
def test_the_numbering_of_a_dag_does_not_change_the_answer(solver):
    rng = np.random.default_rng(0)
    weights, numbering = np.triu(rng.random((9, 9))), rng.permutation(9)
    shuffled = objectives.Graph(weights[np.ix_(numbering, numbering)], items=numbering)
    assert solver(shuffled, 4).sequence == solver(objectives.Graph(weights), 4).sequence


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize("flavour", ["plain", "ties", "holes", "zeros"])
def test_sequence_greedy_equals_its_literal_version(flavour, kind):
    for k in range(10):
        graph, _, weights = instances.make(kind, flavour, seed=k)
        worth = functools.partial(naive.edge_sum if "sum" in kind else naive.edge_coverage, weights)
        expected = naive.sequence_greedy(worth, weights, k)
        assert seqmax.sequence_greedy(graph, k).sequence == expected
        assert (
            seqmax.sequence_greedy(objectives.Graph(weights, combine=worth), k).sequence == expected
        )


@pytest.mark.parametrize("kind", GRAPHS)
def test_edge_baselines_obey_prefix_and_exclude(kind):
    for seed in range(20):
        graph, rules = instances.make(kind, seed=seed).objective, instances.rules(seed, 8, 4)
        for solver in [seqmax.sequence_greedy, *[seqmax.omega] * graph.acyclic]:
            instances.assert_valid(solver(graph, 4, **rules), graph, 4, **rules)


@pytest.mark.parametrize("solver", [seqmax.omega, seqmax.sequence_greedy])
def test_edge_baselines_follow_edges_out_of_the_prefix_but_not_into_it(solver):
    weights = np.zeros((4, 4))
    weights[0, 1], weights[1, 2], weights[3, 3] = 9, 2, 1
    assert solver(objectives.Graph(weights), 2, prefix=[1]).sequence == (1, 2)


def test_omega_misses_a_clique_beside_slightly_heavier_edges():
    weights = np.zeros((20, 20))
    weights[:10, :10] = np.triu(np.ones((10, 10)), 1)
    weights[range(10, 20, 2), range(11, 20, 2)] = 1.01
    graph = objectives.Graph(weights)
    assert seqmax.omega(graph, 10).value == pytest.approx(5.05)
    assert seqmax.exact(graph, 10).value == 45


def test_omega_refuses_a_graph_with_a_cycle_and_names_it():
    weights = np.eye(5)
    weights[[0, 2, 3, 4, 4], [2, 3, 4, 2, 1]] = 1
    with pytest.raises(ValueError, match=r"'c' -> 'd' -> 'e' -> 'c'|'e' -> 'c' -> 'd' -> 'e'"):
        seqmax.omega(objectives.Graph(weights, items=list("abcde")), 3)


@pytest.mark.parametrize("solver", [seqmax.omega, seqmax.sequence_greedy])
def test_edge_baselines_refuse_other_objectives(solver):
    with pytest.raises(TypeError, match="objective must be a Graph"):
        solver(instances.make("tasks").objective, 2)


@pytest.mark.usefixtures("batches")
@pytest.mark.parametrize(
    ("kind", "repeats", "count"),
    [
        ("tasks", True, 1 + 6 + 36 + 216),
        ("tasks", False, 1 + 6 + 30 + 120),
        ("cascade", True, 1 + 6 + 21 + 56),
        ("dag_sum", False, 1 + 6 + 15 + 20),
    ],
)
def test_exhaustive_scores_sets_where_the_best_order_is_known(kind, repeats, count):
    objective = instances.make(kind, n=6, repeats=repeats).objective
    assert seqmax.exhaustive(objective, 3).evaluations == count


def test_exhaustive_refuses_an_endless_search_with_its_count():
    calls = []
    count = sum(math.perm(100, length) for length in range(9))
    with pytest.raises(ValueError, match=f"{count:,}"):
        seqmax.exhaustive(calls.append, 8, items=100)
    with pytest.raises(ValueError, match=r"about 10\^\d+ sequences"):
        seqmax.exhaustive(calls.append, 10_000, items=100_000)
    assert not calls
