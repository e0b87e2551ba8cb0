from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from seqmax import _validation
from seqmax._labels import LabelIndex
from seqmax._units import common_rounding, plain_amounts
from seqmax.constraints._base import Constraint, MostlyZero, Resolved
from seqmax.constraints._by_item import amounts_with_unit, in_item_order

_COSTS, _LIMIT = "Budget's costs", "Budget's limit"


class Budget(Constraint):
    """The costs of the items add up to at most `limit`.

    The sum may pass it by one part in 10^9, or for costs in single precision by their last digit.
    Costs and limit may both be timedeltas, and a result then has them in seconds.

    Args:
        costs: Each item's cost, zero or more: an array in the order of the objective's items, or a
            mapping or Series by label.
        limit: The most that they may add up to.

    Raises:
        ValueError: If a cost or the limit is negative or NaN.
        TypeError: If only one of the two is a duration, or either is no number.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.Budget([1, 2, 2, 9], 4)
        >>> seqmax.maximize(sum, items=4, constraints=[rule]).budgets
        ((4.0, 4.0),)
    """

    def __init__(self, costs: ArrayLike | Mapping[Any, float], limit: Any) -> None:
        limit, unit = plain_amounts(_LIMIT, limit)
        self._limit = _validation.number(_LIMIT, limit, low=0)
        self._keys, numbers, own_unit = amounts_with_unit(_COSTS, costs)
        self._costs = MostlyZero(numbers)
        self._rounding = common_rounding(
            {_COSTS: own_unit, _LIMIT: unit} if numbers.size else {_LIMIT: unit}
        )

    def __repr__(self) -> str:
        return f"Budget(..., {self._limit:.10g})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        costs = MostlyZero(in_item_order(_COSTS, self._keys, self._costs.whole(), labels))
        use = (lambda sequence: costs.whole()[list(sequence)], self._limit)
        return Resolved("budget", {"costs": costs, "limit": self._limit}, use, self._rounding)
