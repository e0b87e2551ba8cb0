"""A file gives the same table however it was saved, or a message with the cause and line."""

import bz2
import csv
import gzip
import io
import json
import lzma
import unicodedata
import warnings
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqmax._tables.edges import read_edges
from seqmax._tables.sheet import Reading
from seqmax._tables.titles import read_titles

CLEAN = "from,to,weight\nCafé,007,0.5\n007,NA,1234.5\nNA,Café,2\n"
EDGES = {("Café", "007"): 0.5, ("007", "NA"): 1234.5, ("NA", "Café"): 2}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def edges(content, header=None, decimal=None, encoding=None, **options):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    reading = Reading(header=header, decimal=decimal, encoding=encoding)
    weights, items, *_ = read_edges(file, reading, **options)
    return {(items[i], items[j]): weight for (i, j), weight in weights.todok().items()}


def weights(*cells, separator=",", **options):
    rows = [("from", "to", "weight")] + [("a", f"b{i}", f'"{c}"') for i, c in enumerate(cells)]
    return list(edges("\n".join(map(separator.join, rows)), **options).values())


def zipped(**files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return packed.getvalue()


def workbook(startrow=0, **sheets):
    with pd.ExcelWriter(packed := io.BytesIO()) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=startrow)
    return packed.getvalue()


FRAME = pd.DataFrame([(*e, w) for e, w in EDGES.items()], columns=["from", "to", "weight"])
MATRIX = FRAME.pivot(index="from", columns="to", values="weight")
ROWS = CLEAN.partition("\n")[2]
SAVED_AS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-le": CLEAN.encode("utf-16-le"),
    "utf-16-be": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "mixed accents": CLEAN.replace("é", unicodedata.normalize("NFD", "é"), 1),
    "gzip": gzip.compress(CLEAN.encode("utf-16"), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u00a0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "sep line": f"sep=;\n{GERMAN}",
    "header case": CLEAN.replace("from,to,weight", " Source , TARGET ,Weight "),
    "padding": CLEAN.replace(",", " , "),
    "blank rows": "\n \n" + CLEAN.replace("\n", "\n\n,,\n  \n"),
    "title": f"Links; from, to and more\nExported,today\n\n{CLEAN}",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "index column": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.split())),
    **{f"bzip2 -{level}": bz2.compress(CLEAN.encode(), level) for level in range(1, 9)},
    "zip": zipped(links=CLEAN),
    "spaces": CLEAN.replace(",", " "),
    "aligned": FRAME.to_string(index=False),
    "spaces and tabs": CLEAN.replace(",", " \t", 3).replace(",", "  "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "comments": f"# Links, from and to\n% more\n{CLEAN}# the end\n".replace("\nNA", "\n#\nNA"),
    "Markdown": "```md\n|from|to|weight|\n|:--|---|--:|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS.split())
    + "```\n",
    "borders and no header": "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS.split()),
    "ruled": CLEAN.replace(",", " | ").replace("\n", "\n-----+----+-----\n"),
    "underlined": CLEAN.replace(",", "  ").replace("\n", "\n----  --  ------\n", 1),
    "no header": ROWS,
    "no header, spaces, decimal commas": ROWS.replace(",", " ").replace(".", ","),
    "no header, spaces, comments": "# Made up\n\n" + ROWS.replace(",", " "),
    "header in a comment": "# to from weight\n007 Café 0.5\nNA 007 1234.5\nCafé NA 2\n",
    "header behind a mark": f"#{CLEAN}",
    "typed header": CLEAN.replace("from,to,weight", "from:token,to:token,weight:float"),
    "all quoted": FRAME.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "apostrophes": FRAME.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, quotechar="'"),
    "R's row names": FRAME.to_csv(sep=" ", quoting=csv.QUOTE_ALL, index_label=False),
    "matrix": MATRIX.fillna(0).to_csv(index_label=""),
    "matrix with gaps and a corner": MATRIX.iloc[::-1].to_csv(sep=";", decimal=","),
    "R's matrix": MATRIX.fillna(0).to_csv(sep=" ", quoting=csv.QUOTE_ALL, index_label=False),
    **{
        f"JSON {orient}": FRAME.to_json(orient=orient)
        for orient in ("records", "columns", "split", "values", "table")
    },
    "JSON matrix": MATRIX.fillna(0).to_json(orient="split"),
    "JSON lines": FRAME.to_json(orient="records", lines=True),
    "JSON in a wrapper": f'{{"ok": true, "result": {{"rows": {FRAME.to_json(orient="records")}}}}}',
    "JSON by source": json.dumps({tail: {head: w} for (tail, head), w in EDGES.items()}),
    "Parquet": FRAME.to_parquet(),
    "workbook": workbook(links=FRAME, startrow=2),
    "workbook with notes": workbook(notes=pd.DataFrame({"About": ["made up"]}), links=FRAME),
    "other column": CLEAN.replace("\n", ',"two\nlines"\n'),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED_AS)
def test_every_way_of_saving_gives_the_same_edges(form):
    assert edges(SAVED_AS[form]) == EDGES


REFUSED = {
    "empty": ("\n\n", "is empty"),
    "empty list": ('{"edges": []}', "has no rows"),
    "header only": ("from,to\n", "has no rows"),
    "header or row": ("a,b\nc,d\n", "line 1: found no source column .* by position"),
    "wide and no header": ("a,b,1,7\nb,c,2,8\n", r"no header \(0: 'a', 1: 'b', .* by position"),
    "two candidates": ("from,source,to\na,b,c\n", "'from' and 'source' could each be"),
    "same name twice": ("from,to,to\na,b,c\n", "rename one"),
    "empty cell": ("title\n\nfrom,to\na,b\n\n,c\n", "line 6: the cell in column 'from' is empty"),
    "short row": ("from,to,weight\na,b\n", "line 2: the cell in column 'weight' is empty"),
    "long row": ("from,to,weight\na,b,0,5\n", "line 2: 4 cells, but the header has 3"),
    "after a line break": ('from,to\n"a\nb",c\nd,\n', "line 4: the cell"),
    "repeated edge": (f"{CLEAN}007,NA,1\n", "line 5: the edge '007' -> 'NA' repeats line 3"),
    "open quote": ('from,to\na,"b\nc,d\n', "line 2: a quote is not closed"),
    "two stray quotes": ('from,to\na,"b\nc,d\ne,f"\n', "line 2: .*runs on to line 4"),
    "second header": ("from,to\na,b\nfrom,to\nb,c\n", "line 3: the header appears again"),
    "word for a number": ("from,to,weight\na,b,n/a\n", "line 2: 'n/a' .* not a number"),
    "nan": ("from,to,weight\na,b,NaN\n", "line 2: 'NaN' .* not a number"),
    "overflow": ("from,to,weight\na,b,1e999\n", "line 2: .* not a finite number"),
    "superscript": ("from,to,weight\na,b,10²\n", "line 2: .* not a number"),
    "two marks": ("from;to;weight\na;b;0,5\nb;c;0.5\n", "line 3: '0.5' .* decimal ','"),
    "mixed encodings": (CLEAN.encode() + b"\xe9,a,1\n", "line 5: .*not UTF-8"),
    "cyrillic": ("from,to\nЖизнь,a\n".encode("cp1251"), "line 2: .*`encoding=`"),
    "cut gzip": (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
    "cut utf-16": (CLEAN.encode("utf-16")[:-1], "line 4: the text is not utf-16"),
    "workbook": (b"PK\x03\x04....", "damaged"),
    "old workbook": (b"\xd0\xcf\x11\xe0....", "save it as .xlsx or CSV"),
    "cut JSON": ('[{"from": "a", "to"', "damaged JSON"),
    "cut Parquet": (FRAME.to_parquet()[:-9], "damaged Parquet"),
    "two files": (zipped(a=CLEAN, b=CLEAN), "zip archive of 2 files"),
    "two sheets": (workbook(a=FRAME, b=FRAME), "sheets 'a' and 'b' could each be"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_is_named_with_its_line(fault):
    content, message = REFUSED[fault]
    with pytest.raises(ValueError, match=message):
        edges(content)


def test_another_code_page_is_read_once_named():
    assert edges("from,to\nЖизнь,a\n".encode("cp1251"), encoding="cp1251") == {("Жизнь", "a"): 1}
    with pytest.raises(ValueError, match="not a known text encoding"):
        edges(CLEAN, encoding="klingon")


def test_a_full_row_above_the_header_is_not_skipped_silently():
    with pytest.warns(UserWarning, match="line 1 looks like a row"):
        assert edges(f"x,y,3\n{CLEAN}") == EDGES


def test_a_column_that_may_hold_weights_is_not_ignored_silently():
    with pytest.warns(UserWarning, match="every edge weighs 1.*'strength'"):
        assert edges("from,to,strength\na,b,3\n") == {("a", "b"): 1}
    assert edges("from,to,strength\na,b,3\n", weight="Strength") == {("a", "b"): 3}


@pytest.mark.parametrize("pair", [("ann", "ANN"), ("12", "12.0"), ("a", "a."), ("a", "\uff41")])
def test_labels_that_look_alike_stay_apart_with_a_warning(pair):
    with pytest.warns(UserWarning, match="count as different labels"):
        assert edges("from,to\n" + ",".join(pair)) == {pair: 1}


def test_a_hard_space_is_a_space():
    assert edges("from,to\na b,a\u00a0b\n") == {("a b", "a b"): 1}


def test_a_last_row_that_may_be_a_sum_is_pointed_out():
    with pytest.warns(UserWarning, match="line 3: 'Total' counts as a label"):
        edges("from,to\n1,2\nTotal,2\n")


def test_one_column_cannot_play_two_parts():
    with pytest.raises(ValueError, match="two purposes"):
        edges(CLEAN, source="to", target="to")


def test_a_mark_that_may_be_thousands_needs_settling():
    assert weights("1.234") == weights("1,234", separator=";") == [1.234]
    assert weights("1.234", "0.5", separator=";") == [1.234, 0.5]
    assert weights("1.234", "0,5", separator=";") == [1234, 0.5]
    assert weights("1,234", decimal=".") == [1234]
    for cell, separator in [("1,234", ","), ("1.234", ";")]:
        with pytest.raises(ValueError, match=r"line 3: .* ambiguous.*`decimal="):
            weights("7", cell, separator=separator)


@settings(max_examples=40)
@given(st.floats(0, allow_infinity=False))
def test_any_printed_float_reads_back_exactly(number):
    assert weights(repr(number), "1")[0] == number
    assert weights(repr(number).replace(".", ","), "1", separator=";")[0] == number


@pytest.mark.parametrize(
    "content",
    [
        'movieId,title,genres\n7,"Été, L\'",Drama\n'.encode(),
        "7::Été, L'::Drama|War\n".encode("latin-1"),
        ("7|Été, L'|01-Jan-1995||link" + "|0" * 19 + "\n").encode("latin-1"),
        "code;name\n7;Été, L'\n8;\n".encode(),
    ],
)
def test_titles_come_from_movielens_files_and_plain_tables(content):
    titles = read_titles(io.BytesIO(content), Reading(), id_column=None, title_column=None)
    assert titles == {"7": "Été, L'"}


def test_two_titles_for_one_item_are_refused():
    file = io.StringIO("id,title\n7,A\n7,A\n7,B\n")
    with pytest.raises(ValueError, match="line 4: '7' already has the title 'A'"):
        read_titles(file, Reading(), id_column=None, title_column=None)


@settings(max_examples=100)
@given(st.sampled_from(list(SAVED_AS.values())), st.integers(0, 90), st.binary(max_size=4))
def test_a_damaged_file_gives_edges_or_a_message_that_names_it(content, at, junk):
    content = content.encode() if isinstance(content, str) else content
    try:
        with warnings.catch_warnings(action="ignore"):
            outcome = edges(content[:at] + junk + content[at + 1 :])
    except ValueError as error:
        outcome = str(error)
    assert outcome.startswith("the file") if isinstance(outcome, str) else len(outcome) >= 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        'from,to\n"The ""Green"" Door",a\nb,c\n',
        '"from";"to"\n"The \\"Green\\" Door";"a"\n"b";"c"\n',
        '"from";"to"\n"The "Green" Door";"a"\n"b";"c"\n',
        'from,to\nThe "Green" Door,a\nb,c\n',
    ],
)
def test_a_quote_in_a_label_survives_every_way_of_writing_it(content):
    assert edges(content) == {('The "Green" Door', "a"): 1, ("b", "c"): 1}


@pytest.mark.parametrize("label", ['"Blue" Morning', '"Heroes'])
def test_a_cell_between_tabs_may_start_with_a_bare_quote(label):
    content = f'from\tto\na\t{label}\nb\tc\nd\t12"\n'
    assert edges(content) == {("a", label): 1, ("b", "c"): 1, ("d", '12"'): 1}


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


def test_zero_and_one_are_doubted_only_above_a_long_list_in_no_order():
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
