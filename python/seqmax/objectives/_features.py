import math
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, axis
from seqmax.objectives._alignment import align_rows, check_aligned
from seqmax.objectives._base import Objective
from seqmax.objectives._discount import checked_discount, most_factor, stages_of
from seqmax.objectives._matrix import Matrix

_CONCAVE = {"sqrt": math.sqrt, "log1p": math.log1p}


class Features(Objective):
    """Over the columns: a weight times a concave function of the chosen rows' sum.

    More of a feature is worth less and less, so a good choice has some of each. This is the
    feature-based function of apricot and submodlib.

    Args:
        features: An (n, columns) array or scipy sparse matrix, with no negative entry.
        concave: `"sqrt"` or `"log1p"`.
        weights: Each column's weight, not negative; one by default.
        discount: A factor for what each position adds, not negative and never rising. There must be
            at least k. By default every position counts in full.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Features
        >>> Features([[4, 0], [5, 1]])([0, 1])
        4.0
    """

    _staged_by = "discount"
    _never_falls = True

    def __init__(
        self,
        features: Any,
        *,
        concave: Literal["sqrt", "log1p"] = "sqrt",
        weights: ArrayLike | None = None,
        discount: ArrayLike | None = None,
        items: Items = None,
    ) -> None:
        if not isinstance(concave, str) or concave not in _CONCAVE:
            raise ValueError(f'concave must be "sqrt" or "log1p", not {concave!r}')
        self._is_log = concave == "log1p"
        self._features = Matrix("features", features, "n", "columns", low=0)
        count, width = self._features.shape
        given = np.ones(width) if weights is None else weights
        self._weights = _validation.floats("weights", given, width, low=0)
        self._discount = checked_discount(discount)
        level = _CONCAVE[concave](
            _validation.check_magnitude("features", count * self._features.largest)
        )
        total = _validation.check_total("weights", self._weights, most_factor(self._discount))
        self._magnitude = _validation.check_magnitude("weights", total * level)
        super().__init__(LabelIndex(items, count), repeats=False, stages=stages_of(self._discount))
        align_rows({"features": axis(features)}, self._labels)
        check_aligned({"weights": axis(weights), "the columns of features": axis(features, 1)})

    def _build(self) -> _native.Objective:
        arguments = {"features": self._features.native(), "log1p": self._is_log}
        factors = {"weights": self._weights, "discount": self._discount}
        return _native.Objective("features", arguments | factors)

    def _data(self) -> Iterable[NDArray[Any] | None]:
        return [*self._features.data(), np.array([self._is_log]), self._weights, self._discount]
