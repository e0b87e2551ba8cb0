"""The optimum by enumeration."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from seqmax._labels import Items
from seqmax._problem import Constraints, Labels, ObjectiveLike, Problem
from seqmax._result import Result
from seqmax._solvers.baseline import BATCH_CELLS, Baseline, Rows
from seqmax._solvers.limits import Clock, interruptible
from seqmax._validation import Floats

# About an hour's worth either way.
_MOST_NATIVE = 10**10
_MOST_CALLS = 10**9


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


def _score_batch(run: Baseline, rows: Rows, best: float, *, sets: bool) -> float:
    """Offer the best of the rows if it beats `best`, and return the higher of the two."""
    values = np.full(len(rows), -math.inf)

    def seen(offset: int, stretch: Floats) -> None:
        values[offset : offset + len(stretch)] = stretch
        run.iterations += len(stretch)

    # Once a batch and not once a stretch, whose length depends on the clock: the history must not.
    try:
        run.score(rows, seen, sort=sets)
    finally:
        if values[top := int(values.argmax())] > best:
            best = float(values[top])
            run.offer(run.unpadded(rows[top], sort=sets), best)
    return best


def _enumerate(run: Baseline) -> None:
    problem, fixed = run.problem, len(run.problem.prefix)
    items, feasible = problem.insertable(problem.prefix).tolist(), problem.feasible
    kind = {"sets": feasible.order != "free", "repeats": problem.objective.repeats}
    total, listed = feasible.count_sequences()[0], 0
    # A start other than the prefix is met again in its turn.
    best = run.value if run.sequence == problem.prefix else -math.inf
    for length in range(max(feasible.min_length - fixed, 1), problem.k - fixed + 1):
        cells, size = (
            itertools.chain.from_iterable(_tails(items, length, **kind)),
            max(BATCH_CELLS // (fixed + length), 1),
        )
        while (tails := np.fromiter(itertools.islice(cells, size * length), np.int32)).size:
            rows = np.empty((len(tails) // length, fixed + length), dtype=np.int32)
            rows[:, :fixed], rows[:, fixed:] = problem.prefix, tails.reshape(-1, length)
            listed += len(rows)
            run.check_time()
            if problem.constraints:
                rows = rows[feasible.accepts(rows)]
            if len(rows):
                best = _score_batch(run, rows, best, sets=kind["sets"])
            run.fraction = listed / total


@interruptible
def exhaustive(
    objective: ObjectiveLike,
    k: int | None = None,
    *,
    items: Items = None,
    constraints: Constraints = (),
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Result:
    """Score every feasible sequence, or every set where the best order is known.

    The shortest sequence wins a tie.

    Args:
        objective: One of `seqmax.objectives`, or a function of a tuple of labels.
        k: The most items in the answer. It may be left out where something else ends the sequence.
        items: With a function: the labels to choose from, or their count.
        constraints: A list of `seqmax.constraints`.
        prefix: Labels that must come first. They count toward k.
        exclude: Labels that must not appear.
        time_limit: Seconds from this call.
        progress: Whether to show a bar. By default, long runs do on a terminal or in a notebook.

    Returns:
        A sequence that is proved optimal, unless the time ran out.

    Raises:
        InfeasibleError: If no sequence obeys the constraints.
        ValueError: If there are over 10^10 sequences, or over 10^9 for your own function.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> seqmax.exhaustive(lambda items: sum(items) % 7, k=2, items=5).value
        6.0
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude, constraints, clock.remaining)
    count, exponent = problem.feasible.count_sequences()
    if exponent or count > (_MOST_CALLS if problem.internals.runs_user_code else _MOST_NATIVE):
        is_exact = not exponent and count < 2**53
        shown = f"{count:,.0f}" if is_exact else f"about 10^{math.log10(count) + exponent:.0f}"
        raise ValueError(
            f"k = {problem.k} leaves {shown} sequences, too many for exhaustive: "
            "use exact or maximize"
        )
    start = problem.find_start(clock.remaining, persistent=True)
    run = Baseline("exhaustive", problem, clock, progress)
    run.sequence = tuple(run.settled(start) if problem.feasible.order != "free" else start)
    return run.solve(_enumerate, proves=True)
