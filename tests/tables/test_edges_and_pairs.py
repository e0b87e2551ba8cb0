"""Graphs from edges or networkx, and coverage from pairs."""

import io
import json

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
    with pytest.raises(
        ValueError, match=r"line 5: 'y' has 2.0 in column 'weight', but 1.0 on line 4"
    ):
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


def graph_of(text, **options):
    return Graph.from_edges(io.StringIO(text), **options)


def cover_of(text, **options):
    return Coverage.from_pairs(io.StringIO(text), **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "Source,Target,Type,Weight\na,b,Undirected,5\nb,c,Directed,2\n",
        "from,to,weight,directed\na,b,5,false\nb,c,2,true\n",
        "from,to,weight,bidirectional\na,b,5,1\nb,c,2,0\n",
        "from,to,weight,direction\na,b,5,<->\nb,c,2,->\n",
        "from,to,weight,type\na,b,5,undirected\nb,a,5,undirected\nb,c,2,\n",
    ],
)
def test_a_column_says_which_edges_count_in_either_order(text):
    for graph in (graph_of(text), Graph.from_edges(pd.read_csv(io.StringIO(text)))):
        assert [graph(list(pair)) for pair in ("ab", "ba", "bc", "cb")] == [5, 5, 2, 0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("# Undirected graph: toy\n1 2\n", {}),
        ("% sym unweighted\n1 2\n", {}),
        ("from,to\n1,2\n", {"directed": False}),
        (json.dumps(nx.node_link_data(nx.Graph([(1, 2, {"weight": 1})]), edges="links")), {}),
    ],
)
def test_a_whole_file_may_be_undirected(text, options):
    assert graph_of(text, **options)(["2", "1"]) == 1
    assert graph_of(text, directed=True)(["2", "1"]) == 0


def test_a_direction_that_is_not_understood_is_not_ignored():
    text = "from,to,direction\na,b,forward\nb,c,reverse\n"
    with pytest.raises(ValueError, match=r"line 3: 'reverse' .*`directed=True`"):
        graph_of(text)
    assert graph_of(text, directed=True)(list("abc")) == 2
    assert graph_of("from,to,weight,type\na,b,3,friend\n")(list("ba")) == 0


def test_repeated_edges_are_added_up_on_request():
    rows = [("a", "b", 1), ("b", "a", 2), ("a", "b", 4), ("a", "a", 8)]
    with pytest.raises(ValueError, match=r"row 2: .* repeats row 0.*`repeated='sum'`"):
        Graph.from_edges(rows)
    with pytest.raises(ValueError, match=r"row 1: .* repeats row 0"):
        Graph.from_edges(rows[:2], directed=False)
    assert Graph.from_edges(rows, repeated="sum")(list("ab")) == 13
    assert Graph.from_edges(rows, repeated="sum", directed=False)(list("ba")) == 15
    assert Graph.from_networkx(nx.MultiGraph([(1, 2), (2, 1)]), repeated="sum")([2, 1]) == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scope", ["file", "Path", "module", "class"])
def test_equal_line_numbers_of_two_files_are_two_lines(scope):
    text = f"test,{scope},line\na,x.py,1\na,x.py,2\nb,y.py,1\nc,x.py,1\n"
    for cover in (cover_of(text), Coverage.from_pairs(pd.read_csv(io.StringIO(text)))):
        assert (cover(list("ab")), cover(list("ac"))) == (3, 2)


@pytest.mark.filterwarnings("error")
def test_a_column_about_the_item_does_not_split_its_elements():
    assert cover_of("doc,source,topic\na,bbc,1\nb,cnn,1\n")(list("ab")) == 1
    assert cover_of("test,class,file,line\na,TestA,x.py,1\nb,TestB,x.py,1\n")(list("ab")) == 1


def test_equal_names_in_two_places_are_pointed_out_with_advice_that_works():
    text = "suite,test,file,function\nu,a,x.py,main\nv,a,y.py,main\n"
    with pytest.warns(UserWarning, match=r"`element=\('file', 'function'\)`"):
        assert cover_of(text, item=("suite", "test"), element="function")(["u:a", "v:a"]) == 1
    with pytest.warns(UserWarning, match=r"`item=\('suite', 'test'\)`"):
        assert cover_of(text, element=("file", "function"))(["a"]) == 2


@pytest.mark.parametrize(
    ("name", "yes", "no"), [("hits", 7, 0), ("covered", True, False), ("status", "ok", "missed")]
)
def test_a_row_may_say_that_its_line_is_not_covered(name, yes, no):
    cover = cover_of(f"test,line,{name}\na,10,{yes}\na,11,{no}\nb,12,{no}\n")
    assert (cover(["a"]), cover(["b"])) == (1, 0)


MATRIX = "test,login,search,tag\nt1,1,1,0\nt2,0,0,1\nt3,1,1,1\nt4,0,0,0\n"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        MATRIX.replace("tag", "pay").replace("test", ""),
        MATRIX.replace("login,search,tag", "10,11,12"),
        MATRIX.replace(",1", ",x").replace(",0", ","),
        MATRIX.replace(",1", ",TRUE").replace(",0", ",FALSE"),
        MATRIX.partition("\n")[2],
        MATRIX.replace(",1", ",1.000e+00"),
        "".join(",".join(line.split(",")[::-1]) + "\n" for line in MATRIX.split()),
        "line,t1,t2,t3,t4\n10,1,0,1,0\n11,1,0,1,0\n12,0,1,1,0\n",
        '{"t1": [10, 11], "t2": [12], "t3": [10, 11, 12]}',
    ],
)
def test_a_matrix_of_coverage_is_read_as_one(text):
    cover = cover_of(text)
    assert [cover([test]) for test in cover.items] == [2, 1, 3, 0][: len(cover.items)]
    assert cover(["t1", "t2"]) == 3


def test_a_matrix_of_counts_is_not_taken_for_pairs():
    counts = MATRIX.replace("t1,1", "t1,5")
    with pytest.raises(ValueError, match=r"'login' holds more than 0 and 1.*`matrix=True`"):
        cover_of(counts)
    assert cover_of(counts, matrix=True)(["t1"]) == 2
    assert cover_of(counts, matrix=False)(["t1"]) == 1
    assert Coverage.from_pairs(pd.read_csv(io.StringIO(MATRIX)))(["t3"]) == 3


@pytest.mark.parametrize("marker", ["NULL", "N/A", "\\N", "nan"])
def test_a_marker_of_a_missing_value_is_pointed_out(marker):
    text = f"test,tag\na,x\na,{marker}\nb,\n"
    with pytest.warns(UserWarning, match="line 3: .* looks like a missing value"):
        assert cover_of(text, empty="skip")(["a"]) == 2
    assert cover_of(text, empty="skip", missing=marker)(["a"]) == 1


def test_a_frame_whose_index_holds_the_labels_is_a_matrix_too():
    graph = nx.DiGraph([("a", "b", {"weight": 2}), ("c", "a", {"weight": 4})])
    assert Graph.from_edges(nx.to_pandas_adjacency(graph))(list("cab")) == 6
    cover = Coverage.from_pairs(pd.DataFrame([[1, 0, 1], [0, 1, 0]], ["t1", "t2"], list("abc")))
    assert (cover(["t1"]), cover(["t2"])) == (2, 1)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("test,line,hits\nt1,1,1\nt2,1,0", [1, 0]),
        ("test,line,weight\nt1,1,1\nt2,0,1", [1, 1]),
        ("item,tag,note\nt1,0,\nt2,1,", [1, 1]),
        ("item,tag,status\nt1,cat,missing\nt2,dog,found", [1, 1]),
        ('[{"item": "t1", "tag": ["x", "y"]}, {"item": "t2", "tag": "x"}]', [2, 1]),
        ('{"t1": {"a.py": [1, 2], "b.py": [1]}, "t2": {"b.py": [1]}}', [3, 1]),
    ],
)
def test_pairs_stay_pairs(text, values):
    assert [cover_of(text)([item]) for item in ("t1", "t2")] == values


def test_a_header_that_rests_on_one_lesser_name_is_pointed_out():
    text = "book,fiction\nfilm,drama\nplay,comedy\n"
    with pytest.warns(UserWarning, match="line 1 looks like a row.*`header=False`"):
        cover_of(text)
    assert list(cover_of(text, header=False).items) == ["book", "film", "play"]


def test_a_json_matrix_of_coverage_is_read_as_one():
    frame = pd.DataFrame([[1, 0, 1], [0, 1, 0]], ["t1", "t2"], list("abc"))
    with pytest.warns(UserWarning, match="outer keys"):
        by_row = cover_of(frame.to_json(orient="index"))
    for cover in (by_row, cover_of(frame.to_json(orient="split"))):
        assert (cover(["t1"]), cover(["t2"])) == (2, 1)


LONELY = nx.DiGraph({"a": ["b"], "c": []})


@pytest.mark.filterwarnings("ignore:.*no weight column")
@pytest.mark.parametrize(
    ("document", "options"),
    [
        (nx.to_dict_of_lists(LONELY), {}),
        (nx.to_dict_of_dicts(LONELY), {}),
        (nx.cytoscape_data(LONELY), {"source": "data.source", "target": "data.target"}),
        ({"nodes": [{"id": n} for n in "abc"], "links": [{"source": "a", "target": "b"}]}, {}),
        ({"graph": {"nodes": [{"id": n} for n in "abc"], "edges": [["a", "b"]]}}, {}),
        ([{"from": "a", "to": ["b"]}, {"from": "c", "to": []}], {}),
    ],
)
def test_a_node_without_edges_is_an_item(document, options):
    graph = graph_of(json.dumps(document), **options)
    assert graph.items == ("a", "b", "c")
    assert (graph(["a", "c", "b"]), graph(["b", "a"])) == (1, 0)


@pytest.mark.parametrize(
    "document",
    [
        {"t": [1, 2], "u": []},
        {"t": {"a.py": [1, 2]}, "u": {"a.py": []}},
        {"errors": [], "tests": [{"test": "t", "line": [1, 2]}, {"test": "u", "line": []}]},
    ],
)
def test_a_test_that_covers_nothing_is_an_item(document):
    cover = cover_of(json.dumps(document))
    assert [(item, cover([item])) for item in cover.items] == [("t", 2), ("u", 0)]


def test_nodes_that_edges_know_only_by_position_are_not_added():
    document = {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}
    assert graph_of(json.dumps(document)).items == ("0", "1")
