import itertools
from collections import Counter

import numpy as np
import pytest

import instances
import naive
import seqmax
from seqmax._tables import precedence
from seqmax.objectives import Graph, Hypergraph

EDGES = {("a",): 0.1, ("a", "b"): 0.5, ("b", "c"): 0.2, ("a", "b", "c"): 0.5}
each_combine = pytest.mark.parametrize("combine", ["sum", "coverage"])


@pytest.mark.parametrize(("combine", "forward"), [("sum", 1.3), ("coverage", 1.2)])
def test_the_worked_example(combine, forward):
    objective = Hypergraph(EDGES, combine=combine)
    assert objective.items == ("a", "b", "c")
    assert objective(["a", "b", "c"]) == pytest.approx(forward)
    assert objective(["b", "a", "c"]) == pytest.approx(0.3)


@each_combine
@pytest.mark.parametrize("density", [0.05, 1])
def test_pairs_have_the_values_and_the_greedy_of_a_graph(combine, density):
    rng = np.random.default_rng(0)
    weights = rng.random((40, 40)) * (rng.random((40, 40)) < density)
    edges = {tuple(dict.fromkeys(edge)): weight for edge, weight in np.ndenumerate(weights)}
    both = Graph(weights, combine=combine), Hypergraph(edges, combine=combine, items=40)
    for length in range(40):
        sequence = rng.permutation(40)[:length]
        assert both[0](sequence) == both[1](sequence)
        rules = instances.rules(length, 40, length)
        assert len({seqmax.sequence_greedy(each, length, **rules).sequence for each in both}) == 1


@each_combine
@pytest.mark.parametrize("seed", range(60))
def test_sequence_greedy_is_the_literal_one_and_maximize_is_no_worse(combine, seed):
    rng, k = np.random.default_rng(seed), seed % 8
    edges = instances.random_edges(rng, 10, rng.choice([8, 60]))
    edges = dict(zip(edges, rng.choice([0.25, 0.5, 1], len(edges)), strict=True))
    objective = Hypergraph(edges, combine=combine, items=10)
    greedy = seqmax.sequence_greedy(objective, k)
    assert greedy.sequence == naive.hyper_sequence_greedy(edges, combine, k)
    assert seqmax.maximize(objective, k, effort=0, seed=0).value >= greedy.value


def test_a_tight_cluster_is_found_among_sparse_triples():
    rng = np.random.default_rng(0)
    edges = {tuple(rng.choice(120, 3, replace=False).tolist()): 1 for _ in range(100)}
    cluster = rng.choice(120, 6, replace=False).tolist()
    edges |= {
        tuple(cluster[at] for at in edge): 0.9
        for edge in [(0, 1, 2), (2, 3, 4), (0, 4, 5), (1, 3, 5)]
    }
    objective = Hypergraph(edges, items=120)
    assert seqmax.sequence_greedy(objective, 6).value < 3.6
    assert seqmax.maximize(objective, 6, effort=5, seed=0).value == pytest.approx(3.6)


def counted(log, order, window, ties):
    counts = Counter()
    for user in {row[0] for row in log}:
        firsts = {}
        for _, item, time in sorted((row for row in log if row[0] == user), key=lambda row: row[2]):
            firsts.setdefault(item, time if ties == "ignore" else len(firsts))
        following = {a: [b for b in firsts if firsts[b] > firsts[a]][:window] for a in firsts}
        for size in range(order + 1):
            tuples = itertools.combinations(firsts, size)
            counts.update(
                t for t in tuples if all(b in following[a] for a, b in itertools.pairwise(t))
            )
    return counts


@pytest.mark.parametrize("seed", range(24))
def test_a_log_gives_the_weights_of_the_definition(seed):
    rng = np.random.default_rng(seed)
    log = rng.integers([12, 7, 6], size=(90, 3)).tolist()
    order, least, window = 1 + seed % 4, rng.choice([1, 2, 3]), rng.choice([None, 1, 3])
    options = {"window": window, "ties": rng.choice(["ignore", "file"])}
    counts = counted(log, order, **options)
    edges = {
        t: n / (counts[t[:-1]] + 2) for t, n in counts.items() if t and (len(t) == 1 or n >= least)
    }
    learnt = Hypergraph.from_events(log, order=order, min_count=least, smoothing=2, **options)
    for _ in range(30):
        sequence = rng.permutation(7)[: rng.integers(8)].tolist()
        assert learnt(sequence) == pytest.approx(naive.hypergraph(edges, "sum", sequence))


def test_a_log_with_too_many_tuples_is_refused_and_the_advice_works(monkeypatch):
    monkeypatch.setattr(precedence, "MAX_MEMBERS", 30_000)
    log = [("robot", page, page) for page in range(100)]
    with pytest.raises(ValueError, match=r"min_count.*window.*min_item_count"):
        Hypergraph.from_events(log)
    assert Hypergraph.from_events(log, window=3, smoothing=0)([0, 3, 6]) == 6
    assert Hypergraph.from_events(log, min_count=2, smoothing=0)([0, 3, 6]) == 3


def test_counting_shows_its_progress(capsys):
    log = [(user, page, page) for user in range(200) for page in range(400)]
    with pytest.raises(ValueError, match="order"):
        Hypergraph.from_events(log[:5], order=0)
    Hypergraph.from_events(log, window=40, progress=True)
    assert "counting" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([("a", "b")], {}, "mapping"),
        ({"a": 1}, {}, r"such as \(item,\)"),
        ({(): 1}, {}, "one has 0"),
        ({("a", "b", "a"): 1}, {}, "repeats an item"),
        ({("a", "b"): np.nan}, {}, r"edges\[\('a', 'b'\)\]"),
        ({("a", "b"): np.inf}, {}, "finite"),
        ({("a", "b"): 2}, {"combine": "coverage"}, "at most 1"),
        ({("a", "b"): 1}, {"combine": "max"}, "combine"),
        ({("a", "b"): 1}, {"items": ["a"]}, "unknown label 'b'"),
        ({}, {}, "items must be given"),
    ],
)
def test_bad_edges_are_named(edges, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Hypergraph(edges, **options)


def test_neither_another_term_nor_edges_beyond_k_keep_whole_edges_from_being_tried():
    rng = np.random.default_rng(0)

    def edges(size, weight):
        return {tuple(rng.choice(300, size, replace=False).tolist()): weight for _ in range(300)}

    cluster = dict.fromkeys([(0, 1, 2), (2, 3, 4), (0, 4, 5), (1, 3, 5)], 0.9)
    sparse, slight = edges(3, 1) | cluster, Hypergraph({(7, 8, 9): 0.001}, items=300)
    for objective in (
        slight + Hypergraph(sparse, items=300),
        Hypergraph(sparse | edges(8, 10), items=300),
    ):
        assert seqmax.maximize(objective, 6, effort=5, seed=0).value == pytest.approx(3.6)
