"""The rules for numbers and arrays. Each error names the argument."""

import datetime
import decimal
import math
import numbers
import operator
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_ITEMS = 10_000_000
MAX_K = 10_000
MAX_COUNT = 2**63 - 1
# Sums of values, and the bounds made from them, must not overflow.
MAX_TOTAL = 1e307
# The usual types come first, since a test against an abstract class takes several times as long.
_INTEGERS = (int, numbers.Integral)
_REALS = (float, int, numbers.Real, decimal.Decimal)
# numpy calls a duration an integer, whatever its unit.
_NO_NUMBERS = (bool, np.timedelta64)


def integer(name: str, value: Any, *, low: int = 0, high: float = MAX_COUNT) -> int:
    if isinstance(value, _NO_NUMBERS) or not isinstance(value, _INTEGERS):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    whole = operator.index(value)
    if not low <= whole <= high:
        limit = f"at least {low}" if whole < low else f"at most {high:,}"
        raise ValueError(f"{name} must be {limit}, not {whole:,}")
    return whole


def count(name: str, value: Any, *, low: int = 0) -> int:
    """An integer that may be written as a float, such as 1e6."""
    is_whole = isinstance(value, float) and value.is_integer()
    return integer(name, int(value) if is_whole else value, low=low)


def number(name: str, value: Any, *, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, _NO_NUMBERS) or not isinstance(value, _REALS):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        real = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large a number") from None
    if math.isnan(real):
        raise ValueError(f"{name} must not be NaN")
    if not low <= real <= high:
        limit = f"at least {low:g}" if real < low else f"at most {high:g}"
        raise ValueError(f"{name} must be {limit}, not {real:g}")
    return real


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def is_sparse(value: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def as_array(name: str, value: Any) -> NDArray[Any]:
    """`value` as an array of real numbers, not copied if it is one."""
    if type(value) is np.ndarray and value.dtype.kind == "f":
        return value
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value.toarray() if is_sparse(value) else value)
        if array.dtype == object and all(
            isinstance(x, numbers.Number | np.bool_) and not isinstance(x, np.timedelta64)
            for x in array.flat
        ):
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        found = f"an array of {array.dtype}" if array.ndim else repr(value)
        raise TypeError(
            f"{name} must be an array of real numbers, not {found}{_culprit(name, array)}"
        )
    return array


def _culprit(name: str, array: NDArray[Any]) -> str:
    """The first entry that is no number, for the end of a message."""
    for index, entry in np.ndenumerate(array) if array.ndim and array.dtype.kind in "Om" else ():
        place = f"{name}[{', '.join(map(str, index))}]"
        if isinstance(entry, datetime.timedelta | np.timedelta64):
            return f": {place} is a duration, so give it in seconds"
        if not isinstance(entry, numbers.Number | np.bool_):
            is_missing = entry is None or repr(entry) in ("<NA>", "NaT")
            return f": {place} is {'missing' if is_missing else f'a {type(entry).__name__}'}"
    return ""


def as_table(name: str, value: Any) -> NDArray[Any]:
    """As `as_array`, but an error names the row that does not fit the first."""
    try:
        return as_array(name, value)
    except (TypeError, ValueError):
        value = np.asarray(value) if hasattr(value, "to_pylist") else value
        is_column = len(getattr(value, "shape", ())) == 1
        if not (is_column or isinstance(value, list | tuple)):
            raise
    # A pandas or Arrow column of vectors also comes here.
    rows = [as_array(f"row {index} of {name}", row) for index, row in enumerate(value)]
    for index, row in enumerate(rows):
        if row.shape != rows[0].shape:
            raise ValueError(
                f"row {index} of {name} has shape {row.shape}, but row 0 has {rows[0].shape}"
            )
    return np.array(rows)


def is_one_triangle(square: NDArray[Any]) -> bool:
    """Whether all cells on one side of the diagonal are zero, and none on the other side is."""
    for upper in (square, square.T):
        if len(upper) > 2 and upper[0, 1:].all() and not upper[1:, 0].any():
            return all(row[at + 1 :].all() and not row[:at].any() for at, row in enumerate(upper))
    return False


def check_shape(name: str, shape: tuple[int, ...], *expected: str | int) -> None:
    """An axis is given by its size, or by a name if any size but zero will do."""
    fits = len(shape) == len(expected) and all(
        size > 0 if isinstance(axis, str) else size == axis
        for size, axis in zip(shape, expected, strict=True)
    )
    if not fits:
        axes = ", ".join(map(str, expected)) + "," * (len(expected) == 1)
        empty = " with no empty axis" if 0 in shape else ""
        raise ValueError(f"{name} must have shape ({axes}){empty}, not {shape}")


def first_outside(values: Floats, low: float, high: float) -> tuple[int, str] | None:
    """The flat index of the first value that is not finite or out of range, and the complaint."""
    low, high = max(low, -sys.float_info.max), min(high, sys.float_info.max)
    flat = values.reshape(-1)
    # These find a NaN too, and take a fraction of the time of min and max on a short list.
    if flat.size == 0 or (low <= flat[flat.argmin()] and flat[flat.argmax()] <= high):
        return None
    index = int(np.argmin((low <= values) & (values <= high)))
    value = float(values.flat[index])
    if not math.isfinite(value):
        return index, f"is {'NaN' if math.isnan(value) else value}, but must be finite"
    rule = f"lie in [{low:g}, {high:g}]" if high <= 1 else f"be at least {low:g}"
    return index, f"is {value!r}, but must {rule}"


def floats(
    name: str, value: Any, *shape: str | int, low: float = -math.inf, high: float = math.inf
) -> Floats:
    """A checked, contiguous and read-only copy."""
    given = as_table(name, value) if len(shape) > 1 else as_array(name, value)
    check_shape(name, given.shape, *shape)
    array = np.array(given, dtype=np.float64, order="C")
    if found := first_outside(array, low, high):
        index = ", ".join(map(str, np.unravel_index(found[0], array.shape)))
        raise ValueError(f"{name}[{index}] {found[1]}")
    array.flags.writeable = False
    return array


def probabilities(name: str, value: Any, *shape: str | int) -> Floats:
    return floats(name, value, *shape, low=0, high=1)


def check_magnitude(name: str, magnitude: float) -> float:
    """Returns the `magnitude`, which no value of an objective passes, unless it is too large."""
    if not magnitude <= MAX_TOTAL:
        raise ValueError(f"{name} is so large that values would pass {MAX_TOTAL:g}: scale it down")
    return magnitude


def check_total(name: str, values: Floats, factor: float = 1) -> float:
    # Scaled down exactly for the sum, which would otherwise overflow with a warning.
    total = float(np.add.reduce(np.abs(values) * 2.0**-64, axis=None)) * 2.0**64
    return check_magnitude(name, total * factor)
