"""Weigh pairs and longer tuples of items by how many users had them in that order."""

import contextlib
from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from seqmax import _memory, _native, _validation
from seqmax._progress import Progress
from seqmax._validation import Floats

from .events import EventLog

# Pairs cost time; distinct pairs, which become edges, cost memory.
MAX_PAIRS = 3_000_000_000
MAX_EDGES = 40_000_000
# The items of all tuples together, and what each takes until the objective is built.
MAX_MEMBERS = 60_000_000
_MEMBER_BYTES = 50
# Counting recurses once for each item of a tuple.
MAX_ORDER = 1000


class _Level(NamedTuple):
    """The tuples of one length."""

    parents: NDArray[np.uint32]
    """For each, the index of its start among those that are one shorter."""
    lasts: NDArray[np.uint32]
    weights: Floats


def pair_weights(log: EventLog) -> "csr_array[np.float64]":
    """See `Graph.from_events`."""
    _refuse_too_many_pairs(log)
    singles, pairs = _levels(log, (2, 1), _validation.MAX_COUNT, progress=False)
    kept = pairs.parents < pairs.lasts if log.selection.acyclic else slice(None)
    starts = np.searchsorted(pairs.parents[kept], np.arange(len(log.items) + 1, dtype=np.uint32))
    edges = (pairs.weights[kept], pairs.lasts[kept].view(np.int32), starts.astype(np.int32))
    return csr_array(csr_array(edges, shape=(len(log.items),) * 2) + diags_array(singles.weights))


def tuple_weights(
    log: EventLog, order: int, min_count: int, *, progress: bool | None
) -> tuple[NDArray[np.uint32], NDArray[np.uint32], Floats]:
    """See `Hypergraph.from_events`. The items of all edges, where each ends, and their weights."""
    order = _validation.integer("`order=`", order, low=1, high=MAX_ORDER)
    min_count = min(_validation.integer("`min_count=`", min_count), log.users + 1)
    most = MAX_MEMBERS
    while not _memory.holds(2 * most * _MEMBER_BYTES):
        most //= 2
    levels = _levels(log, (order, min_count), most, progress=progress)
    tuples = [np.empty((1, 0), np.uint32)]
    for level in levels:
        tuples.append(np.column_stack([tuples[-1][level.parents], level.lasts]))
    lengths = np.repeat(np.arange(order, dtype=np.uint32) + 1, [len(each) for each in tuples[1:]])
    members = np.concatenate([each.reshape(-1) for each in tuples])
    weights = np.concatenate([level.weights for level in levels])
    return members, np.cumsum(lengths, dtype=np.uint32), weights


def _levels(
    log: EventLog, limits: tuple[int, int], most: int, *, progress: bool | None
) -> list[_Level]:
    """`limits` are the order and the least count, and `most` is for the items of all tuples."""
    events = [np.asarray(each, np.uint32) for each in (log.codes, log.starts, log.ends)]
    with contextlib.closing(Progress("counting", progress)) as bar:
        counted = _native.count_subsequences(events, *limits, most, bar.update)
    if counted is None:
        raise ValueError(
            f"the log has too many tuples for the memory, over {most // limits[0]:,} among "
            f"{len(log.items):,} items: pass a higher `min_count=` to keep only frequent ones, "
            "a `window=` to join only nearby events, or a higher `min_item_count=`"
        )
    levels, shorter = [], np.array([float(log.users)])
    for parents, lasts, counts in counted:
        levels.append(
            _Level(parents, lasts, counts / (shorter + float(log.selection.smoothing))[parents])
        )
        shorter = counts.astype(float)
    return levels


def _refuse_too_many_pairs(log: EventLog) -> None:
    """The error names a window that would fit."""
    lengths, n = log.ends - log.starts, len(log.items)

    def too_large(window: int) -> bool:
        within = np.minimum(lengths, window)
        most_edges = np.minimum(np.bincount(log.codes, within), n - 1).sum()
        return bool(within.sum() > MAX_PAIRS or most_edges > MAX_EDGES)

    if not too_large(int(lengths.max())):
        return
    windows = [step * 10**power for power in range(9) for step in (1, 2, 5)]
    fitting = windows[: bisect_left(windows, True, key=too_large)]
    narrow = f"`window={fitting[-1]}` to pair only nearby events, or " if fitting else ""
    raise ValueError(
        f"the log is too large to pair up: {int(lengths.sum()):,} pairs of events among "
        f"{n:,} items; pass {narrow}a higher `min_item_count=` to keep fewer items"
    )
