"""The native proposer, with the calls that it was told and the results that follow from them."""

import dataclasses
import math
import time
from collections.abc import Sequence
from typing import TypeAlias

from seqmax import _native
from seqmax._problem import Problem
from seqmax._result import Improvement, Result, StopReason, front_of
from seqmax._solvers.call_log import with_fresh_values
from seqmax._solvers.options import PathLike, Seed, choose_seed
from seqmax._solvers.proposing.call_file import Call, CallFile

Indices: TypeAlias = tuple[int, ...]


def open_file(path: PathLike, solver: str, problem: Problem) -> CallFile | None:
    if path is None:
        return None
    own = {"noisy": problem.internals.is_noisy, "item_count": len(problem.objective.items)}
    return CallFile(path, {"solver": solver, **problem.identity(), **own})


class Search:
    """`best` is the answer so far. For a noisy function, its value is the model's estimate."""

    def __init__(
        self,
        problem: Problem,
        start: Sequence[int],
        seed: Seed,
        file: CallFile | None,
        *,
        is_warm: bool = False,
    ) -> None:
        self.problem, self.seed = problem, choose_seed(seed, file)
        self.calls: list[Call] = []
        self.best: tuple[Indices, float] = (tuple(start), -math.inf)
        self._is_noisy = problem.internals.is_noisy
        self._proposer = _native.Proposer(
            problem.internals.native(),
            problem.feasible,
            start,
            warm=is_warm,
            noisy=self._is_noisy,
            seed=self.seed,
        )
        self._history: list[Improvement] = []
        self._best_by_length: dict[int, tuple[Indices, float]] = {}
        self.take_up(() if file is None else file.stored)

    def take_up(self, calls: Sequence[Call]) -> None:
        """Go on from the calls of an earlier process."""
        for call in calls:
            self.tell(call)
        self._started = time.perf_counter() - (calls[-1].seconds if calls else 0)

    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def ask(self) -> Indices | None:
        sequence = self._proposer.ask()
        return None if sequence is None else tuple(sequence)

    def expect(self, indices: Sequence[int]) -> None:
        """Take a sequence as asked."""
        self._proposer.expect(indices)

    def tell(self, call: Call) -> bool:
        """Return whether the answer has improved, or under noise whether it is another sequence."""
        self.calls.append(call)
        if call.is_fresh or not self._proposer.tell(call.indices, call.score):
            return False
        (old_indices, old_value), length = self.best, len(call.indices)
        if self._is_noisy:
            indices, estimate = self._proposer.best() or self.best
            self.best = (tuple(indices), estimate)
            is_news = estimate > -math.inf and (self.best[0] != old_indices or not self._history)
        else:
            if call.score > self._best_by_length.get(length, ((), -math.inf))[1]:
                self._best_by_length[length] = (call.indices, call.score)
                if (call.score, -length) > (old_value, -len(old_indices)):
                    self.best = (call.indices, call.score)
            is_news = call.score > old_value
        if is_news:
            count = len(self.calls)
            self._history.append(Improvement(self.best[1], count, count, call.seconds))
        return is_news

    def snapshot(self) -> Result:
        """The latest improvement, for `on_improve`."""
        return self.problem.snapshot(self.best[0], self._history[-1], self.seed)

    def result(self, reason: StopReason, best: tuple[Indices, float] | None = None) -> Result:
        (indices, value), labels = best or self.best, self.problem.internals.labels.labels
        front = front_of(self._best_by_length.values())
        count, traced = len(self.calls), self.calls[: _native.TRACED_CALLS]
        latest = Improvement(value, count, count, self.seconds())
        result = dataclasses.replace(
            self.problem.snapshot(indices, latest, self.seed),
            front=tuple((labels(each), worth) for each, worth in front or [(indices, value)]),
            history=tuple(self._history),
            trace=tuple(enumerate((call.score for call in traced), 1)),
            stop_reason=reason,
        )
        fresh = [call.score for call in self.calls if call.is_fresh and call.indices == indices]
        return with_fresh_values(result, fresh)
