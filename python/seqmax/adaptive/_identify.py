"""Policies that find the true row, or its class."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _native, _validation
from seqmax._labels import LabelIndex, is_missing, plain
from seqmax._validation import Floats
from seqmax.adaptive._models import (
    LEAST_RATIO,
    Outcomes,
    Scenarios,
    by_row,
    heading_of,
    outcomes_of,
)
from seqmax.adaptive._policy import Codes, Method, PlannedPolicy, Policy, percent
from seqmax.constraints._by_item import amounts, in_item_order


class _Identifying(PlannedPolicy):
    def _value(self, codes: Codes) -> float:
        # The core maximises, so it has a cost as a negative value.
        return abs(super()._value(codes))

    def _verdict(self, codes: Codes) -> str:
        belief = self.belief(self._outcomes.seen(codes))
        likeliest = max(belief, key=belief.__getitem__)
        is_certain = sum(chance > 0 for chance in belief.values()) == 1
        return (
            str(likeliest)
            if is_certain
            else f"{likeliest}, {percent(belief[likeliest], is_certain=False)} sure"
        )


def identify(
    model: Scenarios,
    *,
    classes: Any = None,
    costs: ArrayLike | Mapping[Any, float] | None = None,
    k: int | None = None,
    confidence: float | None = None,
    method: Method = "rollout",
) -> Policy:
    """Make a policy that finds the true row or its class, at the least expected cost.

    With `k`, it aims instead at being right most often. Noise rules out no row, so a noisy model
    needs `k` or `confidence`.

    Args:
        model: The rows.
        classes: Each row's class, in the rows' order or by their labels. Or the name of a column,
            which is then never asked. By default each row is a class.
        costs: What each item costs, in their order or by label; one by default.
        k: The most items to try. It cannot be given with `costs`.
        confidence: It stops once a class has this chance.
        method: `"greedy"` looks one item ahead. `"rollout"` takes the item that ends best if greedy
            goes on after it. `"exact"` is the best of all policies, for small problems.

    Returns:
        The policy. Its `evaluate()` gives the expected cost, or with `k` the chance of being right.

    Raises:
        ValueError: If the arguments do not fit the model or each other, or the problem is too large
            for `"exact"`.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import adaptive
        >>> model = adaptive.Scenarios([[0, 0], [1, 1]], items=["scan", "ask"])
        >>> adaptive.identify(model, costs={"scan": 50, "ask": 1}).next({})
        'ask'
    """
    if not isinstance(model, Scenarios):
        raise TypeError(f"model must be Scenarios, not {type(model).__name__}")
    if k is not None and costs is not None:
        raise ValueError("costs and k cannot both be given: with k, every item counts as one")
    if k is None and confidence is None and model.noise > 0:
        raise ValueError("noise rules out no row, so give k or confidence to say when to stop")
    if confidence is not None and _validation.number("confidence", confidence, low=0, high=1) == 0:
        raise ValueError("confidence must be above 0")
    outcomes = outcomes_of(model)
    never: Codes = ()
    if isinstance(classes, str) and classes == heading_of(model) and classes not in model.items:
        labels = list(model.rows)
    elif isinstance(classes, str):
        never = outcomes.labels.indices("classes", [classes])
        labels = outcomes.column(never[0])
    else:
        labels = list(model.rows) if classes is None else by_row("classes", classes, model.rows)
    numbers = np.arange(len(labels)) if classes is None else _numbered(labels)
    order = np.argsort(numbers, kind="stable")
    arguments = {
        "classes": numbers[order].tolist(),
        "costs": _checked_costs(costs, outcomes.labels, never).tolist(),
        "k": None if k is None else _validation.integer("k", k),
        "confidence": None if confidence is None else float(confidence),
    }
    rows, make_plan = [plain(labels[row]) for row in order], functools.partial(_plan, arguments)
    return _Identifying(outcomes.with_rows(order), 0, rows, method, make_plan, never)


def _plan(arguments: dict[str, Any], outcomes: Outcomes) -> _native.Plan:
    costs = np.array(arguments["costs"], float)
    return _native.Plan.identify(outcomes.native, arguments | {"costs": costs})


def _numbered(classes: list[Any]) -> np.ndarray:
    numbers: dict[Any, int] = {}
    for row, label in enumerate(classes):
        if is_missing(label):
            raise ValueError(f"classes[{row}] is missing")
        try:
            numbers.setdefault(label, len(numbers))
        except TypeError:
            raise TypeError(f"classes[{row}] is {label!r}, which is not hashable") from None
    return np.array([numbers[label] for label in classes])


def _checked_costs(costs: Any, labels: LabelIndex, never: Codes) -> Floats:
    """A column of classes needs none."""
    checked = np.ones(len(labels.items))
    if costs is None:
        return checked
    asked = [at for at in range(len(checked)) if at not in never]
    checked[asked] = in_item_order(
        "costs", *amounts("costs", costs), LabelIndex(labels.labels(asked))
    )
    if not checked.all():
        raise ValueError(
            f"costs must be positive, but that of {labels.items[checked.argmin()]!r} is 0"
        )
    _validation.check_total("costs", checked)
    return np.maximum(checked, LEAST_RATIO)
