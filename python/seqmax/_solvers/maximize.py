"""The solvers that search and bound."""

import functools

from seqmax import _native, _validation
from seqmax._problem import Labels, ObjectiveLike, Problem
from seqmax._result import Result
from seqmax._solvers import omega, sequence_greedy
from seqmax._solvers.baseline import Baseline
from seqmax._solvers.limits import Clock, interruptible
from seqmax._solvers.native import NativeRun, OnImprove, PathLike, Seed
from seqmax.objectives import Callback, Graph
from seqmax.objectives._labels import Items

_MAX_WORKERS = 256
# The graph baselines run up to this many edges times k^2, which takes some tens of milliseconds.
_AFFORDABLE = 3_000_000
_AFFORDABLE_K = 30


def _graph_starts(problem: Problem, clock: Clock) -> list[tuple[int, ...]]:
    """The answers of the baselines that choose edges. The native search builds the others."""
    graph = problem.objective
    if not isinstance(graph, Graph) or graph._runs_user_code or problem.k > _AFFORDABLE_K:
        return []
    if (len(graph._edges.values) + len(graph.items)) * max(problem.k, 5) ** 2 > _AFFORDABLE:
        return []
    builders = [sequence_greedy.build, *([omega.build] if graph.acyclic else [])]
    return [Baseline("maximize", problem, clock, False).solve(build).indices for build in builders]


@interruptible
def maximize(
    objective: ObjectiveLike,
    k: int,
    *,
    items: Items = None,
    max_evaluations: int | None = None,
    workers: int = 1,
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
        k: The most items in the answer.
        items: With a function: the labels to choose from, or their count.
        max_evaluations: The most sequences to score.
        workers: The number of threads.
        prefix: Labels that must come first. They count toward k.
        exclude: Labels that must not appear.
        time_limit: Seconds from this call.
        progress: Whether to show a bar. By default, long runs do on a terminal or in a notebook.
        seed: An integer or a numpy `Generator`. By default a fresh one, given in the result.
        target: A value that is good enough.
        initial: A sequence of labels, or an earlier result, to start from.
        on_improve: Called with each new best answer, as a `Result`. Return True to stop.
        checkpoint: A file that the run saves itself to, and resumes from if it exists.
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude)
    workers = _validation.integer("workers", workers, low=1, high=_MAX_WORKERS)
    if max_evaluations is not None:
        max_evaluations = _validation.count("max_evaluations", max_evaluations, low=1)
    # Starts that the clock cut short would be saved, and the resumed run would take another course.
    starts_clock = clock if checkpoint is None else Clock(None)
    starts, baselines = problem.start(initial, problem.k), _graph_starts(problem, starts_clock)
    run = NativeRun(
        "maximize", problem, clock, progress, seed, max_evaluations, target, on_improve, checkpoint
    )
    start = functools.partial(
        _native.Solver.search, initial=starts, baselines=baselines, workers=workers, exact=False
    )
    return run.solve(start, workers=workers)


@interruptible
def exact(
    objective: ObjectiveLike,
    k: int,
    *,
    items: Items = None,
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Result:
    """Find an optimal sequence by branch and bound.

    At its time limit it returns the best sequence found and a valid bound. A `Callback` must
    declare a kind of submodularity in its `properties`. The arguments are those of `maximize`.
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude)
    objective = problem.objective
    if objective._runs_user_code and not (
        isinstance(objective, Callback) and objective._declared[0]
    ):
        raise TypeError(
            "exact needs a bound on the objective: use a built-in one, or a Callback with a kind "
            "of submodularity in its properties. For any other callback, use exhaustive or maximize"
        )
    start = functools.partial(
        _native.Solver.search, initial=[], baselines=[], workers=1, exact=True
    )
    return NativeRun("exact", problem, clock, progress).solve(start)
