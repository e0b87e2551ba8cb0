"""The paper's algorithm."""

import functools
import math

from seqmax import _native, _validation
from seqmax._labels import Items
from seqmax._problem import Constraints, Labels, ObjectiveLike, Problem
from seqmax._result import Result
from seqmax._solvers.limits import Clock, interruptible
from seqmax._solvers.native import open_checkpoint, solve_natively
from seqmax._solvers.options import OnImprove, Options, PathLike, Seed
from seqmax.objectives import Graph

# The tests turn this off, to show that it changes no result.
_SHORTCUTS = True


def _length_cap(problem: Problem, max_length: int | None) -> int:
    if problem.constraints:
        # A longer member could push every feasible one out of the archive.
        if max_length is not None and max_length not in (problem.k, problem.stated_k):
            raise ValueError("max_length does not apply with constraints: the archive ends at k")
        return problem.k
    if max_length is None:
        cap = max(2 * problem.k - 1, 0)
    else:
        cap = _validation.integer("max_length", max_length, high=math.inf)
        if cap < problem.k:
            raise ValueError(f"max_length must be at least k = {problem.k}, not {cap}")
    objective = problem.objective
    cap = min(cap, objective.stages or cap, cap if objective.repeats else len(objective.items))
    return _validation.integer("max_length", cap, high=_native.MAX_LENGTH)


def _budget(problem: Problem, max_length: int | None) -> int:
    k, n = problem.k, len(problem.objective.items)
    # The bounds are the archive's size times the expected steps of one member.
    members = k + 1 if max_length == k or problem.constraints else 2 * k
    on_dag = isinstance(problem.objective, Graph) and problem.internals.native().order != "free"
    steps = 2 * k * n * n if on_dag else k * (k + 1) * n
    return min(math.ceil(math.e * (members * steps)), _validation.MAX_COUNT)


def paper_iterations(
    objective: ObjectiveLike, k: int, *, items: Items = None, max_length: int | None = None
) -> int:
    """Give the number of iterations that `gsemo` does by default.

    Args:
        objective: One of `seqmax.objectives`, or a function of a tuple of labels.
        k: The most items in the answer.
        items: With a function: the labels to choose from, or their count.
        max_length: As for `gsemo`.

    Returns:
        `4e k^2 n^2` on an acyclic `Graph` and `2e k^2 (k+1) n` otherwise, rounded up. With
        `max_length=k` those are `2e k (k+1) n^2` and `e k (k+1)^2 n`.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> seqmax.paper_iterations(sum, k=3, items=10)
        1958
    """
    problem = Problem.of(objective, k, items, None, None)
    _length_cap(problem, max_length)
    return _budget(problem, max_length)


@interruptible
def gsemo(
    objective: ObjectiveLike,
    k: int | None = None,
    *,
    items: Items = None,
    constraints: Constraints = (),
    iterations: int | None = None,
    max_length: int | None = None,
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
    """Run GSEMO, as Qian, Liu, Feng and Tang published it for sequences.

    With one `Budget` it is POMC (Qian, Shi, Yu and Tang 2017), in which cost takes the place of
    length as the second objective. There are two changes. A child over the budget is dropped
    unscored. And the archive keeps at most 128 members, or k + 1, by dropping the one that alone
    dominates the least area.

    Under any constraints, a child that breaks one or is longer than k is dropped, and the default
    iterations are those of GSEMO_k.

    Args:
        objective: One of `seqmax.objectives`, or a function of a tuple of labels.
        k: The most items in the answer. It may be left out where something else ends the sequence.
        items: With a function: the labels to choose from, or their count.
        constraints: A list of `seqmax.constraints`.
        iterations: The paper's budget by default: see `paper_iterations`.
        max_length: The longest sequence that the archive keeps, and so that the objective sees: 2k
            - 1 by default, or k for GSEMO_k. It drops to the objective's stages.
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
        The best member of the archive that has at most k items. For a built-in objective, its
        `evaluations` counts the iterations that made an edit.

    Raises:
        ValueError: If a constraint asks for items, an argument is out of range, or the checkpoint
            is from another problem.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> scores = seqmax.objectives.Relevance([1, 3, 2], discount=[1, 0.5])
        >>> seqmax.gsemo(scores, k=2, seed=0).sequence
        (1, 2)
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude, constraints, clock.remaining)
    problem.refuse("gsemo", problem.feasible.demanding_constraints())
    cap = _length_cap(problem, max_length)
    budget = (
        _budget(problem, max_length)
        if iterations is None
        else _validation.count("iterations", iterations)
    )
    starts = problem.warm_start(initial, cap)
    options = Options("gsemo", problem, clock, progress, seed, None, target, on_improve, checkpoint)
    start = functools.partial(
        _native.Solver.gsemo,
        initial=starts,
        iterations=budget,
        max_length=cap,
        shortcuts=_SHORTCUTS,
    )
    return solve_natively(options, start, open_checkpoint(options, max_length=cap))
