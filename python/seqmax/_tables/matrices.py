"""Tables with a column for each target or element, read as the pairs that they stand for."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seqmax import _validation

from .ambiguities import warn_of_footer
from .numbers import is_number, read_numbers, truth
from .roles import Role, count_named, names_among
from .sheet import SAMPLE_ROWS, Reading, Sheet
from .table import Column, Table, encode, shown

_WHOLE = re.compile(r"\d+(\.0*)?|\d\.\d+e\+0[1-9]|\d\.0+e\+00")


def _settled(matrix: bool | None, sheet: Sheet, roles: Sequence[Role]) -> bool | None:
    """What the options say. Whoever chooses the second role's column has a list of pairs."""
    if matrix is not None:
        return _validation.flag("`matrix=`", matrix)
    has_choice = any(role.chosen is not None for role in roles[1:])
    return False if has_choice or not sheet.sample or len(sheet.header) < 2 else None


def _are_distinct(cells: list[Any]) -> bool:
    return len(set(map(str, cells))) == len(cells)


def _holds_numbers(sheet: Sheet, columns: range) -> bool:
    cells = (cell for at in columns for cell in sheet.cells(at))
    return all(cell is None or str(cell) in ("", "NA") or is_number(cell) for cell in cells)


def is_adjacency(sheet: Sheet, roles: Sequence[Role], matrix: bool | None) -> bool:
    """A square of numbers, or numbers between row labels and column labels that are of one kind."""
    if (settled := _settled(matrix, sheet, roles)) is not None:
        return settled
    width, rows = len(sheet.header), sheet.cells(0)
    if len(sheet.index) == width and set(sheet.index) == set(sheet.header):
        return sheet.has_header
    if not sheet.has_header:
        is_square = len(rows) == min(width, SAMPLE_ROWS) and _holds_numbers(sheet, range(width))
        return sheet.is_file and is_square and _is_no_list_of_edges(sheet, len(roles))
    if width < 3 or not _are_distinct(rows) or not _holds_numbers(sheet, range(1, width)):
        return False
    tails, heads = set(map(str, rows)), set(map(str, sheet.header[1:]))
    # An item may be called "to" or "v", and the numbers of rows and columns always overlap.
    if roles[1].candidates(sheet.header) or {"0", "1"} <= tails & heads:
        return tails <= heads and (len(tails) == len(heads) or len(rows) == SAMPLE_ROWS)
    return not tails.isdisjoint(heads)


def _is_no_list_of_edges(square: Sheet, roles: int) -> bool:
    """A few edges between numbered items, with a weight and perhaps a time, are a square too."""
    if not all(_WHOLE.fullmatch(str(cell)) for cell in square.cells(0) + square.cells(1)):
        return True
    if len(square.header) == roles:
        problem = "is read as three edges; if it is a matrix, pass `matrix=True`"
        warnings.warn(f"{square.name} {problem}", stacklevel=2)
    has_zero = any(truth(cell) is False for cell in square.cells(len(square.header) - 1))
    return len(square.header) > roles + (not has_zero)


def is_incidence(sheet: Sheet, roles: Sequence[Role], matrix: bool | None, of_pairs: str) -> bool:
    """Columns of nothing but yes and no, beside the labels. Names `of_pairs` speak against it."""
    if (settled := _settled(matrix, sheet, roles)) is not None:
        return settled
    width = len(sheet.header)
    flags = [at for at in range(width) if None not in map(truth, sheet.cells(at))]
    if not sheet.has_header:
        # With three columns the rows could also be (item, element, weight).
        is_wide = width > len(roles) or (width > 2 and flags[0:1] == [0])
        return sheet.is_file and is_wide and set(range(1, width)) <= set(flags)
    if names_among(sheet.header[1:], [*roles[1].usual[0].split(), *of_pairs.split()]):
        return False
    if 0 in flags:
        return len(flags) == width and len(sheet.index) > 0 and not count_named(sheet.header, roles)
    filled = [at for at in flags if set(sheet.cells(at)) - {"", None}]
    if not _are_distinct(sheet.cells(0)) or len(filled) < 2:
        return False
    others = [sheet.header[at] for at in range(1, width) if at not in flags]
    if others and any(at + 1 in flags for at in roles[1].candidates(sheet.header[1:])):
        raise ValueError(
            f"{sheet.name}{sheet.where}: this looks like a matrix with a column for each element, "
            f"but {shown(others[0])} holds more than 0 and 1; remove it, or pass `matrix=True` if "
            "any positive number covers, or `matrix=False` if each row is one pair"
        )
    return not others


def read_matrix(
    sheet: Sheet, names: tuple[str, str], reading: Reading
) -> tuple[Table, list[Any], list[Any]]:
    """A row for each cell that is not zero, in the roles `names` and "weight". Then the labels of
    the matrix's rows and columns, which are numbers from 0 where it has none."""
    width = len(sheet.header)
    if not sheet.sample:
        raise ValueError(f"{sheet.name} has no rows")
    whole = sheet.read({str(at): at for at in range(width)}, [str(at) for at in range(width)])
    columns = list(whole.columns.values())
    height, numbered = len(columns[0].codes), str if sheet.is_file else int
    rows: list[Any] = list(sheet.index) or [numbered(at) for at in range(height)]
    if is_labelled := _starts_with_labels(sheet, height, is_graph=names[0] == "source"):
        rows = _row_labels(whole, columns.pop(0))
        warn_of_footer(whole, rows, columns)
    heads: list[Any] = [numbered(at) for at in range(len(columns))]
    if sheet.has_header:
        heads = [str(name) if sheet.is_file else name for name in sheet.header[is_labelled:]]
        if "" in heads or not _are_distinct(heads):
            raise ValueError(f"{sheet.name}{sheet.where}: each column needs a name of its own")
    elif is_labelled and reading.header is None and _may_be_names(sheet.sample[0][1:]):
        problem = "the first line is read as a row; if it is a header, pass `header=True`"
        warnings.warn(f"{sheet.name}: {problem}", stacklevel=2)
    # A graph's rows and columns are the same items, so the labels of one side serve for both.
    if names[0] == "source" and len(rows) == len(heads):
        has_rows = is_labelled or len(sheet.index) > 0
        rows, heads = rows if has_rows else heads, heads if sheet.has_header else rows
    numbers = np.column_stack([_numbers(whole, column, reading) for column in columns])
    at_row, at_column = np.nonzero(numbers)
    pairs = {
        names[0]: Column(names[0], at_row, rows),
        names[1]: Column(names[1], at_column, heads),
        "weight": Column("weight", *encode(numbers[at_row, at_column].tolist())),
    }
    return replace(whole, columns=pairs, place=lambda at: whole.place(at_row[at])), rows, heads


def _starts_with_labels(sheet: Sheet, height: int, *, is_graph: bool) -> bool:
    first = sheet.cells(0)
    are_flags = None not in map(truth, first)
    if not are_flags and not _holds_numbers(sheet, range(1)):
        return True
    if not sheet.has_header or len(sheet.index):
        return False
    is_square = is_graph and height == len(sheet.header)
    return sheet.header[0] == "" or (_are_distinct(first) and not is_square and not are_flags)


def _may_be_names(cells: Sequence[Any]) -> bool:
    return _are_distinct(list(cells)) and all(_WHOLE.fullmatch(str(cell)) for cell in cells)


def _row_labels(table: Table, column: Column) -> list[Any]:
    if None in column.values:
        row = int(np.argmax(column.empty_cells()))
        raise table.row_error(row, "this row of the matrix has no label; give it one, or remove it")
    if len(column.values) < len(column.codes):
        row = int(np.argmax(column.codes != np.arange(len(column.codes))))
        raise table.row_error(row, f"{shown(column.values[column.codes[row]])} has a row already")
    return column.values


def _numbers(table: Table, column: Column, reading: Reading) -> np.ndarray:
    """An empty cell is zero, and a mark such as "x" is one."""
    missing = reading.missing or ()
    flags = (False if value in missing else truth(value) for value in column.values)
    values = [
        v if flag is None else int(flag) for v, flag in zip(column.values, flags, strict=True)
    ]
    return read_numbers(table, replace(column, values=values), reading.decimal)
