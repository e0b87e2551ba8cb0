"""The driver of the solvers that are written in Python: limits, batches and the answer so far."""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from seqmax import _native
from seqmax._problem import Problem
from seqmax._progress import Progress
from seqmax._result import Improvement, Result, StopReason, front_of
from seqmax._solvers.call_log import conclude
from seqmax._solvers.limits import Clock, reason_for
from seqmax._validation import Floats

Rows = NDArray[np.int32]

# The cells in a batch: enough to hide Python's overhead, and few enough to stay in the cache.
BATCH_CELLS = 1 << 17


class OutOfTimeError(Exception):
    pass


class Baseline:
    """A run of a baseline. The answer is the sequence that it last held."""

    def __init__(self, name: str, problem: Problem, clock: Clock, progress: bool | None) -> None:
        self.problem = problem
        self.native = problem.internals.native()
        self.sequence: tuple[int, ...] = problem.prefix
        self.value = -math.inf
        self.iterations = 0
        self.fraction = 0.0
        self.other_evaluations = 0
        self._clock, self._bar = clock, Progress(name, progress)
        self._scorer = _native.Scorer(self.native)
        self._held: list[tuple[tuple[int, ...], float]] = []
        self._history: list[Improvement] = []

    def solve(self, build: Callable[[Self], None], *, proves: bool = False) -> Result:
        """Let `build` do its work. If it `proves`, its finished answer is optimal."""
        reason, error = StopReason.COMPLETED, None
        self.native.open_logs()
        with contextlib.closing(self._bar):
            try:
                self.hold(self.sequence, self.score_one(self.sequence))
                build(self)
                if proves:
                    reason = StopReason.OPTIMAL if self.value > -math.inf else StopReason.EXHAUSTED
            except OutOfTimeError:
                reason = StopReason.TIME_LIMIT
            except BaseException as raised:
                reason, error = reason_for(raised), raised
        try:
            result = self._result(reason) if self._held else None
            return conclude(self.problem, self.native, result, error)
        finally:
            # A traceback holds this run, and a cycle through a native object is never freed.
            del self.native, self._scorer

    def remaining(self) -> float | None:
        return self._clock.remaining()

    def check_time(self) -> None:
        self._bar.update(max(self.fraction, self._clock.fraction()), self.value)
        if (remaining := self._clock.remaining()) is not None and remaining <= 0:
            raise OutOfTimeError

    def score_one(self, sequence: Sequence[int]) -> float:
        """Score one sequence, however little time is left."""
        values, error = self._scorer.score(np.array([sequence], dtype=np.int32))
        if error is not None:
            raise error
        return float(values[0])

    def score(self, rows: Rows, seen: Callable[[int, Floats], None], *, sort: bool = False) -> None:
        """Give `seen` each stretch of values with its first row, even if the run then ends."""
        sort_from, done = len(self.problem.prefix) if sort else None, 0
        while done < len(rows):
            self.check_time()
            # Coming back a few times a second keeps the progress bar moving.
            seconds = min(self._clock.remaining() or math.inf, 0.2)
            values, error = self._scorer.score(rows[done:], seconds, sort_from)
            if len(values):
                seen(done, values)
            if error is not None:
                raise error
            done += len(values)

    def advance(self, count: int, width: int, rows: Callable[[int, int], Rows]) -> bool:
        """Hold the best of `count` candidates, the first on ties, and return whether there was one.

        `rows(start, stop)` makes some of the candidates, which are scored in their best order. If
        the run ends midway, the best so far is held only where it is an improvement.
        """
        best, best_value = -1, -math.inf

        def seen(offset: int, values: Floats) -> None:
            nonlocal best, best_value
            if best < 0 or values.max() > best_value:
                best, best_value = start + offset + int(values.argmax()), float(values.max())

        finished = False
        try:
            for start in range(0, count, step := max(BATCH_CELLS // width, 1)):
                self.score(rows(start, min(start + step, count)), seen, sort=True)
            # A step from a feasible sequence to an infeasible one is not taken.
            finished = best >= 0 and (best_value > -math.inf or self.value == -math.inf)
        finally:
            if finished or best_value > self.value:
                self.iterations += 1
                self.hold(self.unpadded(rows(best, best + 1)[0], sort=True), best_value)
                self.fraction = len(self.sequence) / self.problem.k
        return finished

    def unpadded(self, row: Rows, *, sort: bool) -> list[int]:
        sequence: list[int] = row[row >= 0].tolist()
        return self.settled(sequence) if sort else sequence

    def settled(self, sequence: list[int]) -> list[int]:
        """With what follows the prefix in its best order."""
        fixed = len(self.problem.prefix)
        return sequence[:fixed] + self.native.best_order(sequence[fixed:])

    def offer(self, sequence: Sequence[int], value: float) -> None:
        """Put this on the front, and make it the answer if it is better or as good and shorter."""
        if (value, -len(sequence)) > (self.value, -len(self.sequence)):
            self.hold(sequence, value)
        else:
            self._held.append((tuple(sequence), value))

    def hold(self, sequence: Sequence[int], value: float) -> None:
        """Make this the answer."""
        self.sequence, self.value = tuple(sequence), value
        self._held.append((self.sequence, value))
        if value > (self._history[-1].value if self._history else -math.inf):
            self._history.append(
                Improvement(value, self._evaluations(), self.iterations, self._clock.elapsed())
            )

    def _evaluations(self) -> int:
        return self._scorer.evaluations + self.other_evaluations

    def _result(self, reason: StopReason) -> Result:
        labels = self.problem.internals.labels.labels
        front = front_of(self._held)
        front = [front[at] for at in _native.thinned([len(sequence) for sequence, _ in front])]
        return Result(
            sequence=labels(self.sequence),
            indices=self.sequence,
            value=self.value,
            front=tuple((labels(sequence), value) for sequence, value in front),
            history=tuple(self._history),
            upper_bound=self.value if reason == StopReason.OPTIMAL else None,
            evaluations=self._evaluations(),
            iterations=self.iterations,
            seconds=self._clock.elapsed(),
            seed=None,
            stop_reason=reason,
            budgets=self.problem.budgets(self.sequence),
        )
