"""Read a delimited text file.

The rules are here, on `csv`, because pandas cannot say on which line a row stood.
"""

import csv
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, islice
from operator import itemgetter
from typing import Any, TextIO

import numpy as np

from .layout import Layout, find_layout
from .roles import Role, assign, unused_names
from .table import Column, File, Table, tidy
from .text import read_text

_LINES_SEARCHED_FOR_HEADER = 100
# From this many characters, pandas saves more time than importing it takes.
BULK_SIZE = 5_000_000
# Rows are taken in batches, so that a regular batch needs no loop in Python.
_BATCH = 500

_Rows = list[list[str]]


def read_file(file: File, roles: Sequence[Role], encoding: str | None) -> Table:
    name, text = read_text(file, encoding)
    layout = find_layout(name, list(islice(text, _LINES_SEARCHED_FOR_HEADER)), roles)
    header = layout.header
    found = assign(f"{name}, line {layout.header_line or 1}", header, roles)

    labels = {role.name for role in roles if role.is_label}
    columns = _read_in_bulk(_below_header(text, layout).read(), layout, found, labels)
    if columns is None:
        columns, lines = _read_in_batches(name, _below_header(text, layout), layout, found, labels)
    else:
        lines = range(layout.header_line + 1, sys.maxsize)
    unused = unused_names(header, found)
    table = Table(name, columns, lambda row: f"line {lines[row]}", unused, layout.separator)
    _refuse_second_header(table)
    return table


def _below_header(text: TextIO, layout: Layout) -> TextIO:
    text.seek(0)
    for _ in range(layout.header_line):
        text.readline()
    return text


def _read_in_bulk(
    body: str, layout: Layout, found: dict[str, int], labels: set[str]
) -> dict[str, Column] | None:
    if len(body) < BULK_SIZE:
        return None
    from .bulk import read_regular

    if (raw := read_regular(body, layout, found, labels)) is None:
        return None
    columns = {role: _tidied(column) for role, column in raw.items()}
    may_have_blank_rows = all(None in column.values for column in columns.values())
    return None if may_have_blank_rows else columns


def _read_in_batches(
    name: str, text: TextIO, layout: Layout, found: dict[str, int], labels: set[str]
) -> tuple[dict[str, Column], Sequence[int]]:
    """The columns, and each row's line."""
    lines = array("q")
    seen = {role: defaultdict[str, int](count().__next__) for role in found}
    kept: dict[str, list[Any]] = {role: [] for role in found}
    for numbers, rows in _batches(name, text, layout):
        if not _is_regular(rows, layout, min(found.values())):
            numbers, rows = _made_regular(name, numbers, rows, layout)
        lines.extend(numbers)
        for role, index in found.items():
            cells = map(itemgetter(index), rows)
            kept[role].extend(map(seen[role].__getitem__, cells) if role in labels else cells)

    columns = {}
    for role, index in found.items():
        if role in labels:
            codes, values = np.fromiter(kept.pop(role), np.int64), list(seen.pop(role))
        else:
            codes, values = np.arange(len(lines), dtype=np.int64), kept.pop(role)
        columns[role] = _tidied(Column(layout.header[index], codes, values))
    return columns, lines


def _batches(
    name: str, lines: Iterable[str], layout: Layout
) -> Iterator[tuple[Sequence[int], _Rows]]:
    """Some rows at a time, with the line on which each starts."""
    # `csv` splits at one character only. MovieLens, which needs two, does not quote either.
    unquoted = layout.separator == "::" or layout.header_line == 0
    reader = csv.reader(lines, delimiter=layout.separator[0], skipinitialspace=True, strict=True)
    records = (line.rstrip("\n").split(layout.separator) for line in lines) if unquoted else reader
    start = layout.header_line + 1
    while True:
        rows: _Rows = []
        try:
            rows.extend(islice(records, _BATCH))
        except csv.Error as error:
            raise _quote_error(name, _starts(name, start, rows, layout)[-1], str(error)) from None
        if not rows:
            return
        starts: Sequence[int] = range(start, start + len(rows) + 1)
        if layout.header_line + reader.line_num >= starts[-1]:
            starts = _starts(name, start, rows, layout)
        yield starts[:-1], rows
        start = starts[-1]


def _starts(name: str, line: int, rows: _Rows, layout: Layout) -> list[int]:
    """The first line of each row and of the next one, where cells may hold line breaks."""
    starts = [line]
    for cells in rows:
        breaks = "".join(cells).count("\n")
        if breaks and _swallows_rows(cells, layout):
            raise _quote_error(name, starts[-1], f"it runs on to line {starts[-1] + breaks}")
        starts.append(starts[-1] + breaks + 1)
    return starts


def _quote_error(name: str, line: int, detail: str) -> ValueError:
    return ValueError(
        f"{name}, line {line}: a quote is not closed at the end of its cell, or the cell is "
        f'too long ({detail}); write a quote inside a quoted cell as ""'
    )


def _is_regular(rows: _Rows, layout: Layout, column: int) -> bool:
    """True only if every row has the header's width and none is blank."""
    full = set(map(len, rows)) == {layout.width}
    return full and all(map(str.strip, map(itemgetter(column), rows)))


def _made_regular(
    name: str, lines: Sequence[int], rows: _Rows, layout: Layout
) -> tuple[list[int], _Rows]:
    kept_lines, kept_rows, width = [], [], layout.width
    for line, cells in zip(lines, rows, strict=True):
        if "".join(cells[width:]).strip():
            raise ValueError(
                f"{name}, line {line}: {len(cells)} cells, but the header has {width}; "
                f"put quotes around a cell that contains {layout.separator!r}"
            )
        if "".join(cells).strip():
            kept_lines.append(line)
            kept_rows.append(cells + [""] * (width - len(cells)))
    return kept_lines, kept_rows


def _tidied(column: Column) -> Column:
    if column.values and not isinstance(column.values[0], str):
        return column
    whole = "".join(column.values)
    values = list(map(str.strip if whole.isascii() and "\0" not in whole else tidy, column.values))
    if values == column.values and all(values):
        return column
    return column.merged(value or None for value in values)


def _swallows_rows(cells: list[str], layout: Layout) -> bool:
    """Whether two stray quotes, rather than a line break in a text, made this row span lines."""
    separators = sum(map(bool, layout.header)) - 1
    return any(
        cell.count(layout.separator) == separators * cell.count("\n")
        for cell in cells
        if "\n" in cell
    )


def _refuse_second_header(table: Table) -> None:
    """Joined files repeat their header, which would otherwise pass for labels."""
    columns = table.columns.values()
    if all(column.name in column.values for column in columns):
        repeats = np.all([c.codes == c.values.index(c.name) for c in columns], axis=0)
        if repeats.any():
            raise table.row_error(int(repeats.argmax()), "the header appears again; remove it")
