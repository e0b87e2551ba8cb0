"""Written dates.

pandas takes its format from the first value, and with `format="mixed"` reads 03/04 and 13/04 in
different orders. Here each different day and clock is rewritten as ISO 8601, under one order for
the column, and pandas parses that.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .table import Column, Indices, Table, encode

_Times = NDArray[np.datetime64]

_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_ISO = re.compile(r"0000-00-00([T ]00:00(:00(\.0+)?)?(?P<zone>Z|[+-]00:00)?)?")
_CLOCK_START = re.compile(r"(?<!\d)\d\d?:\d\d")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?!\d)\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(z\b|utc|gmt)?\s*([+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_MONTHS = "january february march april may june july august september october november december"
_FILLER = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|t|at|st|nd|rd|th")
_NOT_A_DATE = "is not a date; write dates like 2026-03-14 or 2026-03-14 09:30:00"


def read_dates(table: Table, column: Column, order: str | None) -> Indices:
    """A number for each of the column's values that rises with time."""
    texts = list(map(str, column.values))
    # Patterns are matched against shapes such as 00/00/0000 00:00, of which a column has few.
    shape_codes, shapes = encode("\0".join(texts).translate(_DIGITS_TO_ZERO).split("\0"))
    if len(shape_codes) != len(texts):
        raise table.value_error(column, ["\0" in text for text in texts].index(True), _NOT_A_DATE)
    if all(matches := list(map(_ISO.fullmatch, shapes))):
        zoned = np.array([bool(match and match["zone"]) for match in matches])[shape_codes]
        times = _parsed(texts)
    else:
        cuts = [at.start() if (at := _CLOCK_START.search(s)) else len(s) for s in shapes]
        times, zoned = _read_parts(table, column, *_split(texts, cuts, shape_codes), order)
    if (invalid := np.isnat(times)).any():
        raise table.value_error(column, int(np.argmax(invalid)), _NOT_A_DATE)
    if zoned.any() and not zoned.all():
        problem = "has no time zone, while others have one"
        raise table.value_error(column, int(zoned.argmin()), problem)
    return times.astype(np.int64)


def _parsed(iso_texts: Sequence[str]) -> _Times:
    """In UTC; NaT for a text that is no time."""
    times = pd.to_datetime(np.array(iso_texts, object), format="ISO8601", utc=True, errors="coerce")
    return times.tz_localize(None).to_numpy()


def _split(
    texts: list[str], cuts: list[int], shapes: Indices
) -> tuple[Iterable[str], Iterable[str]]:
    """Each text before its clock, and from it on. `cuts` says where that is in each shape."""
    heads = np.array([slice(cut) for cut in cuts])[shapes].tolist()
    tails = np.array([slice(cut, None) for cut in cuts])[shapes].tolist()
    return map(str.__getitem__, texts, heads), map(str.__getitem__, texts, tails)


def _read_parts(
    table: Table, column: Column, heads: Iterable[str], tails: Iterable[str], order: str | None
) -> tuple[_Times, NDArray[np.bool_]]:
    """The times, and which have a zone. Each different day and clock is read only once."""
    clock_codes, clock_texts = encode(tails)
    clocks, zoned, leftovers = zip(*map(_iso_clock, clock_texts), strict=True)
    if any(map(str.strip, leftovers)):
        heads = map(str.__add__, heads, map(leftovers.__getitem__, clock_codes.tolist()))
    day_codes, days = encode(heads)

    def refuse(day: int, problem: str) -> ValueError:
        return table.value_error(column, int(np.argmax(day_codes == day)), problem)

    readings = list(map(_readings, days))
    order = order or _settled_order(readings)
    for day, reading in enumerate(readings):
        if not days[day].strip():
            raise refuse(day, "has no date; if another column has it, pass `time=('DAY', 'CLOCK')`")
        if not reading:
            raise refuse(day, _NOT_A_DATE)
        if order is None and reading.get("dmy") != reading.get("mdy"):
            raise refuse(
                day,
                f"may be {reading['dmy']} or {reading['mdy']}, and no other date settles it; "
                "pass `date_order='dmy'` or `date_order='mdy'`",
            )
        if (order or "dmy") not in reading:
            raise refuse(day, f"is not a date in the column's order, {order or 'dmy'}")
    midnights = _parsed([reading[order or "dmy"] for reading in readings])[day_codes]
    offsets = (_parsed([f"1970-01-01{clock}" for clock in clocks]) - np.datetime64(0, "s"))[
        clock_codes
    ]
    times = midnights + offsets
    # Clocks in nanoseconds reach only from 1678 to 2262, and wrap around beyond.
    wrapped = abs(times.astype("M8[D]") - midnights.astype("M8[D]")) > np.timedelta64(2, "D")
    return np.where(wrapped, np.datetime64("NaT", "s"), times), np.array(zoned)[clock_codes]


def _settled_order(readings: list[dict[str, str]]) -> str | None:
    """The first date that can be read in only one way settles it."""
    for reading in readings:
        if len(orders := reading.keys() & {"dmy", "mdy"}) == 1:
            return orders.pop()
    return None


def _readings(text: str) -> dict[str, str]:
    """The ISO date that the text means under each order that makes sense of it."""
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
                readings[order] = date(int(year), int(month), int(day)).isoformat()
    if len(words[0]) == 4 and "ymd" in readings:
        return dict.fromkeys(("dmy", "mdy", "ymd"), readings["ymd"])
    if not "".join(words).isdecimal() and (named := readings.get("dmy") or readings.get("mdy")):
        return {"ymd": named, **readings, "dmy": named, "mdy": named}
    return readings


def _iso_clock(text: str) -> tuple[str, bool, str]:
    """The clock that the text starts with, whether it has a zone, and the text left over."""
    if not (found := _CLOCK.match(text)):
        return "", False, text
    hours, minutes, seconds, fraction, half, utc, offset = found.groups()
    hour = int(hours)
    if half and hour <= 12:
        hour = hour % 12 + (12 if half in "pP" else 0)
    zone = offset or ("Z" if utc else "")
    clock = f"T{hour:02}:{minutes}:{seconds or '00'}.{fraction or 0}{zone}"
    return clock, bool(zone), f" {text[found.end() :]}"
