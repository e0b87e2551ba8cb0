"""Policies for the most expected utility."""

import functools
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from seqmax import _native, _validation
from seqmax._labels import LabelIndex
from seqmax._problem import Constraints, Problem, as_constraints
from seqmax._solvers.options import Seed, choose_seed
from seqmax.adaptive._models import Independent, Outcomes, Scenarios, outcomes_of
from seqmax.adaptive._policy import Codes, Method, PlannedPolicy, Policy
from seqmax.constraints import Constraint
from seqmax.objectives import Objective, Relevance
from seqmax.objectives._base import Internals

# The core's item for an outcome that is no success.
_NO_ITEM = 2**32 - 1


def maximize(
    model: Scenarios | Independent,
    utility: Objective | Callable[[dict[Any, Any]], float],
    k: int,
    *,
    constraints: Constraints = (),
    method: Method = "rollout",
    seed: Seed = None,
) -> Policy:
    """Make a policy for the most expected utility from at most k tries.

    Args:
        model: How likely the outcomes are.
        utility: An objective, which scores the items that succeeded, in the order tried. A success
            is the outcome True or 1, and a failure uses up a try but no position. Or a function of
            `seen`, which must give one value for one `seen`.
        k: The most items to try.
        constraints: They hold for the items tried. Those that ask for items are refused, and a
            closed `Travel` must be able to end after each try.
        method: As for `identify`.
        seed: For sampling, where the outcomes are too many to list. By default it is fixed, so that
            two processes give the same answers.

    Returns:
        The policy. Its `evaluate()` gives the expected utility.

    Raises:
        ValueError: If a constraint asks for items, the utility lacks an item of the model, or the
            problem is too large for `"exact"`.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import adaptive, objectives
        >>> tries, worth = adaptive.Independent([0.25, 1]), objectives.Relevance([8, 1])
        >>> adaptive.maximize(tries, worth, k=1).next({})
        0
    """
    outcomes = outcomes_of(model)
    if not callable(utility):
        raise TypeError(f"utility must be an objective or a function of seen, not {utility!r}")
    make_plan = functools.partial(
        _plan, utility, _validation.integer("k", k), as_constraints(constraints)
    )
    make_plan(outcomes)  # It checks the arguments.
    rows = model.rows if isinstance(model, Scenarios) else None
    return PlannedPolicy(
        outcomes, choose_seed(0 if seed is None else seed), rows, method, make_plan
    )


def _plan(
    utility: Any, k: int, constraints: tuple[Constraint, ...], outcomes: Outcomes
) -> _native.Plan:
    items = outcomes.labels.items
    # The constraints are on the tries, which the utility does not see, so zeros stand in for it.
    zeros = Relevance(np.zeros(len(items)), items=None if outcomes.labels.are_positions else items)
    Internals(zeros).labels.rows = outcomes.labels.rows
    problem = Problem.of(zeros, k, None, None, None, constraints)
    if demanding := problem.feasible.demanding_constraints():
        raise ValueError(
            f"a policy cannot obey {constraints[demanding[0]]!r}, which asks for items"
        )
    if not isinstance(utility, Objective):
        of_seen = functools.partial(_of_seen, utility, outcomes)
        return _native.Plan.of_function(outcomes.native, problem.feasible, of_seen)
    internals = Internals(utility)
    if utility.stages is not None and utility.stages < problem.k:
        raise ValueError(f"k = {k} needs more than the {utility.stages} stages that utility has")
    if internals.bans or internals.is_noisy:
        raise ValueError("utility must have one finite value for each sequence")
    labels = internals.labels
    # A Series gives a model its labels, but gives an objective only the index of its rows.
    is_by_rows = labels.are_positions and not outcomes.labels.are_positions
    if (
        is_by_rows
        and labels.rows is not None
        and labels.rows.is_unique
        and {*items} <= {*labels.rows}
    ):
        labels = LabelIndex(labels.rows)
    try:
        scored = np.array(labels.indices("model", items))
    except ValueError as error:
        raise ValueError(f"{error}: give utility the model's labels, with items=") from None
    by_code = np.where(outcomes.successes(), scored[outcomes.items], _NO_ITEM).tolist()
    return _native.Plan.of_objective(outcomes.native, problem.feasible, internals.native(), by_code)


def _of_seen(utility: Callable[[dict[Any, Any]], Any], outcomes: Outcomes, codes: Codes) -> float:
    value = utility(outcomes.seen(codes))
    if not isinstance(value, numbers.Real | np.bool_):
        raise TypeError(f"utility must return a number, not {value!r}")
    return float(value)
