from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from seqmax import _validation
from seqmax._labels import LabelIndex
from seqmax.constraints._base import Constraint, Resolved
from seqmax.constraints._by_item import amounts, in_item_order

_COSTS = "Budget's costs"


class Budget(Constraint):
    """The costs of the items add up to at most `limit`, give or take one part in 10^9.

    Args:
        costs: Each item's cost, zero or more: an array in the order of the objective's items, or a
            mapping or Series by label.
        limit: Zero or more.
    """

    def __init__(self, costs: ArrayLike | Mapping[Any, float], limit: float) -> None:
        self._limit = _validation.number("Budget's limit", limit, low=0)
        self._keys, self._costs = amounts(_COSTS, costs)

    def __repr__(self) -> str:
        return f"Budget(..., {self._limit:.10g})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        costs = in_item_order(_COSTS, self._keys, self._costs, labels)
        use = (lambda sequence: costs[list(sequence)], self._limit)
        return Resolved("budget", {"costs": costs, "limit": self._limit}, use)
