"""Tables that are in memory already: DataFrames, and rows."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from seqmax._labels import is_missing, plain

from .roles import Role
from .sheet import SAMPLE_ROWS, Sheet
from .table import Column, Table, encode, shown

if TYPE_CHECKING:
    import pandas as pd


def open_frame(name: str, frame: "pd.DataFrame") -> Sheet:
    import pandas as pd

    index = frame.index
    if levels := [level for level in index.names if level is not None and level not in frame]:
        frame = frame.reset_index(levels)
    header: list[Hashable] = list(frame.columns)

    def read(found: Mapping[str, int], labels: Collection[str]) -> Table:
        columns = {}
        for role, at in found.items():
            try:
                codes, found_values = frame.iloc[:, at].factorize(use_na_sentinel=False)
            except (TypeError, NotImplementedError) as error:
                raise TypeError(f"{name}: column {header[at]!r} cannot be used: {error}") from None
            distinct = cast("pd.Index[Any]", found_values)
            # Of a time that is not joined with a clock, only the order matters.
            if role == "time" and role not in labels and distinct.dtype.kind in "mM":
                distinct = pd.Index(distinct.to_series().rank(method="first").astype("Int64"))
            # A cost of 0.1 in single precision is taken as it prints, or ten would not fit in 1.
            if role == "cost" and str(distinct.dtype).lower() == "float32":
                distinct = pd.Index(
                    distinct.to_numpy("f4", na_value=np.nan).astype(str), dtype=float
                )
            column = Column(str(header[at]), codes.astype(np.int64), distinct.tolist())
            is_plain = distinct.dtype.kind in "iuf" and not distinct.hasnans
            columns[role] = column if is_plain else column.merged(map(_cell, column.values))
        return Table(name, columns, lambda row: f"row {index[row]}")

    sample = [list(map(_cell, row)) for row in frame.head(SAMPLE_ROWS).to_numpy(object).tolist()]
    is_numbered = bool(levels) or index.equals(pd.RangeIndex(len(index)))
    has_header = header != list(range(len(header)))
    return Sheet(name, header, sample, read, has_header, index=() if is_numbered else index)


def open_rows(name: str, source: Iterable[Any], roles: Sequence[Role]) -> Sheet:
    """Each row is a mapping, or a list of values."""
    rows = list(source)
    has_keys = bool(rows) and all(isinstance(row, Mapping) for row in rows)
    header: Sequence[Any]
    if has_keys:
        header = list(dict.fromkeys(key for row in rows for key in row))
    else:
        header = range(_width(name, rows, roles))

    def cells(rows: list[Any], key: Any) -> list[Any]:
        return [row.get(key) for row in rows] if has_keys else [row[key] for row in rows]

    def read(found: Mapping[str, int], _: Collection[str]) -> Table:
        columns = {}
        for role, at in found.items():
            try:
                values = map(_cell, cells(rows, header[at]))
                columns[role] = Column(str(header[at]) if has_keys else role, *encode(values))
            except TypeError as error:
                raise TypeError(f"{name}: a row's {role} cannot be used: {error}") from None
        return Table(name, columns, lambda row: f"row {row}")

    sample = zip(*(map(_cell, cells(rows[:SAMPLE_ROWS], key)) for key in header), strict=True)
    return Sheet(name, header, list(sample), read, has_header=has_keys)


def _width(name: str, rows: list[Any], roles: Sequence[Role]) -> int:
    form = ", ".join(role.name if role.required else f"optional {role.name}" for role in roles)
    width = least = sum(role.required for role in roles)
    has_choice = any(role.chosen is not None for role in roles)
    for number, row in enumerate(rows):
        if isinstance(row, str | bytes | Mapping | Set) or not hasattr(row, "__len__"):
            raise TypeError(f"{name}, row {number}: expected ({form}), not {shown(row)}")
        if len(row) < least or (len(row) > len(roles) and not has_choice):
            raise ValueError(f"{name}, row {number}: expected ({form}), not {shown(row)}")
        if number and len(row) != width:
            raise ValueError(f"{name}, row {number}: {len(row)} values, but row 0 has {width}")
        width = len(row)
    return width


def _cell(value: Any) -> Any:
    """A plain Python value, or None for any way of saying that there is none."""
    if type(value) is int:
        return value
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64 | np.timedelta64):
        value = value.item()
    value = plain(value)
    if isinstance(value, str):
        return value if value.strip() else None
    return None if is_missing(value) else value
