"""Written dates.

General parsers guess value by value, and so read 03/04 and 13/04 in different orders. Here each
value is rewritten as ISO 8601 under one order for the column, and pandas parses that.
"""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .table import Column, Indices, Table, encode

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
    else:
        cuts = [at.start() if (at := _CLOCK_START.search(s)) else len(s) for s in shapes]
        texts, zoned = _as_iso(table, column, texts, np.array(cuts)[shape_codes].tolist(), order)
    times = pd.to_datetime(np.array(texts, object), format="ISO8601", utc=True, errors="coerce")
    if times.hasnans:
        raise table.value_error(column, int(np.argmax(times.isna())), _NOT_A_DATE)
    if zoned.any() and not zoned.all():
        problem = "has no time zone, while others have one"
        raise table.value_error(column, int(zoned.argmin()), problem)
    return times.tz_localize(None).to_numpy().astype(np.int64)


def _as_iso(
    table: Table, column: Column, texts: list[str], cuts: list[int], order: str | None
) -> tuple[list[str], NDArray[np.bool_]]:
    """The texts rewritten, and which have a zone. `cuts` says where each one's clock starts."""
    clock_codes, tails = encode(text[cut:] for text, cut in zip(texts, cuts, strict=True))
    clocks, zoned, leftovers = zip(*map(_iso_clock, tails), strict=True)
    parts = zip(texts, cuts, clock_codes.tolist(), strict=True)
    day_codes, days = encode(text[:cut] + leftovers[clock] for text, cut, clock in parts)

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
    iso_days = np.array([reading[order or "dmy"] for reading in readings], object)
    rewritten = iso_days[day_codes] + np.array(clocks, object)[clock_codes]
    return rewritten.tolist(), np.array(zoned)[clock_codes]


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
