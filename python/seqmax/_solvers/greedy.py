"""The baselines that add one item at a time. They are native, as `maximize` starts with them."""

import functools

from seqmax import _native
from seqmax._labels import Items
from seqmax._problem import Constraints, Labels, ObjectiveLike, Problem
from seqmax._result import Result
from seqmax._solvers.limits import Clock, interruptible
from seqmax._solvers.native import solve_natively
from seqmax._solvers.options import Options


def _grow(name: str, problem: Problem, clock: Clock, progress: bool | None) -> Result:
    problem.refuse(name, problem.feasible.demanding_constraints())
    start = functools.partial(_native.Solver.greedy, anywhere=name == "generalized_greedy")
    return solve_natively(Options(name, problem, clock, progress), start)


@interruptible
def greedy(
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
    """Append the best item, k times. It never reorders, and the lowest index wins a tie.

    Under a budget, the best item is the one with the most gain for its cost, among those that fit.
    Like the other baselines, it follows its definition even where a step loses value, but it takes
    no step to an infeasible sequence.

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
        The sequence that it builds, with no bound.

    Raises:
        ValueError: If a constraint asks for items, or an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> seqmax.greedy(seqmax.objectives.Relevance([1, 3, 2]), k=2).sequence
        (1, 2)
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude, constraints, clock.remaining)
    return _grow("greedy", problem, clock, progress)


@interruptible
def generalized_greedy(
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
    """Make the best insertion, k times.

    The lowest index wins a tie, and then the earliest position. It treats constraints as `greedy`
    does.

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
        The sequence that it builds, with no bound.

    Raises:
        ValueError: If a constraint asks for items, or an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> steps = seqmax.objectives.Transitions([[0, 1], [5, 0]])
        >>> seqmax.generalized_greedy(steps, k=2).sequence
        (1, 0)
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude, constraints, clock.remaining)
    return _grow("generalized_greedy", problem, clock, progress)
