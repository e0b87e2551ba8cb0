from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, axis
from seqmax.objectives._alignment import align_rows
from seqmax.objectives._base import Objective
from seqmax.objectives._discount import checked_discount, most_factor, stages_of
from seqmax.objectives._embeddings import Embeddings


class MMR(Objective):
    """Maximal marginal relevance (Carbonell and Goldstein 1998), added up over the positions.

    A position gains `(1 - diversity) * score - diversity * c`, where c is the item's highest cosine
    to an earlier item, and zero for the first. `seqmax.greedy` gives the usual MMR ranking. A gain
    can be negative, so `maximize` needs a `MinLength` to fill all k positions.

    Args:
        scores: Each item's relevance, on about the scale of a cosine.
        embeddings: A vector for each item, as (n, dimensions), of any length. A zero vector has the
            cosine zero with all others.
        diversity: From 0 to 1.
        discount: A factor for each position, not negative and never rising. There must be at least
            k. By default every position counts in full.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import MMR
        >>> MMR([1, 1, 0.5], [[1, 0], [1, 0], [0, 1]]).gains([0, 1, 2]).tolist()
        [0.5, 0.0, 0.25]
    """

    _staged_by = "discount"

    def __init__(
        self,
        scores: ArrayLike,
        embeddings: Any,
        *,
        diversity: float = 0.5,
        discount: ArrayLike | None = None,
        items: Items = None,
    ) -> None:
        self._embeddings = vectors = Embeddings.of(embeddings)
        self._scores = _validation.floats("scores", scores, vectors.count)
        self._diversity = _validation.number("diversity", diversity, low=0, high=1)
        self._discount = checked_discount(discount)
        factor = most_factor(self._discount)
        self._magnitude = _validation.check_total("scores", self._scores, factor)
        self._magnitude += _validation.check_magnitude("discount", vectors.count * factor)
        labels = LabelIndex(items, vectors.count)
        super().__init__(labels, repeats=False, stages=stages_of(self._discount))
        align_rows({"scores": axis(scores), "embeddings": vectors.index}, self._labels)

    def _build(self) -> _native.Objective:
        arguments = {
            "scores": self._scores,
            "vectors": self._embeddings.native,
            "diversity": self._diversity,
            "discount": self._discount,
        }
        return _native.Objective("mmr", arguments, quick=True)

    def _data(self) -> Iterable[NDArray[Any] | None]:
        return [self._scores, self._embeddings.data(), np.array([self._diversity]), self._discount]
