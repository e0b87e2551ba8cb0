"""Header or row, matrix or list: a file's layout is found, or the ambiguity is pointed out."""

import warnings

import pandas as pd
import pytest

from edge_files import EDGES, FRAME, MATRIX, edges


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "rows",
    [
        [("0", "1"), ("2", "3"), ("1", "2")],
        [("home", "shop"), ("shop", "till")],
        [("#python", "a"), ("a", "%"), ("%x", "#rust")],
        [("a", "b"), ("b", "c"), ("u", "v"), ("v", "a")],
        [("x", "y"), ("y", "from"), ("from", "to")],
        [("7", "8")],
    ],
)
@pytest.mark.parametrize("separator", ["\t", ",", ";", "|"])
@pytest.mark.parametrize(
    "columns", [{}, {"source": 0, "target": 1}, {"source": "0", "target": "1"}]
)
def test_no_row_is_lost_to_a_header_that_is_not_one(rows, separator, columns):
    assert edges("\n".join(map(separator.join, rows)), **columns) == dict.fromkeys(rows, 1)


def test_a_first_line_that_may_be_either_is_kept_with_a_warning_whose_advice_works():
    with pytest.warns(UserWarning, match="line 1 is read as a row.*`header=True`"):
        assert edges("a,b\nc,d\n", source=1, target=0) == {("b", "a"): 1, ("d", "c"): 1}
    assert edges("a,b\nc,d\n", source=1, target=0, header=True) == {("d", "c"): 1}
    assert len(edges("a,b\nc,d\n", header=False)) == 2


def test_names_that_are_cells_of_a_row_do_not_make_it_a_header():
    with pytest.raises(ValueError, match=r"line 1 .* looks like a row"):
        edges("u,v,3\nv,w,2\n")
    assert edges("u,v,3\nv,w,2\n", header=False) == {("u", "v"): 3, ("v", "w"): 2}


def test_the_numbers_that_pandas_writes_for_a_header_are_one():
    assert edges("0,1,2\na,b,0.5\n", source="0", target="1", weight="2") == {("a", "b"): 0.5}
    assert edges("0,1,2\na,b,0.5\n") == {("a", "b"): 0.5}
    with pytest.warns(UserWarning, match="`header=True`"):
        assert len(edges("0,1,2\n1,0,0.5\n")) == 2
    assert edges("0,1,2\n1,0,0.5\n", header=True) == {("1", "0"): 0.5}


def test_zero_and_one_get_a_warning_only_above_a_long_list_in_no_order():
    ring = pd.DataFrame({0: range(1, 31), 1: [*range(2, 31), 0]})
    shuffled = ring.sample(frac=1, random_state=0).to_csv(index=False)
    with pytest.warns(UserWarning, match="line 1 is read as a row.*`header=True`"):
        assert len(edges(shuffled)) == 31
    assert len(edges(shuffled, header=True)) == 30
    with warnings.catch_warnings(action="error"):
        assert len(edges(ring.to_csv(index=False))) == 31


def test_a_comment_that_fits_the_table_is_not_skipped_silently():
    with pytest.warns(UserWarning, match="line 3 is skipped as a comment"):
        assert edges("from,to\na,b\n# of items,c\n") == {("a", "b"): 1}
    assert ("# of items", "c") in edges('from,to\na,b\n"# of items",c\n')
    assert edges('from,to\n"a\n# b",c\n') == {("a\n# b", "c"): 1}


@pytest.mark.parametrize("labels", ["uvw", "123", ["from", "to", "weight"]])
def test_a_matrix_is_one_whatever_its_labels(labels):
    matrix = pd.DataFrame([[0, 2, 0], [0, 0, 3], [0, 0, 0]], list(labels), list(labels))
    assert edges(matrix.to_csv()) == {tuple(labels[:2]): 2, tuple(labels[1:]): 3}


def test_a_square_of_numbers_is_a_matrix_of_items_numbered_from_zero():
    assert edges("0 2 0 0\n0 0 0 0\n0 0 0 1.5\n0 0 0 0\n") == {("0", "1"): 2, ("2", "3"): 1.5}
    with pytest.warns(UserWarning, match="three edges.*`matrix=True`"):
        assert len(edges("0 2 0\n1 0 3\n4 0 0\n")) == 3
    assert edges("0 2 0\n0 0 0\n4 0 0\n", matrix=True) == {("0", "1"): 2, ("2", "0"): 4}


def test_the_size_line_of_a_matrix_market_file_is_no_edge():
    content = "%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 0.5\n"
    assert edges(content) == {("2", "1"): 0.5, ("1", "2"): 0.5}


ODD_FIRST_ROWS = {
    "start,1\n1,2\n2,3": {("start", "1"): 1, ("1", "2"): 1, ("2", "3"): 1},
    "root,1,0.5\n1,2,0.5\n2,3,1": {("root", "1"): 0.5, ("1", "2"): 0.5, ("2", "3"): 1},
    "Far from home\tRoad to Rome\nRoad to Rome\tGo to bed": {
        ("Far from home", "Road to Rome"): 1,
        ("Road to Rome", "Go to bed"): 1,
    },
    "0 1\n2 3\n3 4": {("0", "1"): 1, ("2", "3"): 1, ("3", "4"): 1},
    "% asym\n1\t2 3\n2\t3 4": {("1", "2"): 3, ("2", "3"): 4},
    "a b {'weight': 2}\nb c {'weight': 3}\n": {("a", "b"): 2, ("b", "c"): 3},
    "a\tb\na\t0\t2\nb\t3\t0": {("a", "b"): 2, ("b", "a"): 3},
    "0.0e+00 5.0e-01\n2.5e-01 0.0e+00": {("0", "1"): 0.5, ("1", "0"): 0.25},
    '[["source", "target"], ["a", "b"]]': {("a", "b"): 1},
    '{"edges": [["a", "b"]]}': {("a", "b"): 1},
    '{"a": {"b": {"weight": 2}}, "b": {}}': {("a", "b"): 2},
    'note,from,to\n5" disk,a,b\n"x\n# y",b,c': {("a", "b"): 1, ("b", "c"): 1},
}


@pytest.mark.filterwarnings("error", "ignore:.*no weight column")
@pytest.mark.parametrize("content", ODD_FIRST_ROWS)
def test_a_layout_is_not_guessed_from_one_odd_cell(content):
    assert edges(content) == ODD_FIRST_ROWS[content]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",0,1,2\n0,5,6,0.5\n1,6,7,0.2\n2,7,8,1\n3,8,9,1", "no source column"),
        ("1 2 1 1000\n2 3 1 1001\n3 4 1 1002\n4 1 1 1003", "no header"),
        ("0 1 2\n1 2 3\n2 3\n3", "one pair on each line"),
        ('{"a": {"out": [{"to": "b"}]}, "b": {"out": [{"to": "a"}]}}', "'a' and 'b' each hold"),
    ],
)
def test_what_only_looks_like_a_matrix_or_edges_is_asked_about(content, message):
    with pytest.raises(ValueError, match=message):
        edges(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target,weight\n% done,c,2\na,b,1", "line 2 is skipped as a comment"),
        ("u v\nv w\nw x", "line 1 looks like a row"),
        ("1 2 1082040961\n3 4 1082155839", "if it holds times"),
        ("from,a,b,All\na,0,2,2\nb,3,0,3\nAll,3,2,5", "'All' counts as a label"),
        (",a,b\na,0,2\nb,3,0\nMade up\nin May", "line 4: 'Made up' counts as a label"),
    ],
)
def test_a_reading_that_may_be_wrong_is_pointed_out(content, message):
    with pytest.warns(UserWarning, match=message):
        edges(content)


def test_a_matrix_may_have_labels_on_one_side_only():
    assert edges("a,b\n0,2\n3,0", matrix=True) == {("a", "b"): 2, ("b", "a"): 3}
    assert edges("a,0,2\nb,3,0", matrix=True, header=False) == {("a", "b"): 2, ("b", "a"): 3}


def test_a_json_matrix_that_may_be_turned_is_pointed_out():
    with pytest.warns(UserWarning, match="outer keys are taken for the rows.*'split'"):
        assert edges(MATRIX.fillna(0).to_json(orient="index")) == EDGES


def test_json_by_column_may_have_any_names():
    text = FRAME.set_axis(["p", "q", "weight"], axis=1).to_json()
    assert edges(text, source="p", target="q") == EDGES
    with pytest.raises(ValueError, match="no source column among 'p', 'q'"):
        edges(text)
