"""Files that are not delimited text or JSON. Their labels come out as strings too."""

import ast
import io
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from seqmax._extras import require

from .delimited import open_text
from .dialect import Dialect
from .frames import open_frame, open_rows
from .roles import Role, count_named
from .sheet import Sheet
from .table import Table, shown, tidy

NETWORKX_EDGE = re.compile(r"\S+ \S+ \{('.*)?\}\n")


def open_workbook(
    name: str, content: bytes, roles: Sequence[Role], has_header: bool | None
) -> Sheet:
    """Its one sheet with anything on it, or the one that names the roles. It is read as text, since
    titles, blank rows and headers are as in a CSV file."""
    import pandas as pd

    require("openpyxl", "tables")
    try:
        frames = pd.read_excel(
            io.BytesIO(content), None, header=None, dtype=object, na_filter=False
        )
    except Exception as error:  # Each layer of a workbook has errors of its own.
        raise ValueError(f"{name} is a damaged workbook: {error}") from None
    texts = {
        title: frame.loc[:, (frame != "").any()].to_csv(
            header=False, index=False, lineterminator="\n"
        )
        for title, frame in frames.items()
        if not frame.empty
    }
    if len(texts) < 2:
        return open_text(name, "".join(texts.values()), roles, has_header, Dialect(","))
    sheets = {
        title: open_text(f"{name}, sheet {title!r}", text, roles, has_header, Dialect(","))
        for title, text in texts.items()
    }
    return only_fitting(name, "sheets", sheets, roles)


def open_parquet(name: str, content: bytes) -> Sheet:
    import pandas as pd

    require("pyarrow", "tables")
    try:
        frame = pd.read_parquet(io.BytesIO(content), dtype_backend="numpy_nullable")
    except (ValueError, OSError, NotImplementedError) as error:
        raise ValueError(f"{name} is a damaged Parquet file: {error}") from None
    return as_file(open_frame(name, frame), "")


def open_matrix_market(name: str, text: str, roles: Sequence[Role]) -> Sheet:
    """Rows of (row, column, value), numbered from 1 as in the file."""
    from scipy import io as scipy_io
    from scipy import sparse

    try:
        # Newer versions warn that they will return an array for a matrix. Either will do.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            matrix = sparse.coo_array(scipy_io.mmread(io.BytesIO(text.encode())))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name} is a damaged Matrix Market file: {error}") from None
    rows = zip((matrix.row + 1).tolist(), (matrix.col + 1).tolist(), matrix.data, strict=True)
    return as_file(open_rows(name, rows, roles), "")


def open_networkx_edges(name: str, text: str, roles: Sequence[Role]) -> Sheet:
    """As `write_edgelist` has them by default: a b {'weight': 2}"""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                source, target, attributes = line.split(" ", 2)
                rows.append({**ast.literal_eval(attributes), "source": source, "target": target})
            except (ValueError, SyntaxError, TypeError):
                raise ValueError(f"{name}, line {number}: {shown(line)} is no edge") from None
    return as_file(open_rows(name, rows, roles), "")


def only_fitting(name: str, noun: str, sheets: Mapping[Any, Sheet], roles: Sequence[Role]) -> Sheet:
    named = {key: count_named(sheet.header, roles) for key, sheet in sheets.items()}
    best = [key for key in sheets if named[key] == max(named.values())]
    if len(best) > 1:
        keys = " and ".join(map(repr, best))
        raise ValueError(f"{name}: the {noun} {keys} could each be the table; save one by itself")
    return sheets[best[0]]


def as_file(sheet: Sheet, where: str) -> Sheet:
    def read(found: Mapping[str, int], labels: Collection[str]) -> Table:
        table = sheet.read(found, labels)
        texts = {
            role: column.merged(map(_as_text, column.values))
            for role, column in table.columns.items()
            if role in labels
        }
        return replace(table, columns={**table.columns, **texts})

    return replace(sheet, read=read, is_file=True, where=where)


def _as_text(label: Any) -> str | None:
    # pandas stores whole numbers as floats as soon as one of them is missing.
    is_whole = isinstance(label, float) and label.is_integer()
    return None if label is None else tidy(str(int(label) if is_whole else label))
