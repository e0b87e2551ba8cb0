"""The optimum by enumeration."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from seqmax._problem import Labels, ObjectiveLike, Problem
from seqmax._result import Result
from seqmax._solvers.baseline import BATCH_CELLS, Baseline, Rows
from seqmax._solvers.limits import Clock, interruptible
from seqmax._validation import Floats
from seqmax.objectives._labels import Items

# About an hour's worth either way.
_MOST_NATIVE = 10**10
_MOST_CALLS = 10**9


def _count(items: int, longest: int, *, sets: bool, repeats: bool) -> int:
    total = of_length = 1
    for length in range(longest):
        if sets:
            of_length = of_length * (items + length if repeats else items - length) // (length + 1)
        else:
            of_length *= items if repeats else items - length
        total += of_length
    return total


def _tails(
    items: list[int], length: int, *, sets: bool, repeats: bool
) -> Iterator[tuple[int, ...]]:
    if sets:
        return (itertools.combinations_with_replacement if repeats else itertools.combinations)(
            items, length
        )
    return (
        itertools.product(items, repeat=length)
        if repeats
        else itertools.permutations(items, length)
    )


def _score_batch(run: Baseline, rows: Rows, *, sets: bool) -> None:
    values = np.full(len(rows), -math.inf)

    def seen(offset: int, stretch: Floats) -> None:
        values[offset : offset + len(stretch)] = stretch
        run.iterations += len(stretch)

    # Once a batch and not once a stretch, whose length depends on the clock: the history must not.
    try:
        run.score(rows, seen, sort=sets)
    finally:
        if values[best := int(values.argmax())] > run.value:
            run.hold(run.unpadded(rows[best], sort=sets), float(values[best]))


def _enumerate(run: Baseline) -> None:
    problem, fixed = run.problem, len(run.problem.prefix)
    items = problem.insertable(problem.prefix).tolist()
    kind = {"sets": run.native.order != "free", "repeats": problem.objective.repeats}
    total = _count(len(items), problem.k - fixed, **kind)
    for length in range(1, problem.k - fixed + 1):
        cells, size = (
            itertools.chain.from_iterable(_tails(items, length, **kind)),
            max(BATCH_CELLS // (fixed + length), 1),
        )
        while (tails := np.fromiter(itertools.islice(cells, size * length), np.int32)).size:
            rows = np.empty((len(tails) // length, fixed + length), dtype=np.int32)
            rows[:, :fixed], rows[:, fixed:] = problem.prefix, tails.reshape(-1, length)
            _score_batch(run, rows, sets=kind["sets"])
            run.fraction = run.iterations / total


@interruptible
def exhaustive(
    objective: ObjectiveLike,
    k: int,
    *,
    items: Items = None,
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Result:
    """Score every sequence, or every set where the best order is known. The shortest wins ties.

    It refuses more than 10^10 of them, or 10^9 for a callback. The arguments are those of
    `maximize`.
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude)
    run, objective = Baseline("exhaustive", problem, clock, progress), problem.objective
    choices, longest = len(problem.insertable(problem.prefix)), problem.k - len(problem.prefix)
    total = _count(choices, longest, sets=run.native.order != "free", repeats=objective.repeats)
    if total > (_MOST_CALLS if objective._runs_user_code else _MOST_NATIVE):
        shown = f"{total:,}" if total < 10**30 else f"about 10^{math.log10(total):.0f}"
        raise ValueError(
            f"k = {k} leaves {shown} sequences, too many for exhaustive: use exact or maximize"
        )
    return run.solve(_enumerate, proves=True)
