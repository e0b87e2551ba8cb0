"""From a Sheet to the Table of the roles' columns, in which no needed cell is empty."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from .ambiguities import check_markers
from .assignment import assign
from .roles import Role
from .sheet import Reading, Sheet
from .sources import open_sheet
from .table import Column, Source, Table


def load(name: str, source: Source, roles: Sequence[Role], reading: Reading) -> Table:
    """For a reader that has no need to look at the sheet first."""
    sheet, roles = open_sheet(name, source, roles, reading)
    return read_roles(sheet, roles, assign(sheet, roles), reading)


def read_roles(
    sheet: Sheet, roles: Sequence[Role], found: Mapping[str, int], reading: Reading
) -> Table:
    """`found` may have further columns than the roles'. Those are labels, and may be empty."""
    table = sheet.read(found, found.keys() - {role.name for role in roles if not role.is_label})
    unused = [str(name) for at, name in enumerate(sheet.header) if at not in found.values()]
    table = replace(table, unused=list(filter(None, unused)))
    needed = [role.name for role in roles if role.name in found and not role.may_be_empty]
    if reading.missing is None:
        check_markers(table, [role for role in roles if role.is_label and role.name in needed])
    else:
        columns = {r: _emptied(c, set(reading.missing)) for r, c in table.columns.items()}
        table = replace(table, columns=columns)
    return _without_empty_cells(table, needed, reading.empty)


def _emptied(column: Column, missing: set[str]) -> Column:
    if missing.isdisjoint(column.values):
        return column
    return column.merged(None if value in missing else value for value in column.values)


def _without_empty_cells(table: Table, needed: Sequence[str], policy: str) -> Table:
    gaps = []
    for column in map(table.columns.__getitem__, needed):
        if None in column.values:
            gaps.append(column.empty_cells())
            if policy == "error":
                advice = "fill it in, or pass `empty='skip'` to leave out such rows"
                problem = f"the cell in column {column.name!r} is empty; {advice}"
                raise table.row_error(int(gaps[0].argmax()), problem)
    if not gaps:
        return table
    is_whole = ~np.any(gaps, axis=0)
    if not is_whole.any():
        raise ValueError(f"{table.name} has an empty cell in every row")
    return replace(table.only(is_whole), skipped=int(np.sum(~is_whole)))
