"""The baselines that add one item at a time."""

import functools

import numpy as np
from numpy.typing import NDArray

from seqmax._problem import Labels, ObjectiveLike, Problem
from seqmax._result import Result
from seqmax._solvers.baseline import BATCH_CELLS, Baseline, Rows
from seqmax._solvers.limits import Clock, interruptible
from seqmax.objectives._labels import Items


def _add_best(run: Baseline, first_slot: int) -> bool:
    """Insert the best item at its best slot from `first_slot` on."""
    sequence, items = np.array(run.sequence, dtype=np.int32), run.problem.insertable(run.sequence)
    width, slots = len(sequence) + 1, len(sequence) + 1 - first_slot
    stretched = np.append(sequence, np.int32(0))

    def with_holes(holes: NDArray[np.intp]) -> Rows:
        columns = np.arange(width)
        return stretched[columns - (columns > holes[:, None])]

    # Copying rows is much quicker than making them, where all fit in one batch.
    templates = with_holes(np.arange(first_slot, width)) if slots * width <= BATCH_CELLS else None

    def rows(start: int, stop: int) -> Rows:
        item, slot = np.divmod(np.arange(start, stop), slots)
        batch = with_holes(first_slot + slot) if templates is None else templates.take(slot, axis=0)
        batch[np.arange(len(batch)), first_slot + slot] = items[item]
        return batch

    return run.advance(len(items) * slots, width, rows)


def _grow(run: Baseline, *, anywhere: bool) -> None:
    while len(run.sequence) < run.problem.k:
        if not _add_best(run, len(run.problem.prefix if anywhere else run.sequence)):
            break


@interruptible
def greedy(
    objective: ObjectiveLike,
    k: int,
    *,
    items: Items = None,
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Result:
    """k times, append the best item, the lowest index on ties. It never reorders.

    The arguments are those of `maximize`.
    """
    clock = Clock(time_limit)
    run = Baseline("greedy", Problem.of(objective, k, items, prefix, exclude), clock, progress)
    return run.solve(functools.partial(_grow, anywhere=False))


@interruptible
def generalized_greedy(
    objective: ObjectiveLike,
    k: int,
    *,
    items: Items = None,
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Result:
    """k times, make the best insertion: the lowest index on ties, then the earliest position.

    The arguments are those of `maximize`.
    """
    clock = Clock(time_limit)
    run = Baseline(
        "generalized_greedy", Problem.of(objective, k, items, prefix, exclude), clock, progress
    )
    return run.solve(functools.partial(_grow, anywhere=True))
