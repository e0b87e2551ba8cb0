"""Read a delimited text file.

This uses `csv` and not pandas, which cannot say on which line a row stood.
"""

import csv
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from .layout import Layout, find_layout
from .roles import Role, assign, unused_names
from .table import Column, File, Table, tidy
from .text import read_text

_LINES_SEARCHED_FOR_HEADER = 100


def read_file(file: File, roles: Sequence[Role], encoding: str | None) -> Table:
    name, text = read_text(file, encoding)
    layout = find_layout(name, list(islice(text, _LINES_SEARCHED_FOR_HEADER)), roles)
    header = layout.header
    found = assign(f"{name}, line {layout.header_line or 1}", header, roles)
    width = max(index for index, title in enumerate(header) if title) + 1

    text.seek(0)
    lines = array("q")
    seen: dict[int, dict[str, int]] = {index: {} for index in found.values()}
    codes = {index: array("q") for index in seen}
    sinks = [(index, seen[index], codes[index].append) for index in seen]
    for line, cells in _records(name, islice(text, layout.header_line, None), layout):
        if not "".join(cells).strip():
            continue
        if len(cells) != width:
            if "".join(cells[width:]).strip():
                raise ValueError(
                    f"{name}, line {line}: {len(cells)} cells, but the header has {width}; "
                    f"put quotes around a cell that contains {layout.separator!r}"
                )
            cells += [""] * (width - len(cells))
        lines.append(line)
        for index, known, append in sinks:
            append(known.setdefault(cells[index], len(known)))

    columns = {}
    for role, index in found.items():
        column = Column(header[index], np.asarray(codes[index], np.int64), list(seen.pop(index)))
        values = [tidy(value) or None for value in column.values]
        columns[role] = column if values == column.values else column.merged(values)
    unused = unused_names(header, found)
    table = Table(name, columns, lambda row: f"line {lines[row]}", unused, layout.separator)
    _refuse_second_header(table)
    return table


def _records(name: str, lines: Iterable[str], layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line and its cells."""
    separator, start = layout.separator, layout.header_line + 1
    if separator == "::" or layout.header_line == 0:  # MovieLens does not quote.
        yield from enumerate((line.rstrip("\n").split(separator) for line in lines), start)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = start
    try:
        for cells in reader:
            following = start + reader.line_num
            if following > line + 1 and _swallows_rows(cells, layout):
                raise csv.Error(f"it runs on to line {following - 1}")
            yield line, cells
            line = following
    except csv.Error as error:
        raise ValueError(
            f"{name}, line {line}: a quote is not closed at the end of its cell, or the cell is "
            f'too long ({error}); write a quote inside a quoted cell as ""'
        ) from None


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
