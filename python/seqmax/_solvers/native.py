"""Runs a native solver, and makes a Result of how it ended."""

import contextlib
import os
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from seqmax import _native, _validation
from seqmax._checkpoint import Checkpoint
from seqmax._problem import Problem
from seqmax._progress import Progress
from seqmax._result import Improvement, Result, StopReason
from seqmax._solvers.limits import Clock, attach, reason_for

Seed: TypeAlias = "int | np.random.Generator | None"
OnImprove: TypeAlias = Callable[[Result], object] | None
PathLike: TypeAlias = str | os.PathLike[str] | None

_MAX_SEED = 2**64 - 1
# Drawn seeds fit a double, so that they survive any JSON reader.
_SEED_BITS = 53


def choose_seed(seed: Seed, checkpoint: Checkpoint | None = None) -> int:
    stored = None if checkpoint is None else checkpoint.seed
    if seed is None:
        chosen = secrets.randbits(_SEED_BITS) if stored is None else stored
    elif isinstance(seed, np.random.Generator):
        # A generator has moved on since it gave the stored seed, so it cannot be held to that.
        drawn = int(seed.integers(2**_SEED_BITS))
        chosen = drawn if stored is None else stored
    else:
        chosen = seed
    chosen = _validation.integer("seed", chosen, high=_MAX_SEED)
    if checkpoint is not None:
        if stored not in (None, chosen):
            raise ValueError(
                f"{checkpoint.name} is from another run: its seed is {stored}, not {chosen}"
            )
        checkpoint.seed = chosen
    return chosen


def _improvement(step: tuple[float, int, int, float], set_up: float) -> Improvement:
    """The native clock starts only after the set-up in Python."""
    value, evaluations, iterations, seconds = step
    return Improvement(value, evaluations, iterations, set_up + seconds)


@dataclass(frozen=True)
class NativeRun:
    name: str
    problem: Problem
    clock: Clock
    progress: bool | None
    seed: Seed = 0
    max_evaluations: int | None = None
    target: float | None = None
    on_improve: OnImprove = None
    checkpoint: PathLike = None

    def solve(
        self, start: Callable[[_native.Solver, int], _native.Outcome], **settings: Any
    ) -> Result:
        """`start` gets the solver and the seed. A checkpoint must agree on the `settings`.

        `start` must have no Python frame of its own, which a traceback would keep with the solver.
        """
        problem, objective = self.problem, self.problem.objective
        if self.on_improve is not None and not callable(self.on_improve):
            raise TypeError(f"on_improve must be callable, not {self.on_improve!r}")
        target = None if self.target is None else _validation.number("target", self.target)
        checkpoint = None
        if self.checkpoint is not None:
            identity = {"solver": self.name, **problem.identity(), **settings}
            checkpoint = Checkpoint(self.checkpoint, identity)
        seed = choose_seed(self.seed, checkpoint)
        resume = (
            None
            if checkpoint is None or checkpoint.body is None
            else (checkpoint.name, checkpoint.version, checkpoint.body)
        )
        with contextlib.closing(Progress(self.name, self.progress)) as bar:
            # In this order, so that set-up and the native run add up to no less than the limit.
            native = problem.internals.native()
            left, set_up = self.clock.remaining(), self.clock.elapsed()
            listeners = (
                bar.update if bar.enabled else None,
                self._listener(seed, set_up),
                checkpoint.save if checkpoint else None,
            )
            limits = (left, self.max_evaluations, target)
            outcome = start(
                _native.Solver(
                    native, objective.items, problem.feasible, limits, listeners, resume
                ),
                seed,
            )
        end = outcome.end
        result = self._result(outcome, seed, set_up)
        if isinstance(end, BaseException):
            # The traceback holds this frame, and a cycle through a native object is never freed.
            del outcome, native
            attach(end, result)
            raise end
        assert result is not None
        return result

    def _listener(
        self, seed: int, set_up: float
    ) -> Callable[[list[int], tuple[float, int, int, float]], object] | None:
        if (on_improve := self.on_improve) is None:
            return None

        def report(indices: list[int], step: tuple[float, int, int, float]) -> object:
            sequence = self.problem.internals.labels.labels(indices)
            latest = _improvement(step, set_up)
            snapshot = Result(
                sequence=sequence,
                indices=tuple(indices),
                value=latest.value,
                front=((sequence, latest.value),),
                history=(latest,),
                upper_bound=None,
                evaluations=latest.evaluations,
                iterations=latest.iterations,
                seconds=latest.seconds,
                seed=seed,
                stop_reason=StopReason.RUNNING,
                budgets=self.problem.budgets(indices),
            )
            # Only True stops, so that `lambda best: file.write(...)` does not.
            answer = on_improve(snapshot)
            return isinstance(answer, bool | np.bool_) and answer

        return report

    def _result(self, outcome: _native.Outcome, seed: int, set_up: float) -> Result | None:
        if (answer := outcome.answer) is None:
            return None
        (indices, value), end = answer, outcome.end
        return Result(
            sequence=self.problem.internals.labels.labels(indices),
            indices=tuple(indices),
            value=value,
            front=tuple(outcome.front),
            history=tuple(_improvement(step, set_up) for step in outcome.history),
            upper_bound=outcome.upper_bound,
            evaluations=outcome.evaluations,
            iterations=outcome.iterations,
            seconds=set_up + outcome.seconds,
            seed=seed if self.name in ("maximize", "gsemo") else None,
            stop_reason=reason_for(end) if isinstance(end, BaseException) else StopReason(end),
            budgets=self.problem.budgets(indices),
        )
