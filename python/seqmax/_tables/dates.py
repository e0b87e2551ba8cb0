"""Written dates.

pandas takes its format from the first value, and with `format="mixed"` reads 03/04 and 13/04 in
different orders. Here a column has one order. Its values are sorted into shapes such as
00/00/0000 00:00, of which it has few. Clocks are then read by the places of their digits, and each
different day only once.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .table import Column, Indices, Table, encode

_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_CLOCK = re.compile(
    r"(?<!0)(?P<hour>00?):(?P<minute>00)(:(?P<second>00)([.,](?P<fraction>0{1,9})0*)?)?(?!0)"
    r"\s*((?P<half>[ap])\.?m\b\.?)?\s*(?P<utc>z\b|utc|gmt)?"
    r"\s*((?P<sign>[+-])(?P<zone_hour>00)(:?(?P<zone_minute>00))?)?",
    re.IGNORECASE,
)
_MONTHS = "january february march april may june july august september october november december"
_FILLER = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|t|at|st|nd|rd|th")
_NOT_A_DATE = "is not a date; write dates like 2026-03-14 or 2026-03-14 09:30:00"
# A day, a month and a year have no more.
_MOST_DIGITS = 8


class _Shape:
    """The values that differ only in their digits."""

    def __init__(self, text: str, codes: Indices, letters: NDArray[Any], starts: Indices) -> None:
        self.text, self.codes, self.clock = text, codes, _CLOCK.search(text)
        self._letters, self._starts = letters, starts[codes]
        self.is_zoned = bool(self.clock and (self.clock["utc"] or self.clock["sign"]))
        self._cut = self.clock.span() if self.clock else (0, 0)
        outside = [*range(self._cut[0]), *range(self._cut[1], len(text))]
        self.day_digits = [at for at in outside if text[at] == "0"]

    def number(self, places: list[int] | range) -> Indices:
        number = np.zeros(len(self.codes), np.int64)
        for place in places:
            number *= 10
            number += self._letters[self._starts + place] - ord("0")
        return number

    def without_clock(self, text: str) -> str:
        return f"{text[: self._cut[0]]} {text[self._cut[1] :]}"

    def read_clock(self) -> tuple[Indices, Indices, NDArray[np.bool_]]:
        """Seconds after midnight in UTC, nanoseconds, and whether there is such a time."""
        found = self.clock
        spans = {name: found.span(name) if found else (0, 0) for name in _CLOCK.groupindex}
        hour, minute, second, fraction, zone_hour, zone_minute = (
            self.number(range(*spans[name]))
            for name in ("hour", "minute", "second", "fraction", "zone_hour", "zone_minute")
        )
        if found and found["half"]:
            hour = np.where(hour <= 12, hour % 12 + 12 * (found["half"] in "pP"), hour)
        ahead = (3600 * zone_hour + 60 * zone_minute) * (
            -1 if found and found["sign"] == "-" else 1
        )
        is_valid = (hour < 24) & (minute < 60) & (second <= 60) & (zone_hour < 24)
        nanoseconds = fraction * 10 ** (9 - len(range(*spans["fraction"])))
        return 3600 * hour + 60 * minute + second - ahead, nanoseconds, is_valid


def _shapes(texts: list[str]) -> Iterator[_Shape]:
    """In order of first appearance."""
    whole = "".join(texts)
    zeroed, lengths = whole.translate(_DIGITS_TO_ZERO), np.fromiter(map(len, texts), np.int64)
    ends = np.cumsum(lengths)
    starts, first = ends - lengths, zeroed[: ends[0]]
    if (lengths == len(first)).all() and zeroed == first * len(texts):
        codes, shapes = np.zeros(len(texts), np.int64), [first]
    else:
        codes, shapes = encode(map(zeroed.__getitem__, map(slice, starts.tolist(), ends.tolist())))
    # One number for each letter, and as small a one as will do.
    encoding, kind = ("ascii", np.uint8) if whole.isascii() else ("utf-32-le", np.uint32)
    letters = np.frombuffer(whole.encode(encoding, "replace"), kind)
    by_shape, bounds = np.argsort(codes, kind="stable"), np.cumsum([0, *np.bincount(codes)])
    for at, shape in enumerate(shapes):
        yield _Shape(shape, by_shape[bounds[at] : bounds[at + 1]], letters, starts)


def read_dates(table: Table, column: Column, order: str | None) -> Indices:
    """A number for each of the column's values that rises with time."""
    texts = list(map(str, column.values))
    days, seconds, nanoseconds = np.zeros((3, len(texts)), np.int64)
    is_zoned = np.zeros(len(texts), np.bool_)
    # For each different day, its readings and the first value that has it.
    readings: list[dict[str, date]] = []
    examples: list[int] = []
    for shape in _shapes(texts):
        codes = shape.codes
        seconds[codes], nanoseconds[codes], is_valid = shape.read_clock()
        is_zoned[codes] = shape.is_zoned
        if not shape.without_clock(shape.text).strip():
            advice = "if another column has it, pass `time=('DAY', 'CLOCK')`"
            raise table.value_error(column, codes[0], f"has no date; {advice}")
        if not is_valid.all() or len(shape.day_digits) > _MOST_DIGITS:
            raise table.value_error(column, codes[is_valid.argmin()], _NOT_A_DATE)
        numbers = pd.factorize(shape.number(shape.day_digits))[0]
        days[codes], firsts = len(examples) + numbers, ~pd.Index(numbers).duplicated()
        for code in codes[firsts].tolist():
            examples.append(code)
            readings.append(_readings(shape.without_clock(texts[code])))
            if not readings[-1]:
                raise table.value_error(column, code, _NOT_A_DATE)
    ordinals = _in_one_order(table, column, dict(zip(examples, readings, strict=True)), order)
    if is_zoned.any() and not is_zoned.all():
        problem = "has no time zone, while others have one"
        raise table.value_error(column, int(is_zoned.argmin()), problem)
    seconds += 86_400 * ordinals[days]
    if not nanoseconds.any():
        return seconds
    # Nanoseconds themselves would overflow after three centuries.
    return np.unique(seconds, return_inverse=True)[1] * 10**9 + nanoseconds


def _in_one_order(
    table: Table, column: Column, readings: dict[int, dict[str, date]], order: str | None
) -> Indices:
    """Each day's number in the calendar. `readings` are by the code of a value."""
    # The first date that can be read in only one way settles it.
    orders = (readings[code].keys() & {"dmy", "mdy"} for code in sorted(readings))
    order = order or next((each.pop() for each in orders if len(each) == 1), None)
    for code, reading in sorted(readings.items()):
        if order is None and reading.get("dmy") != reading.get("mdy"):
            problem = (
                f"may be {reading['dmy']} or {reading['mdy']}, and no other date settles it; "
                "pass `date_order='dmy'` or `date_order='mdy'`"
            )
            raise table.value_error(column, code, problem)
        if (order or "dmy") not in reading:
            problem = f"is not a date in the column's order, {order or 'dmy'}"
            raise table.value_error(column, code, problem)
    return np.array([reading[order or "dmy"].toordinal() for reading in readings.values()])


def _readings(text: str) -> dict[str, date]:
    """The date that the text means under each order that makes sense of it."""
    words = [w for w in re.findall(r"\d+|[^\W\d]+", text.lower()) if not _FILLER.fullmatch(w)]
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    if len(words) != 3:
        return {}
    readings = {}
    for order in ("dmy", "mdy", "ymd"):
        day, month, year = (words[order.index(part)] for part in "dmy")
        for number, name in enumerate(_MONTHS.split(), 1):
            if len(month) >= 3 and name.startswith(month):
                month = str(number)
        if len(year) == 2:
            year = ("19" if year >= "69" else "20") + year
        if len(year) == 4 and len(month) <= 2 and len(day) <= 2:
            with suppress(ValueError):
                readings[order] = date(int(year), int(month), int(day))
    if len(words[0]) == 4 and "ymd" in readings:
        return dict.fromkeys(("dmy", "mdy", "ymd"), readings["ymd"])
    if not "".join(words).isdecimal() and (named := readings.get("dmy") or readings.get("mdy")):
        return {"ymd": named, **readings, "dmy": named, "mdy": named}
    return readings
