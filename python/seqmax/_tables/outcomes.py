"""A table in which each column is an item, and each cell its outcome in that row."""

import os
from collections.abc import Hashable
from typing import Any, NamedTuple

import pandas as pd

from seqmax._warning import warn

from .ambiguities import warn_of_slips
from .roles import Role, names_among
from .sheet import Reading
from .sources import open_sheet
from .table import Column

_ROW_NAMES = ("", "name", "id", "unnamed0")
# In a longer table, a first column with an outcome of its own for most rows is hardly a question.
_FEW_ROWS = 20


class OutcomeTable(NamedTuple):
    items: list[Hashable]
    rows: list[Hashable]
    columns: list[Column]
    heading: Hashable
    """That of the column which labels the rows, or None."""


def read_outcomes(source: Any) -> OutcomeTable:
    """A file has a header. A column that is headed or filled as names labels its rows."""
    is_file = isinstance(source, str | os.PathLike) or hasattr(source, "readline")
    rows, heading = None, None
    if not is_file:
        frame = _as_frame(source)
        rows, heading = frame.index.to_flat_index().rename(None), frame.index.name
        source = frame.set_axis(rows)
    sheet, _ = open_sheet("table", source, [], Reading(header=True))
    roles = [Role(f"column {at}", at) for at in range(len(sheet.header))]
    if not roles or not sheet.sample:
        raise ValueError(f"{sheet.name} has no {'rows' if roles else 'columns'}")
    table = sheet.read({role.name: role.chosen for role in roles}, [role.name for role in roles])
    pairs = zip(sheet.header, table.columns.values(), strict=True)
    # A spreadsheet leaves columns with neither a heading nor a cell.
    kept = [(item, column) for item, column in pairs if item != "" or column.values != [None]]
    items, columns = [item for item, _ in kept], [column for _, column in kept]
    if column := next((column for column in columns if None in column.values), None):
        problem = f"the cell in column {column.name!r} is empty; give it an outcome, such as '?'"
        raise table.row_error(int(column.empty_cells().argmax()), problem)
    labels = list(range(len(columns[0].codes))) if rows is None else rows.tolist()
    named = names_among(items[:1], _ROW_NAMES) or names_among(items, ["name"])
    if is_file and len(items) > 1 and (named or _looks_like_names(columns[0])):
        heading, names = items.pop(at := named[0] if named else 0), columns.pop(at)
        labels = [names.values[code] for code in names.codes]
        if not named:
            advice = "if it is an item, pass a DataFrame"
            warn(f"{sheet.name}: column {heading!r} is taken to label the rows; {advice}")
    warn_of_slips(table, *(column.values for column in columns))
    return OutcomeTable(items, labels, columns, heading)


def _looks_like_names(column: Column) -> bool:
    rows, distinct = len(column.codes), len(column.values)
    is_text = not any(str(value).isdigit() for value in column.values)
    return distinct > max(_FEW_ROWS, rows // 2) or (is_text and distinct == rows > 2)


def _as_frame(source: Any) -> pd.DataFrame:
    if not isinstance(source, pd.DataFrame) and hasattr(source, "to_pandas"):
        return pd.DataFrame(source.to_pandas())
    if isinstance(source, list | tuple) and all(isinstance(row, list | tuple) for row in source):
        for at, row in enumerate(source):
            if len(row) != len(source[0]):
                raise ValueError(f"table, row {at}: {len(row)} cells, not {len(source[0])}")
    try:
        return pd.DataFrame(source.toarray() if hasattr(source, "toarray") else source)
    except (TypeError, ValueError) as error:
        raise TypeError(f"table must be a path, a DataFrame or a list of rows: {error}") from None
