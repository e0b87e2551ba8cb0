import copy
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex
from seqmax._warning import warn
from seqmax.objectives._alignment import check_square
from seqmax.objectives._base import Objective
from seqmax.objectives._matrix import Matrix


def _without_forbidden(weights: Any) -> tuple[Any, Any]:
    """The weights with their least finite one for each -inf, and a matrix of inf at those steps.

    The second is None if there are none, but on the diagonal.
    """
    is_sparse = _validation.is_sparse(weights)
    weights = weights.tocoo() if is_sparse else _validation.as_table("weights", weights)
    cells = weights.data if is_sparse else weights
    if weights.ndim != 2 or not (is_forbidden := cells == -math.inf).any():
        return weights, None
    finite = np.where(is_forbidden, cells[np.isfinite(cells)].min(initial=0), cells)
    if is_sparse:
        is_forbidden &= weights.row != weights.col
        places = (weights.row, weights.col)
        bans = type(weights)((np.where(is_forbidden, math.inf, 0), places), weights.shape).tocsr()
        bans.eliminate_zeros()
        finite = type(weights)((finite, places), weights.shape)
        native = (bans.indptr.astype(np.uintp), bans.indices.astype(np.uint32), bans.data)
    else:
        np.fill_diagonal(is_forbidden, False)
        native = np.where(is_forbidden, np.float32(math.inf), np.float32(0)).copy(order="C")  # type: ignore[assignment]
    return finite, native if is_forbidden.any() else None


def _warn_of_triangle(weights: Matrix) -> None:
    cells = weights.native() if weights.highest == 0 else None
    if isinstance(cells, np.ndarray) and _validation.is_one_triangle(cells):
        warn("weights is one triangle, so every step back is free: give both directions")


class Transitions(Objective):
    """The sum of the weights from each item to the next.

    Args:
        weights: `weights[a, b]` counts where b comes straight after a. An (n, n) array or scipy
            sparse matrix, of any sign. -inf forbids that step, also in a sum, a multiple or a
            negation. The diagonal is never used.
        closed: Whether the step from the last item back to the first counts too, if there are two
            or more.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Transitions
        >>> Transitions([[0, 1], [4, 0]], closed=True)([0, 1])
        5.0
    """

    def __init__(self, weights: Any, *, closed: bool = False, items: Items = None) -> None:
        self._closed = _validation.flag("closed", closed)
        finite, bans = _without_forbidden(weights)
        self._weights = Matrix("weights", finite, "n", "n")
        count = self._weights.shape[0]
        _validation.check_shape("weights", self._weights.shape, count, count)
        self._magnitude = _validation.check_magnitude("weights", self._weights.largest * count)
        if bans is not None:
            travel = {"stays": np.zeros(0), "limit": math.inf, "closed": self._closed}
            self._bans = ({"distances": bans, "items": count, **travel},)
        super().__init__(LabelIndex(items, count), repeats=False)
        check_square(weights, self._labels, is_renamed=items is not None)
        _warn_of_triangle(self._weights)

    def _build(self) -> _native.Objective:
        arguments = {"weights": self._weights.native(), "items": len(self.items)}
        return _native.Objective("transitions", {**arguments, "closed": self._closed})

    def _negated(self) -> Objective:
        negated = copy.copy(self)
        negated._weights = self._weights.negated()  # noqa: SLF001
        _warn_of_triangle(negated._weights)  # noqa: SLF001
        return negated

    def _data(self) -> Iterable[NDArray[Any]]:
        return [*self._weights.data(), *[np.ones(1)] * self._closed]
