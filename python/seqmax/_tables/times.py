"""Times, as numbers or dates. Only their order matters."""

import re
from contextlib import suppress
from datetime import timedelta

import numpy as np

from .dates import read_dates
from .numbers import is_number, read_numbers
from .table import Column, Indices, Table, encode

_MIDNIGHT = re.compile(r"[T ]00(:00){0,2}(\.0+)?(Z|[+-]\d\d:\d\d)?$")
_NO_DAYS = re.compile(r"^(0 days|1900-01-01|1899-12-3[01]|1970-01-01) ")


def read_times(table: Table, date_order: str | None, decimal: str | None) -> Indices:
    """For each row a rank: lower if earlier, equal if simultaneous."""
    if date_order not in (None, "dmy", "mdy", "ymd"):
        raise ValueError(f"`date_order=` must be 'dmy', 'mdy' or 'ymd', not {date_order!r}")
    column, *clock = table.parts("time")
    if clock:
        column = _joined(column, *clock)
    values = column.values

    # Whole numbers stay whole: a float cannot tell neighbouring nanoseconds apart.
    kinds = set(map(type, values))
    if kinds == {int} or (kinds == {str} and all(map(str.isdecimal, values))):
        with suppress(OverflowError, ValueError):
            return _ranks(np.fromiter(map(int, values), np.int64))[column.codes]
    if all(issubclass(kind, timedelta | np.timedelta64) for kind in kinds):
        return _ranks(np.array(values))[column.codes]
    if is_number(values[0]):
        return _ranks(read_numbers(table, column, decimal))

    return _ranks(read_dates(table, column, date_order))[column.codes]


def _joined(date: Column, clock: Column) -> Column:
    # A typed date has a clock of its own, at midnight. A typed clock may be a span of time.
    days = [_MIDNIGHT.sub("", str(day)) for day in date.values]
    clocks = [_NO_DAYS.sub("", str(_as_timedelta(time))) for time in clock.values]
    pairs = zip(date.codes.tolist(), clock.codes.tolist(), strict=True)
    texts = (f"{days[day]} {clocks[time]}" for day, time in pairs)
    return Column(f"{date.name} {clock.name}", *encode(texts))


def _as_timedelta(time: object) -> object:
    return time.astype("m8[us]").item() if isinstance(time, np.timedelta64) else time


def _ranks(values: np.ndarray) -> Indices:
    return np.unique(values, return_inverse=True)[1].astype(np.int64)
