from collections.abc import Iterable
from typing import Any

from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex
from seqmax.objectives._alignment import check_square
from seqmax.objectives._base import Objective
from seqmax.objectives._matrix import Matrix


class Transitions(Objective):
    """The sum of the weights from each item to the next.

    Args:
        weights: `weights[a, b]` counts where b comes straight after a. An (n, n) array or scipy
            sparse matrix, of any sign. The diagonal is never used.
        items: Labels; 0..n-1 by default.
    """

    def __init__(self, weights: Any, *, items: Items = None) -> None:
        self._weights = Matrix("weights", weights, "n", "n")
        count = self._weights.shape[0]
        _validation.check_shape("weights", self._weights.shape, count, count)
        self._magnitude = _validation.check_magnitude("weights", self._weights.largest * count)
        super().__init__(LabelIndex(items, count), repeats=False)
        check_square(weights, self.items, is_renamed=items is not None)

    def _build(self) -> _native.Objective:
        arguments = {"weights": self._weights.native(), "items": len(self.items)}
        return _native.Objective("transitions", arguments)

    def _data(self) -> Iterable[NDArray[Any]]:
        return self._weights.data()
