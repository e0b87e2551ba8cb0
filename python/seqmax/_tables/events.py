"""From a log of who had what when, to each user's first events in order."""

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seqmax import _validation

from .ambiguities import warn_of_namesakes, warn_of_slips
from .assignment import assign
from .load import read_roles
from .roles import ITEM_NAMES, OTHER_ITEM_NAMES, Role
from .sheet import Reading
from .sources import open_sheet
from .table import Column, Indices, Source, Table
from .times import read_times

ITEM = (ITEM_NAMES, OTHER_ITEM_NAMES, "trackname songname itemname productname")
_USER = ("user userid", "username customer customerid visitor visitorid", "session sessionid")
_TIME = (
    "time timestamp date datetime",
    "ts eventtime createdat when",
    "eventdate playedat starttime endtime",
)
_ARTIST = "artist artistname artistid"


@dataclass(frozen=True)
class Selection:
    """Which events count, and how. `Graph.from_events` describes each."""

    min_item_count: int
    user_count: tuple[int, int | None] | None
    window: int | None
    ties: str
    smoothing: float
    acyclic: bool = False

    def __post_init__(self) -> None:
        _validation.integer("`min_item_count=`", self.min_item_count)
        if self.window is not None:
            _validation.integer("`window=`", self.window, low=1)
        if self.ties not in ("ignore", "file"):
            raise ValueError(f"`ties=` must be 'ignore' or 'file', not {self.ties!r}")
        if math.isinf(_validation.number("`smoothing=`", self.smoothing, low=0)):
            raise ValueError("`smoothing=` must be finite")
        _validation.flag("acyclic", self.acyclic)


@dataclass(frozen=True)
class EventLog:
    """The events that count, by user and then time, and an account of every row of the log."""

    codes: Indices
    """By event, the index of its item."""
    starts: Indices
    ends: Indices
    """By event, the range of those that follow it: the user's later ones, within the window."""
    selection: Selection
    items: list[Hashable]
    filtered_items: set[Hashable]
    users: int
    events: int
    skipped: int
    repeats: int
    of_rare_items: int
    of_other_users: int


def read_events(
    source: Source,
    reading: Reading,
    columns: tuple[Any, Any, Any],
    selection: Selection,
    date_order: str | None,
) -> EventLog:
    """`columns` are those of the user, the item and the time. See `Graph.from_events`."""
    fewest, most = _user_range(selection.user_count)
    min_item_count, acyclic = selection.min_item_count, selection.acyclic
    table = _read_log(source, reading, *columns)
    user_column, item_column = table.columns["user"], table.columns["item"]
    labels = item_column.values
    if not labels:
        raise ValueError(f"{table.name} has no rows")
    warn_of_slips(table, user_column.values, labels)
    times = np.arange(len(item_column.codes), dtype=np.int64)
    if "time" in table.columns:
        times = read_times(table, date_order, reading.decimal)
    users, items = _sorted_ranks(user_column.values)[user_column.codes], item_column.codes

    rows = np.argsort(users * (times.max() + 1) + times, kind="stable")
    firsts = np.unique((users * len(labels) + items)[rows], return_index=True)[1]
    rows = rows[np.sort(firsts)]
    distinct = len(rows)

    popularity = np.bincount(items[rows])
    rows = rows[popularity[items[rows]] >= min_item_count]
    if not (common := len(rows)):
        raise ValueError(
            f"`min_item_count={min_item_count}` leaves nothing of {table.name}: "
            f"its most popular item has {popularity.max()} users"
        )
    history = np.bincount(users[rows])[users[rows]]
    rows = rows[(fewest <= history) & (history <= most)]
    if not len(rows):
        raise ValueError(
            f"`user_count=` leaves nothing of {table.name}: "
            f"its users have {history.min()} to {history.max()} of the items kept"
        )

    kept = np.flatnonzero(np.bincount(items[rows]))
    keys = np.unique(items[rows], return_index=True)[1] if acyclic else _sorted_ranks(labels)[kept]
    kept = kept[np.argsort(keys)]
    position = np.zeros(len(labels), np.int64)
    position[kept] = np.arange(len(kept))
    moments = times[rows] if selection.ties == "ignore" else np.arange(len(rows))
    is_new_user = np.diff(users[rows]) != 0
    starts = _end_of_run(is_new_user | (np.diff(moments) != 0))
    window = min(selection.window or len(rows), len(rows))
    user_total = int(np.count_nonzero(np.bincount(users[rows])))
    kept_labels = [labels[code] for code in kept]
    return EventLog(
        codes=position[items[rows]],
        starts=starts,
        ends=np.minimum(_end_of_run(is_new_user), starts + window),
        selection=selection,
        items=kept_labels,
        filtered_items=set(labels).difference(kept_labels),
        users=user_total,
        events=len(items) + table.skipped,
        skipped=table.skipped,
        repeats=len(items) - distinct,
        of_rare_items=distinct - common,
        of_other_users=common - len(rows),
    )


def _read_log(source: Source, reading: Reading, user: Any, item: Any, time: Any) -> Table:
    """A `user` or `time` of False means that the log has none."""
    if isinstance(time, tuple | list) and len(time) > 2:
        raise ValueError("`time=` takes one column, or two for a date and a clock")
    alone = ", or pass `user=False` if the log is one person's"
    in_order = ", or pass `time=False` if the rows are in order of time"
    roles = [
        Role("user", user, _USER, otherwise=alone),
        Role("item", item, ITEM),
        Role("time", time, _TIME, is_label=False, otherwise=in_order),
    ]
    sheet, roles = open_sheet("table", source, [r for r in roles if r.chosen is not False], reading)
    # In a file the third column is as often a rating, and the item may come first.
    found = assign(sheet, roles, in_order=not sheet.is_file or reading.header is False)
    if "item+1" not in found and (artists := sheet.spare(found, _ARTIST)):
        found["artist"] = artists[0]
    table = read_roles(sheet, roles, found, reading)
    if "artist" in found:
        warn_of_namesakes(table, "item", table.columns["artist"])
    table = table.with_joined("user", "item", as_text=sheet.is_file)
    if user is False:
        everyone = Column("user", np.zeros_like(table.columns["item"].codes), [""])
        table = replace(table, columns={**table.columns, "user": everyone})
    return table


def _end_of_run(breaks: np.ndarray) -> Indices:
    """For each event, the index just past its run. `breaks[i]` ends a run after event i."""
    ends = np.append(np.flatnonzero(breaks), len(breaks)) + 1
    return np.repeat(ends, np.diff(ends, prepend=0))


def _sorted_ranks(labels: list[Any]) -> Indices:
    """Each label's place in sorted order, so that the order of rows does not matter.

    Ids read as text sort as numbers, as they would in a DataFrame.
    """
    keys = labels
    if all(isinstance(label, str) and label.isdecimal() for label in labels):
        keys = [(len(label.lstrip("0")), label.lstrip("0"), label) for label in labels]
    order = list(range(len(labels)))
    with suppress(TypeError):  # Labels that cannot be compared keep their order.
        order = sorted(order, key=keys.__getitem__)
    return np.argsort(order)


def _user_range(user_count: tuple[int, int | None] | None) -> tuple[int, float]:
    if user_count is None:
        return 0, math.inf
    if not isinstance(user_count, tuple | list) or len(user_count) != 2:
        raise TypeError(f"`user_count=` must be a pair (low, high), not {user_count!r}")
    low, high = _validation.integer("the low end of `user_count=`", user_count[0]), user_count[1]
    if high is None:
        return low, math.inf
    return low, _validation.integer("the high end of `user_count=`", high, low=low)
