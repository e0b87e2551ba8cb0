"""Written dates.

General parsers guess value by value, and so read 03/04 and 13/04 in different orders. Here each
value is rewritten as ISO 8601 under one order for the column, and pandas parses that.
"""

import re
from contextlib import suppress
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from .table import Column, Indices, Table

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?")
_CLOCK = re.compile(
    r"(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?!\d)\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(z\b|utc|gmt)?\s*([+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_MONTHS = "january february march april may june july august september october november december"
_FILLER = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|t|at|st|nd|rd|th")
_NOT_A_DATE = "is not a date; write dates like 2026-03-14 or 2026-03-14 09:30:00"


def read_dates(table: Table, column: Column, order: str | None) -> Indices:
    """A number for each of the column's values that rises with time."""
    texts = [str(value).strip() for value in column.values]
    zoned = np.zeros(len(texts), bool)
    readings = cache(_readings)
    undecided: list[tuple[int, dict[str, str], str]] = []
    for code, text in enumerate(texts):
        if iso := _ISO.fullmatch(text):
            zoned[code] = iso[1] is not None
            continue
        clock = ""
        if found := _CLOCK.search(text):
            clock, zoned[code] = _iso_clock(found), bool(found[6] or found[7])
            text = f"{text[: found.start()]} {text[found.end() :]}"
            if not text.strip():
                problem = "has no date; if another column has it, pass `time=('DATE', 'CLOCK')`"
                raise table.value_error(column, code, problem)
        if not (days := readings(text)):
            raise table.value_error(column, code, _NOT_A_DATE)
        undecided.append((code, days, clock))

    order = order or _settle_order(table, column, undecided)
    for code, days, clock in undecided:
        if order not in days:
            raise table.value_error(column, code, f"is not a date in the column's order, {order}")
        texts[code] = days[order] + clock

    times = pd.to_datetime(pd.Index(texts), format="ISO8601", utc=True, errors="coerce")
    if times.hasnans:
        raise table.value_error(column, int(np.argmax(times.isna())), _NOT_A_DATE)
    if zoned.any() and not zoned.all():
        problem = "has no time zone, while others have one"
        raise table.value_error(column, int(zoned.argmin()), problem)
    return times.tz_localize(None).to_numpy().astype(np.int64)


def _settle_order(table: Table, column: Column, rows: list[tuple[int, dict[str, str], str]]) -> str:
    """The first date that can be read in only one way settles it."""
    for _, days, _ in rows:
        if len(orders := days.keys() & {"dmy", "mdy"}) == 1:
            return orders.pop()
    for code, days, _ in rows:
        if days.get("dmy") != days.get("mdy"):
            problem = (
                f"may be {days['dmy']} or {days['mdy']}, and no other date settles it; "
                "pass `date_order='dmy'` or `date_order='mdy'`"
            )
            raise table.value_error(column, code, problem)
    return "dmy"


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


def _iso_clock(found: re.Match[str]) -> str:
    hours, minutes, seconds, fraction, half, utc, offset = found.groups()
    hour = int(hours)
    if half and hour <= 12:
        hour = hour % 12 + (12 if half in "pP" else 0)
    zone = offset or ("Z" if utc else "")
    return f"T{hour:02}:{minutes}:{seconds or '00'}.{fraction or 0}{zone}"
