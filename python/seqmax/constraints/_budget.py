import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _validation
from seqmax._labels import LabelIndex
from seqmax.constraints._base import Constraint, Resolved
from seqmax.constraints._by_item import in_item_order, split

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
        self._keys, entries = split(_COSTS, costs)
        given = _validation.as_array(_COSTS, entries)
        # No costs at all go with a re-ranking of no candidates.
        _validation.check_shape(_COSTS, given.shape, 0 if given.shape == (0,) else "n")
        self._costs = np.array(given, dtype=np.float64)
        if found := _validation.first_outside(self._costs, 0, math.inf):
            at, complaint = found
            raise ValueError(
                f"{_COSTS}[{at if self._keys is None else self._keys[at]!r}] {complaint}"
            )

    def __repr__(self) -> str:
        return f"Budget(..., {self._limit:.10g})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        costs = in_item_order(_COSTS, self._keys, self._costs, labels)
        return Resolved("budget", {"costs": costs, "limit": self._limit}, (costs, self._limit))
