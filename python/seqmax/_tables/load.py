"""Turn whatever the user has into a Table."""

import os
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .delimited import read_file
from .roles import Role, assign, count_named, unused_names
from .table import Column, File, Source, Table, encode, shown

if TYPE_CHECKING:
    import pandas as pd


def load(name: str, source: Source, roles: Sequence[Role], encoding: str | None) -> Table:
    """Read the roles' columns. `name` is the argument that held `source`, for messages."""
    if isinstance(source, str | os.PathLike) or hasattr(source, "readline"):
        table = read_file(cast(File, source), roles, encoding)
    elif (pandas := sys.modules.get("pandas")) and isinstance(source, pandas.DataFrame):
        table = _read_frame(name, source, roles)
    elif hasattr(source, "to_pandas"):
        table = _read_frame(name, source.to_pandas(), roles)
    elif isinstance(source, Iterable) and not isinstance(source, Mapping | bytes):
        table = _read_rows(name, source, roles)
    else:
        kind = type(source).__name__
        raise TypeError(f"{name} must be a path, a DataFrame or an iterable of rows, not {kind}")

    for role in roles:
        column = table.columns.get(role.name)
        if column and not role.may_be_empty and None in column.values:
            row = int(np.argmax(column.codes == column.values.index(None)))
            problem = f"the cell in column {column.name!r} is empty; fill it in or remove the row"
            raise table.row_error(row, problem)
    return table


def _read_frame(name: str, frame: "pd.DataFrame", roles: Sequence[Role]) -> Table:
    import pandas as pd

    index = frame.index
    if levels := [level for level in index.names if level is not None and level not in frame]:
        frame = frame.reset_index(levels)
    header: list[Hashable] = list(frame.columns)
    unnamed = header == list(range(len(header))) and not count_named(header, roles)
    if unnamed and sum(role.required for role in roles) <= len(header) <= len(roles):
        found = {role.name: at for at, role in enumerate(roles[: len(header)])}
    else:
        found = assign(name, header, roles)

    columns = {}
    for role, at in found.items():
        try:
            codes, found_values = frame.iloc[:, at].factorize(use_na_sentinel=False)
        except TypeError as error:
            raise TypeError(f"{name}: column {header[at]!r} cannot be used: {error}") from None
        distinct = cast("pd.Index[Any]", found_values)
        if role == "time" and distinct.dtype.kind in "mM":  # Only the order of times matters.
            distinct = pd.Index(distinct.to_series().rank(method="first").astype("Int64"))
        column = Column(str(header[at]), codes.astype(np.int64), distinct.tolist())
        plain = distinct.dtype.kind in "iuf" and not distinct.hasnans
        columns[role] = column if plain else column.merged(map(_cell, column.values))
    return Table(name, columns, lambda row: f"row {index[row]}", unused_names(header, found))


def _read_rows(name: str, source: Iterable[Any], roles: Sequence[Role]) -> Table:
    rows = list(source)
    if rows and all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(key for row in rows for key in row))
        found = assign(name, header, roles)
        cells = {role: [row.get(header[at]) for row in rows] for role, at in found.items()}
        unused = unused_names(header, found)
    else:
        cells, unused = _by_position(name, rows, roles), []
    columns = {}
    for role, values in cells.items():
        try:
            columns[role] = Column(role, *encode(map(_cell, values)))
        except TypeError as error:
            raise TypeError(f"{name}: a row's {role} cannot be used: {error}") from None
    return Table(name, columns, lambda row: f"row {row}", unused)


def _by_position(name: str, rows: list[Any], roles: Sequence[Role]) -> dict[str, list[Any]]:
    form = ", ".join(role.name if role.required else f"optional {role.name}" for role in roles)
    for role in roles:
        if role.chosen is not None:
            raise ValueError(f"`{role.name}=` names a column, but {name} has plain rows ({form})")
    width = least = sum(role.required for role in roles)
    for number, row in enumerate(rows):
        if isinstance(row, str | bytes | Mapping | Set) or not hasattr(row, "__len__"):
            raise TypeError(f"{name}, row {number}: expected ({form}), not {shown(row)}")
        if not least <= len(row) <= len(roles):
            raise ValueError(f"{name}, row {number}: expected ({form}), not {shown(row)}")
        if number and len(row) != width:
            raise ValueError(f"{name}, row {number}: {len(row)} values, but row 0 has {width}")
        width = len(row)
    return {role.name: [row[at] for row in rows] for at, role in enumerate(roles[:width])}


def _cell(value: Any) -> Any:
    """A plain Python value, or None for any way of saying that there is none."""
    if type(value) is int:
        return value
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64 | np.timedelta64):
        value = value.item()
    if isinstance(value, str):
        return value if value.strip() else None
    if isinstance(value, np.ndarray):
        return value  # Refused later, as unhashable.
    # NaN and NaT differ from themselves; pandas' NA answers every comparison with itself.
    differs = value != value
    return value if differs is False or differs is np.False_ else None
