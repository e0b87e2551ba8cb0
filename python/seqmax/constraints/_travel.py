import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _validation
from seqmax._labels import LabelIndex, axis
from seqmax._units import Unit, common_rounding, plain_amounts
from seqmax._validation import Floats
from seqmax._warning import warn
from seqmax.constraints._base import Constraint, Resolved
from seqmax.constraints._by_item import IndexKeys, amounts_with_unit, in_item_order

_DISTANCES, _STAYS, _LIMIT = "Travel's distances", "Travel's stays", "Travel's limit"


class Travel(Constraint):
    """The distances between neighbours, plus each item's stay, add up to at most `limit`.

    The sum may pass it by one part in 10^9. A route of one item travels nothing, and an item that
    follows itself pays the diagonal.

    Args:
        distances: `distances[a, b]` is the way from a to b: zero or more, or `inf` to forbid that
            step. An (n, n) array in the order of the objective's items, or a DataFrame by label. It
            need not be symmetric, nor obey the triangle inequality.
        limit: The most that they may add up to. It may be a timedelta if the others are too.
        stays: What a visit to each item takes, in the same unit: an array, or a mapping or Series
            by label.
        closed: Whether the route goes back from its last item to its first.

    Raises:
        ValueError: If the distances are not square, or an amount is negative or NaN.
        TypeError: If only some of the amounts are durations, or one is no number.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.Travel([[0, 1, 9], [1, 0, 9], [9, 9, 0]], 5, closed=True)
        >>> sights = seqmax.objectives.Relevance([2, 2, 3])
        >>> sorted(seqmax.maximize(sights, constraints=[rule]).sequence)
        [0, 1]
    """

    def __init__(
        self,
        distances: ArrayLike,
        limit: Any,
        *,
        stays: ArrayLike | Mapping[Any, float] | None = None,
        closed: bool = False,
    ) -> None:
        units: dict[str, Unit] = {}
        limit, units[_LIMIT] = plain_amounts(_LIMIT, limit)
        self._limit = _validation.number(_LIMIT, limit, low=0)
        self._closed = _validation.flag("closed", closed)
        self._stays = None
        if stays is not None:
            keys, numbers, units[_STAYS] = amounts_with_unit(_STAYS, stays)
            self._stays = (keys, numbers)
        if _validation.is_sparse(distances):
            raise TypeError(
                f"{_DISTANCES} must be dense, since a sparse matrix makes every other step free: "
                "put inf where there is no way, or use scipy.sparse.csgraph.shortest_path"
            )
        given, units[_DISTANCES] = plain_amounts(_DISTANCES, distances)
        given = _validation.as_table(_DISTANCES, given)
        if units[_DISTANCES] == Unit():  # A column of rows shows its precision only now.
            _, units[_DISTANCES] = plain_amounts(_DISTANCES, given)
        self._rounding = common_rounding(units)
        _validation.check_shape(_DISTANCES, given.shape, "n", "n")
        _validation.check_shape(_DISTANCES, given.shape, len(given), len(given))
        self._distances = np.array(given, dtype=np.float64, order="C")
        if not self._distances.min() >= 0:
            _validation.floats(_DISTANCES, np.where(given == math.inf, 0, given), "n", "n", low=0)
        if _validation.is_one_triangle(self._distances):
            warn(f"{_DISTANCES} are one triangle, so every way back is free: give both directions")
        self._axes = (
            []
            if axis(distances, 1) is None
            else [IndexKeys.of(axis(distances, at)) for at in (0, 1)]
        )

    def __repr__(self) -> str:
        return f"Travel(..., {self._limit:.10g})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        rows, columns = self._axes or (None, None)
        distances = in_item_order(f"each column of {_DISTANCES}", rows, self._distances, labels)
        distances = in_item_order(f"each row of {_DISTANCES}", columns, distances.T, labels).T
        stays = np.zeros(0) if self._stays is None else in_item_order(_STAYS, *self._stays, labels)

        def parts(sequence: Sequence[int]) -> Floats:
            route = [*sequence, *sequence[: self._closed and len(sequence) > 1]]
            visits = stays[list(sequence)] if stays.size else stays
            return np.concatenate([distances[route[:-1], route[1:]], visits])

        arguments = {"distances": np.ascontiguousarray(distances), "items": len(distances)}
        arguments |= {"stays": stays, "limit": self._limit, "closed": self._closed}
        return Resolved("travel", arguments, (parts, self._limit), self._rounding)


class ForbiddenSteps(Constraint):
    """What the weights of -inf in a `Transitions` come to. Solvers add it to the user's list."""

    def __init__(self, arguments: dict[str, Any]) -> None:
        self._arguments = arguments

    def __repr__(self) -> str:
        return "the forbidden steps of Transitions"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        return Resolved("travel", self._arguments)
