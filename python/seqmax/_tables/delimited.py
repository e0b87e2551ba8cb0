"""Read a delimited text, once its layout is known.

This rests on `csv`. pandas cannot say on which line a row stood, and without a word it drops the
quotes of `"Blue" Morning`, and takes a cell too many in each row for an index.
"""

import csv
import re
import warnings
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice
from operator import itemgetter
from typing import Any

import numpy as np

from .dialect import Dialect, find_dialect, lines_of, without_comments
from .layout import Layout, find_layout, movielens_layout
from .roles import Role
from .sheet import SAMPLE_ROWS, Sheet
from .table import Column, Table, tidy

# Rows are taken in batches, so that a regular batch needs no loop in Python.
_BATCH = 500
_ESCAPE = re.compile(r'\\([\\"])')

_Rows = list[list[str]]


class _QuoteError(ValueError):
    def __init__(self, name: str, line: int, detail: str) -> None:
        super().__init__(
            f"{name}, line {line}: a quote is not closed at the end of its cell, or the cell is "
            f'too long ({detail}); write a quote inside a quoted cell as ""'
        )


def open_text(
    name: str,
    text: str,
    roles: Sequence[Role],
    has_header: bool | None,
    dialect: Dialect | None = None,
) -> Sheet:
    comments: dict[int, str] = {}
    layout = None if has_header else movielens_layout(name, text)
    if layout is None:
        if dialect is None:
            dialect = find_dialect(text, roles)
            text, comments = without_comments(text, dialect)
        layout = find_layout(name, text, dialect, comments, roles, has_header)
    sample = list(islice(layout.dialect.rows(_body(text, layout)), SAMPLE_ROWS))
    first = layout.start + (sample[0].line - 1 if sample else 0)
    among_rows = {line: comment for line, comment in comments.items() if line >= layout.start}
    _warn_of_commented_rows(name, layout, among_rows)
    return Sheet(
        name,
        layout.header,
        [row.cells for row in sample],
        partial(_read, name, text, layout),
        has_header=not isinstance(layout.header, range),
        is_file=True,
        where=f", line {layout.header_line or first}",
        comments=[comment for line, comment in comments.items() if line < first],
    )


def _warn_of_commented_rows(name: str, layout: Layout, comments: Mapping[int, str]) -> None:
    for line, comment in comments.items() if layout.dialect.separator != " " else ():
        if comment.count(layout.dialect.separator) == len(layout.header) - 1:
            problem = "is skipped as a comment; if it is a row, put quotes around its first cell"
            warnings.warn(f"{name}: line {line} {problem}", stacklevel=2)
            return


def _body(text: str, layout: Layout) -> Iterator[str]:
    return islice(lines_of(text), layout.start - 1, None)


def _read(
    name: str, text: str, layout: Layout, found: Mapping[str, int], labels: Collection[str]
) -> Table:
    """By the usual rules for quotes, and if the text breaks those, by another that it keeps."""
    try:
        return _table(name, text, layout, found, labels)
    except _QuoteError:
        for other_text, other_layout in _other_quotings(text, layout):
            with suppress(ValueError):
                return _table(name, other_text, other_layout, found, labels)
        raise


def _other_quotings(text: str, layout: Layout) -> Iterator[tuple[str, Layout]]:
    if '\\"' in text:
        yield _ESCAPE.sub(lambda match: '""' if match[1] == '"' else "\\", text), layout
    separator = layout.dialect.separator
    if all(line[0] == '"' for line in islice(filter(str.strip, lines_of(text)), SAMPLE_ROWS)):
        # Cells are quoted, but the quotes inside them are not doubled.
        mark = re.escape(separator)
        yield re.sub(rf'(?<=[^\n{mark}])"(?=[^\n{mark}])', '""', text), layout
    elif separator == "\t" or all(line.count('"') % 2 == 0 for line in lines_of(text)):
        # Quotes are letters like any other. Only between tabs is a lone one no sign of damage.
        yield text, replace(layout, dialect=replace(layout.dialect, quote=None))


def _table(
    name: str, text: str, layout: Layout, found: Mapping[str, int], labels: Collection[str]
) -> Table:
    lines = array("q")
    seen = {role: defaultdict[str, int](count().__next__) for role in found}
    kept: dict[str, list[Any]] = {role: [] for role in found}
    for numbers, rows in _batches(name, text, layout):
        if not _is_regular(rows, len(layout.header), min(found.values())):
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
        columns[role] = _tidied(Column(str(layout.header[index]), codes, values))
    table = Table(name, columns, lambda row: f"line {lines[row]}", layout.dialect.separator)
    if layout.header_line is not None:
        _refuse_second_header(table)
    return table


def _batches(name: str, text: str, layout: Layout) -> Iterator[tuple[Sequence[int], _Rows]]:
    """Some rows at a time, with the line on which each starts."""
    reader, start = layout.dialect.reader(_body(text, layout), strict=True), layout.start
    while True:
        rows: _Rows = []
        try:
            rows.extend(islice(reader, _BATCH))
        except csv.Error as error:
            raise _QuoteError(name, _starts(name, start, rows, layout)[-1], str(error)) from None
        if not rows:
            return
        starts: Sequence[int] = range(start, start + len(rows) + 1)
        if layout.start + reader.line_num > starts[-1]:
            starts = _starts(name, start, rows, layout)
        yield starts[:-1], rows
        start = starts[-1]


def _starts(name: str, line: int, rows: _Rows, layout: Layout) -> list[int]:
    """The first line of each row and of the next one, where cells may hold line breaks."""
    starts = [line]
    for cells in rows:
        breaks = "".join(cells).count("\n")
        if breaks and _swallows_rows(cells, layout):
            raise _QuoteError(name, starts[-1], f"it runs on to line {starts[-1] + breaks}")
        starts.append(starts[-1] + breaks + 1)
    return starts


def _swallows_rows(cells: list[str], layout: Layout) -> bool:
    """Whether two stray quotes, rather than a line break in a text, made this row span lines."""
    separators = sum(name != "" for name in layout.header) - 1
    return any(
        cell.count(layout.dialect.separator) == separators * cell.count("\n")
        for cell in cells
        if "\n" in cell
    )


def _is_regular(rows: _Rows, width: int, column: int) -> bool:
    """True only if every row has the header's width and none is blank."""
    full = set(map(len, rows)) == {width}
    return full and all(map(str.strip, map(itemgetter(column), rows)))


def _made_regular(
    name: str, lines: Sequence[int], rows: _Rows, layout: Layout
) -> tuple[list[int], _Rows]:
    kept_lines, kept_rows, width = [], [], len(layout.header)
    for line, cells in zip(lines, rows, strict=True):
        if "".join(cells[width:]).strip():
            others = "the first rows have" if layout.header_line is None else "the header has"
            raise ValueError(
                f"{name}, line {line}: {len(cells)} cells, but {others} {width}; "
                f"put quotes around a cell that contains {layout.dialect.separator!r}"
            )
        if "".join(cells).strip():
            kept_lines.append(line)
            kept_rows.append(cells + [""] * (width - len(cells)))
    return kept_lines, kept_rows


def _tidied(column: Column) -> Column:
    whole = "".join(column.values)
    values = list(map(str.strip if whole.isascii() and "\0" not in whole else tidy, column.values))
    if values == column.values and all(values):
        return column
    return column.merged(value or None for value in values)


def _refuse_second_header(table: Table) -> None:
    """Joined files repeat their header, which would otherwise pass for labels."""
    columns = table.columns.values()
    if all(column.name in column.values for column in columns):
        repeats = np.all([c.codes == c.values.index(c.name) for c in columns], axis=0)
        if repeats.any():
            raise table.row_error(int(repeats.argmax()), "the header appears again; remove it")
