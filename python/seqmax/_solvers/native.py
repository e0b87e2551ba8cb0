"""Runs a native solver, and makes a Result of how it ended."""

import contextlib
import functools
from collections.abc import Callable
from typing import Any, TypeAlias

from seqmax import _native
from seqmax._checkpoint import Checkpoint
from seqmax._result import Improvement, Result, StopReason
from seqmax._solvers.call_log import conclude
from seqmax._solvers.limits import reason_for
from seqmax._solvers.monitor import Monitor
from seqmax._solvers.options import Options, choose_seed

_Step: TypeAlias = tuple[float, int, int, float]


def open_checkpoint(options: Options, **settings: Any) -> Checkpoint | None:
    """One that is stored must agree on the `settings`."""
    if options.checkpoint is None:
        return None
    identity = {"solver": options.solver, **options.problem.identity(), **settings}
    return Checkpoint(options.checkpoint, identity)


def solve_natively(
    options: Options,
    start: Callable[[_native.Solver, int], _native.Outcome],
    checkpoint: Checkpoint | None = None,
) -> Result:
    """`start` gets the solver and the seed.

    It must have no Python frame of its own, which a traceback would keep with the solver.
    """
    problem, resume = options.problem, None
    if checkpoint is not None and checkpoint.body is not None:
        resume = (checkpoint.name, checkpoint.version, checkpoint.body, checkpoint.is_rounded)
    seed = choose_seed(options.seed, checkpoint)
    with contextlib.closing(Monitor(options)) as monitor:
        # In this order, so that set-up and the native run add up to no less than the limit.
        native = problem.internals.native()
        left, set_up = options.clock.remaining(), options.clock.elapsed()
        listeners = (
            monitor.update if monitor.is_needed else None,
            None if options.on_improve is None else functools.partial(_tell, options, seed, set_up),
            checkpoint.save if checkpoint else None,
        )
        limits, labels = (left, options.max_evaluations, options.target), problem.objective.items
        native.open_logs()
        outcome = start(
            _native.Solver(native, labels, problem.feasible, limits, listeners, resume), seed
        )
    result = _result(options, outcome, seed, set_up)
    error = outcome.end if isinstance(outcome.end, BaseException) else None
    try:
        return conclude(problem, native, result, error, options.max_evaluations)
    finally:
        # A traceback holds this frame, and a cycle through a native object is never freed.
        del outcome, native


def _improvement(step: _Step, set_up: float) -> Improvement:
    """The native clock starts only after the set-up in Python."""
    value, evaluations, iterations, seconds = step
    return Improvement(value, evaluations, iterations, set_up + seconds)


def _tell(options: Options, seed: int, set_up: float, indices: list[int], step: _Step) -> bool:
    return options.stops_at(options.problem.snapshot(indices, _improvement(step, set_up), seed))


def _result(options: Options, outcome: _native.Outcome, seed: int, set_up: float) -> Result | None:
    if (answer := outcome.answer) is None:
        return None
    (indices, value), end = answer, outcome.end
    return Result(
        sequence=options.problem.internals.labels.labels(indices),
        indices=tuple(indices),
        value=value,
        front=tuple(outcome.front),
        history=tuple(_improvement(step, set_up) for step in outcome.history),
        trace=tuple(outcome.trace),
        upper_bound=outcome.upper_bound,
        evaluations=outcome.evaluations,
        iterations=outcome.iterations,
        seconds=set_up + outcome.seconds,
        seed=seed if options.solver in ("maximize", "gsemo") else None,
        stop_reason=reason_for(end) if isinstance(end, BaseException) else StopReason(end),
        budgets=options.problem.budgets(indices),
    )
