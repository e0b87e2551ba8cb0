"""The solvers that search and bound."""

import functools
import math
from collections.abc import Iterable, Sequence

from seqmax import _native, _validation
from seqmax._labels import Items
from seqmax._problem import Constraints, Labels, ObjectiveLike, Problem
from seqmax._result import Result
from seqmax._solvers.limits import Clock, interruptible
from seqmax._solvers.native import open_checkpoint, solve_natively
from seqmax._solvers.options import OnImprove, Options, PathLike, Seed
from seqmax._solvers.proposing.executors import ExecutorLike, checked_executor
from seqmax._solvers.proposing.loop import Loop
from seqmax._solvers.proposing.search import open_file

_MAX_WORKERS = 256


@interruptible
def maximize(
    objective: ObjectiveLike,
    k: int | None = None,
    *,
    items: Items = None,
    constraints: Constraints = (),
    effort: float = 1.0,
    max_evaluations: int | None = None,
    workers: int = 1,
    executor: ExecutorLike = None,
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
    seed: Seed = None,
    target: float | None = None,
    initial: Labels | Result = None,
    on_improve: OnImprove = None,
    checkpoint: PathLike = None,
) -> Result:
    """Find a good sequence of at most k items, and say how far from optimal it can be.

    With no `time_limit` or `max_evaluations` it does a set amount of work, so that a seed replays
    the run. It stops early once the answer is proved optimal. An exception that ends the run,
    KeyboardInterrupt included, carries the best answer so far as `partial_result`.

    Args:
        objective: One of `seqmax.objectives`, or a function of a tuple of labels.
        k: The most items in the answer. It may be left out where a budget, a quota, the objective's
            stages or the lack of repeats ends the sequence.
        items: With a function: the labels to choose from, or their count.
        constraints: A list of `seqmax.constraints`. If the search finds no sequence that obeys
            them, it raises `InfeasibleError`.
        effort: Scales the set amount of work. At 0 the search stops at its first local optimum.
        max_evaluations: The most sequences to score.
        workers: The number of threads, or of calls to your function that run at once.
        executor: A `concurrent.futures.Executor` or a Dask `Client` to make those calls. Give
            `workers` too. A call starts as soon as any ends, so such a run need not replay.
        prefix: Labels that must come first. They count toward k.
        exclude: Labels that must not appear.
        time_limit: Seconds from this call.
        progress: Whether to show a bar. By default, long runs do on a terminal or in a notebook.
        seed: An integer or a numpy `Generator`. By default a fresh one, given in the result.
        target: A value that is good enough.
        initial: A sequence of labels, or an earlier result, to start from.
        on_improve: Called with each new best answer, as a `Result`. Return True to stop.
        checkpoint: A file that the run saves itself to, and resumes from if it exists.

    Returns:
        The best sequence found, with its value and, where one is known, an upper bound.

    Raises:
        InfeasibleError: If the search finds no sequence that obeys the constraints.
        ValueError: If an argument is out of range, or the checkpoint is from another problem.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> appeal = {"news": 4, "sport": 2, "weather": 3}
        >>> def attention(clips):
        ...     return sum(appeal[clip] / 2**position for position, clip in enumerate(clips))
        >>> best = seqmax.maximize(attention, k=2, items=list(appeal), seed=0)
        >>> best.sequence, best.value
        (('news', 'weather'), 5.5)
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude, constraints, clock.remaining)
    workers = _validation.integer("workers", workers, low=1, high=_MAX_WORKERS)
    if max_evaluations is not None:
        max_evaluations = _validation.count("max_evaluations", max_evaluations, low=1)
    effort = _validation.number("effort", effort, low=0)
    if math.isinf(effort):
        raise ValueError("effort must be finite: for a long search, give a time_limit")
    executor = checked_executor(executor, problem)
    warm = problem.warm_start(initial, problem.k)
    options = Options(
        "maximize", problem, clock, progress, seed, max_evaluations, target, on_improve, checkpoint
    )
    if executor is not None or problem.internals.is_noisy:
        calls = open_file(checkpoint, options.solver, problem)
        first = _first_sequence(options, warm, () if calls is None else calls.sequences())
        return Loop(options, first, warm, effort, calls).solve(executor, workers)
    file = open_checkpoint(options, workers=workers)
    first = _first_sequence(options, warm, () if file is None else file.answers())
    start = functools.partial(
        _native.Solver.search,
        start=first,
        initial=warm,
        workers=workers,
        effort=effort,
        time_limit=clock.limit,
    )
    return solve_natively(options, start, file)


def _first_sequence(
    options: Options, warm: list[list[int]], stored: Iterable[Sequence[int]]
) -> list[int]:
    problem, clock = options.problem, options.clock
    if warm and not problem.feasible.contains(problem.prefix):
        return warm[0]
    return problem.find_start(clock.remaining, persistent=clock.limit is not None, stored=stored)


@interruptible
def exact(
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
    """Find an optimal sequence by branch and bound.

    At its time limit it returns the best sequence found and a valid bound. A `Callback` must
    declare a kind of submodularity in its `properties`.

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
        ValueError: If an argument is out of range.
        TypeError: If the objective has no bound, or an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> graph = seqmax.objectives.Graph([[0, 1, 0], [0, 0, 2], [0, 0, 0]])
        >>> best = seqmax.exact(graph, k=2)
        >>> best.sequence, best.optimal
        ((1, 2), True)
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude, constraints, clock.remaining)
    if not problem.internals.native().has_bounds:
        raise TypeError(
            "exact needs a bound on the objective: use a built-in one, or a Callback with a kind "
            "of submodularity in its properties that is neither noisy nor skips errors. For any "
            "other callback, use exhaustive or maximize"
        )
    first = problem.find_start(clock.remaining, persistent=True)
    start = functools.partial(
        _native.Solver.search, start=first, initial=[], workers=1, effort=None, time_limit=None
    )
    return solve_natively(Options("exact", problem, clock, progress), start)
