"""Amounts that have a unit or a precision of their own: durations, and floats of few digits."""

import datetime
import re
from typing import Any, NamedTuple

import numpy as np

from seqmax import _validation

_DURATIONS = (datetime.timedelta, np.timedelta64)
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:\.\d+)?)", re.ASCII
)


class Unit(NamedTuple):
    is_time: bool = False
    """Whether they were durations, and are now seconds."""
    rounding: float = 0.0
    """Their relative error, if they had less than double precision."""


def clock_seconds(text: str) -> float | None:
    """Of a duration such as 3:45 or 1:03:45, or 0 days 00:03:45 as pandas writes it."""
    if not (parts := _CLOCK.fullmatch(text)):
        return None
    days, hours, minutes, seconds = map(float, parts.groups("0"))
    return 60 * (60 * (24 * days + hours) + minutes) + seconds


def _seconds(durations: Any) -> Any:
    is_python = isinstance(durations, datetime.timedelta)
    return durations / (datetime.timedelta(seconds=1) if is_python else np.timedelta64(1, "s"))


def plain_amounts(name: str, given: Any) -> tuple[Any, Unit]:
    """A number or an array, with any durations as seconds. The caller checks all else."""
    try:
        array = given if _validation.is_sparse(given) else np.asarray(given)
    except (ValueError, TypeError):
        return given, Unit()
    has_objects = array.dtype == object and any(isinstance(it, _DURATIONS) for it in array.flat)
    if has_objects and not all(isinstance(each, _DURATIONS) for each in array.flat):
        raise TypeError(f"{name} has durations and other values, or one that is missing")
    if has_objects or array.dtype.kind == "m":
        try:
            seconds = np.vectorize(_seconds, [float])(array) if has_objects else _seconds(array)
        except TypeError:
            raise TypeError(f"{name} is in months or years, which have no one length") from None
        return seconds[()], Unit(is_time=True)
    # Whole numbers are exact in any precision.
    if array.dtype.kind == "f" and array.itemsize < 8 and (array != np.round(array)).any():
        return given, Unit(rounding=float(np.finfo(array.dtype).eps) / 2)
    return given, Unit()


def common_rounding(units: dict[str, Unit]) -> float:
    """The total of some named amounts that are compared, so that all or none must be durations."""
    times = [name for name, unit in units.items() if unit.is_time]
    if times and (bare := [name for name in units if name not in times]):
        raise TypeError(
            f"{times[0]} is a duration, but {bare[0]} has no unit: give all as timedeltas, "
            "or all as numbers in one unit"
        )
    return sum(unit.rounding for unit in units.values())
