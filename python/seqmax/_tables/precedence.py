"""Count how many users had one item before another."""

from bisect import bisect_left

import numpy as np
from scipy.sparse import csr_array

from .table import Indices

# Pairs cost time; distinct pairs, which become edges, cost memory.
MAX_PAIRS = 3_000_000_000
MAX_EDGES = 40_000_000


def count_precedence(
    users: Indices, items: Indices, times: Indices, window: int | None, *, acyclic: bool
) -> "csr_array[np.float64]":
    """N_ij off the diagonal and N_i on it. Events are sorted by user, then time.

    The events that follow one event are a slice of the log. So a row of the matrix is a tally
    of a few slices, and the pairs themselves are never held in memory.
    """
    n = int(items.max()) + 1
    new_user = np.diff(users) != 0
    starts = _end_of_run(new_user | (np.diff(times) != 0))
    lengths = _end_of_run(new_user) - starts
    if window is not None:
        lengths = np.minimum(lengths, min(window, len(items)))
    capacity = _refuse_if_too_large(items, lengths, n) + n

    # Short slices of a small byte string are several times cheaper than those of an array.
    packed = items.astype(np.min_scalar_type(n))
    log, size = packed.tobytes(), packed.itemsize
    by_item = np.argsort(packed, kind="stable")
    firsts, lasts = size * starts[by_item], size * (starts + lengths)[by_item]
    bounds = np.concatenate([[0], np.cumsum(np.bincount(items))]).tolist()
    offsets = np.zeros(n + 1, np.int32)
    columns, counts = np.empty(capacity, np.int32), np.empty(capacity, np.float64)
    for item in range(n):
        own = slice(bounds[item], bounds[item + 1])
        spans = map(slice, firsts[own].tolist(), lasts[own].tolist())
        itself = packed[by_item[own]].tobytes()
        later = np.frombuffer(b"".join([itself, *map(log.__getitem__, spans)]), packed.dtype)
        successors, tally = _tally(later[later >= item] if acyclic else later, n)
        row = slice(offsets[item], offsets[item] + len(tally))
        columns[row], counts[row], offsets[item + 1] = successors, tally, row.stop
    return csr_array((counts[: offsets[n]], columns[: offsets[n]], offsets), shape=(n, n))


def _end_of_run(breaks: np.ndarray) -> Indices:
    """For each event, the index just past its run. `breaks[i]` ends a run after event i."""
    ends = np.append(np.flatnonzero(breaks), len(breaks)) + 1
    return np.repeat(ends, np.diff(ends, prepend=0))


def _tally(values: np.ndarray, n: int) -> tuple[Indices, Indices]:
    if len(values) * 16 < n:  # Sorting a few values beats scanning n counters.
        return np.unique(values, return_counts=True)
    counts = np.bincount(values)
    present = np.flatnonzero(counts)
    return present, counts[present]


def _refuse_if_too_large(items: Indices, lengths: Indices, n: int) -> int:
    """Return a bound on the number of edges, or raise with a window that would fit."""

    def most_edges(lengths: Indices) -> int:
        return int(np.minimum(np.bincount(items, lengths), n - 1).sum())

    def too_large(window: int) -> bool:
        within = np.minimum(lengths, window)
        return int(within.sum()) > MAX_PAIRS or most_edges(within) > MAX_EDGES

    longest = int(lengths.max())
    if not too_large(longest):
        return most_edges(lengths)
    windows = [step * 10**power for power in range(9) for step in (1, 2, 5)]
    fitting = windows[: bisect_left(windows, True, key=too_large)]
    narrow = f"`window={fitting[-1]}` to pair only nearby events, or " if fitting else ""
    raise ValueError(
        f"the log is too large to pair up: {int(lengths.sum()):,} pairs of events among "
        f"{n:,} items; pass {narrow}a higher `min_item_count=` to keep fewer items"
    )
