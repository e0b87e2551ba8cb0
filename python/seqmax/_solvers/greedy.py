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
    """k times, append the best item, the lowest index on ties. It never reorders.

    Under a budget the best item is the one with the most gain for its cost, among those that fit.
    It refuses constraints that ask for items. Each argument is as for `maximize`.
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
    """k times, make the best insertion: the lowest index on ties, then the earliest position.

    It treats constraints as `greedy` does. Each argument is as for `maximize`.
    """
    clock = Clock(time_limit)
    problem = Problem.of(objective, k, items, prefix, exclude, constraints, clock.remaining)
    return _grow("generalized_greedy", problem, clock, progress)
