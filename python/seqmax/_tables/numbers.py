"""Numbers as people write them."""

import math
import re
import unicodedata
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax._units import clock_seconds

from .table import Column, Table


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands} ']\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_BIT = re.compile(r"[01]([.,]0{1,2}|([.,]0*)?e[+-]?0+)?")
_TRUTHS = {
    **dict.fromkeys(("true", "t", "yes", "y", "x", "\u2713"), True),
    **dict.fromkeys(("false", "f", "no", "n", "-", ""), False),
}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def is_number(value: object) -> bool:
    if isinstance(value, str):
        return any(pattern.fullmatch(_plain(value)) for pattern in _PATTERNS.values())
    return isinstance(value, Real | Decimal)


def truth(value: object) -> bool | None:
    """What a cell says, if it is a way of saying yes or no. An empty one says no."""
    if isinstance(value, str):
        text = value.strip().casefold()
        return text[0] == "1" if _BIT.fullmatch(text) else _TRUTHS.get(text)
    if value is None or (isinstance(value, Real) and value in (0, 1)):
        return bool(value)
    return None


def read_numbers(
    table: Table, column: Column, decimal: str | None, *, takes_clocks: bool = False
) -> NDArray[np.float64]:
    """The finite number in each row. One decimal mark holds for the whole column."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"`decimal=` must be '.' or ',', not {decimal!r}")
    if (ready := _ready_numbers(table, column.values, decimal)) is not None:
        return ready[column.codes]
    column = column.merged(column.values)
    values = [_plain(value) if isinstance(value, str) else value for value in column.values]
    if takes_clocks and None not in (seconds := [clock_seconds(str(each)) for each in values]):
        return np.array(seconds)[column.codes]
    mark = decimal or _decimal_mark(table, column, values)
    numbers = np.empty(len(values))
    for code, value in enumerate(values):
        if isinstance(value, str) and _PATTERNS[mark].fullmatch(value):
            value = value.translate(_TO_PYTHON[mark])
        elif not is_number(value):
            raise table.value_error(column, code, "is not a number")
        elif isinstance(value, str):
            raise table.value_error(column, code, f"does not use the column's decimal {mark!r}")
        try:
            numbers[code] = number = float(value)
        except OverflowError:
            number = math.inf
        if not math.isfinite(number):
            raise table.value_error(column, code, "is not a finite number")
    return numbers[column.codes]


def read_weights(
    table: Table, decimal: str | None, *, limits: tuple[float, float] = (0, math.inf)
) -> NDArray[np.float64]:
    """The weight column. Its range is checked here so that the message can name the line."""
    column = table.columns["weight"]
    weights = read_numbers(table, column, decimal)
    if (weights < limits[0]).any():
        raise table.value_error(column, column.codes[np.argmax(weights < limits[0])], "is negative")
    if (weights > limits[1]).any():
        problem = "is above 1, but `combine='coverage'` takes weights as probabilities"
        raise table.value_error(column, column.codes[np.argmax(weights > limits[1])], problem)
    return weights


def _ready_numbers(
    table: Table, values: list[Any], decimal: str | None
) -> NDArray[np.float64] | None:
    """The quick way, for a column with nothing to settle and nothing to report."""
    kinds = set(map(type, values))
    points = kinds == {str} and decimal != "," and table.separator != ";"
    if kinds <= {int, float} or (points and "_" not in "".join(values)):
        with suppress(ValueError, OverflowError):
            numbers = np.fromiter(map(float, values), np.float64)
            return numbers if np.isfinite(numbers).all() else None
    return None


def _decimal_mark(table: Table, column: Column, values: list[object]) -> str:
    """The first value that can be read in only one way settles it."""
    ambiguous: dict[str, int] = {}
    for code, value in enumerate(values):
        if isinstance(value, str) and ("." in value or "," in value):
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(value)]
            if len(marks) == 1:
                return marks[0]
            if marks:
                ambiguous.setdefault("." if "." in value else ",", code)
    usual, other = (",", ".") if table.separator == ";" else (".", ",")
    if other in ambiguous:
        problem = (
            f"is ambiguous, as {other!r} may mark decimals or thousands; "
            "pass `decimal='.'` or `decimal=','`"
        )
        raise table.value_error(column, ambiguous[other], problem)
    return usual


def _plain(text: str) -> str:
    if not text.isascii():
        # Only width and spaces are folded: full NFKC would read ten squared as 102.
        text = "".join(
            unicodedata.normalize("NFKC", char) if char.isspace() or char > "\uff00" else char
            for char in text.replace("\u2212", "-").replace("\u2019", "'")
        )
    return text.strip()
