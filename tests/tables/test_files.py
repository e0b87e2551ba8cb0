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

from edge_files import CLEAN, EDGES, FRAME, MATRIX, edges
from seqmax._tables.sheet import Reading
from seqmax._tables.titles import read_titles

GERMAN = CLEAN.replace(",", ";").replace(".", ",")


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


ROWS = CLEAN.partition("\n")[2]
BORDERED = "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS.split())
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
    "Markdown": "```md\n|from|to|weight|\n|:--|---|--:|\n" + BORDERED + "```\n",
    "borders and no header": BORDERED,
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
