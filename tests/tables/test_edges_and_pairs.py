"""Graphs from edges or networkx, and coverage from pairs."""

import io

import networkx as nx
import pandas as pd
import pytest

import seqmax
from seqmax.objectives import Coverage, Graph

EDGES = [("b", "a", 0.5), ("c", "b", 0.25), ("a", "c", 1.0), ("a", "a", 0.125)]
PAIRS = [("t2", "x"), ("t1", "x"), ("t1", "y"), ("t2", "z"), ("t2", "x")]


@pytest.mark.parametrize(
    "edges",
    [
        EDGES,
        {(u, v): w for u, v, w in EDGES},
        pd.DataFrame(EDGES),
        pd.DataFrame(EDGES, columns=["from", "to", "weight"]).iloc[:, ::-1],
        [{"source": u, "target": v, "weight": w} for u, v, w in EDGES],
    ],
)
def test_edges_count_when_they_point_forward(edges):
    graph = Graph.from_edges(edges)
    assert graph.items == ("b", "a", "c")
    assert graph(["b", "a", "c"]) == 0.5 + 1 + 0.125
    assert graph(["c", "b"]) == 0.25


def test_edges_without_weights_weigh_one_and_items_add_isolated_ones():
    graph = Graph.from_edges([((0, 1), 2)], items=["alone", 2, (0, 1)])
    assert graph.items == ("alone", 2, (0, 1))
    assert (graph([(0, 1), 2]), graph([2, (0, 1)])) == (1, 0)
    assert Graph.from_edges([], items=["a"])(["a"]) == 0


def test_combine_reaches_the_graph():
    graph = Graph.from_edges(EDGES, combine="coverage")
    assert graph(["b", "a"]) == pytest.approx(1 - 0.5 * 0.875)


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([], {}, "edges has no rows"),
        (7, {}, "edges must be a path"),
        (["ab"], {}, "row 0: expected"),
        ([("a",)], {}, "row 0: expected"),
        ([("a", "b", 1), ("b", "c")], {}, "row 1: 2 values, but row 0 has 3"),
        ([(["a"], "b")], {}, "source cannot be used"),
        ({"a": ["b"]}, {}, "mapping must be"),
        ([("a", "b", 1), ("b", "c", -1)], {"combine": "coverage"}, "row 1: -1 .* negative"),
        ([("a", "b", 2)], {"combine": "coverage"}, "row 0: 2 .* above 1"),
        ([("a", "b", 10**400)], {}, "row 0: .* not a finite number"),
        ([("a", "b")], {"items": ["a"]}, "row 0: 'b' .* not one of `items=`"),
    ],
)
def test_bad_edges_are_refused_with_their_row(edges, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Graph.from_edges(edges, **options)


def test_a_networkx_graph_keeps_its_nodes_and_weights():
    digraph = nx.DiGraph()
    digraph.add_node("alone")
    digraph.add_weighted_edges_from(EDGES, weight="pull")
    graph = Graph.from_networkx(digraph, weight="pull")
    assert graph.items == ("alone", "b", "a", "c")
    assert graph(["b", "a", "c"]) == 1.625
    assert Graph.from_networkx(digraph, weight=None)(["b", "a", "c"]) == 3
    with pytest.raises(ValueError, match="no edge of the graph has the attribute"):
        Graph.from_networkx(digraph, weight="pul")


def test_an_undirected_edge_counts_once_in_either_order():
    graph = Graph.from_networkx(nx.Graph([(1, 2, {"weight": 3}), (1, 1)]))
    assert graph([1, 2]) == graph([2, 1]) == 4


def test_parallel_edges_are_refused():
    with pytest.raises(ValueError, match="the edge 1 -> 2 repeats"):
        Graph.from_networkx(nx.MultiDiGraph([(1, 2), (1, 2)]))


@pytest.mark.parametrize(
    "pairs",
    [
        PAIRS,
        {"t2": {"x", "z"}, "t1": ["x", "y"]},
        pd.DataFrame(PAIRS, columns=["test", "method"]),
        pd.DataFrame(PAIRS, columns=["case", "line"]).iloc[:, ::-1],
    ],
)
def test_an_element_counts_where_it_is_first_covered(pairs):
    coverage = Coverage.from_pairs(pairs, weights={"x": 4, "y": 2, "z": 1}, discount=[1, 0.5])
    assert coverage.items == ("t2", "t1")
    assert (coverage(["t1", "t2"]), coverage(["t2", "t1"])) == (6.5, 6)


def test_element_weights_may_be_a_column_but_must_agree():
    text = "item,element,weight\na,x,4\nb,x,4.0\nb,y,1\n"
    assert Coverage.from_pairs(io.StringIO(text))(["b"]) == 5
    assert Coverage.from_pairs([("a", "x", 4), ("a", "y", 1)])(["a"]) == 5
    with pytest.raises(ValueError, match=r"line 5: element 'y' weighs 2.0, but 1.0 on line 4"):
        Coverage.from_pairs(io.StringIO(text + "a,y,2\n"))


def test_every_element_needs_its_weight():
    assert Coverage.from_pairs(PAIRS, weights=pd.Series({"x": 4, "y": 2, "z": 1}))(["t1"]) == 6
    with pytest.raises(ValueError, match=r"row 3: 'z' .* missing from `weights=`"):
        Coverage.from_pairs(PAIRS, weights={"x": 1, "y": 1})
    with pytest.raises(TypeError, match="must map each element"):
        Coverage.from_pairs(PAIRS, weights=[1, 2, 3])


@pytest.mark.parametrize("text", ["a,x\nb,y\n", "a,x\ntest,y\nb,z\n"])
def test_a_first_row_of_data_is_not_taken_for_a_header(text):
    with pytest.raises(ValueError, match="header"):
        Coverage.from_pairs(io.StringIO(text))


def test_greedy_on_commons_lang_has_its_known_value(data):
    discount = [(20 - position) / 20 for position in range(20)]
    coverage = Coverage.from_pairs(data / "commons-lang-coverage.csv", discount=discount)
    assert seqmax.greedy(coverage, 20).value == pytest.approx(11144.3)


@pytest.mark.filterwarnings("error")
def test_cells_that_list_several_elements_are_pointed_out():
    with pytest.warns(UserWarning, match="'war,drama' counts as one element"):
        assert Coverage.from_pairs([("a", "war,drama"), ("b", "war")])(["a"]) == 1
    assert Coverage.from_pairs([("a", "f(x,y)"), ("a", "g"), ("b", "g")])(["a"]) == 2
