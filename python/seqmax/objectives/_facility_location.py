from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax import _memory, _native, _validation
from seqmax._labels import Items, LabelIndex, axis
from seqmax._warning import warn
from seqmax.objectives._alignment import align_rows, check_aligned
from seqmax.objectives._base import Objective
from seqmax.objectives._discount import checked_discount, most_factor, stages_of
from seqmax.objectives._embeddings import Embeddings
from seqmax.objectives._matrix import Matrix

# The dense matrix may take this share of the memory. The rest is for the caller's own data.
_MEMORY_SHARE = 0.5

# Where distances are worked out from products, a zero may be off by this much.
_ROUNDING = 1e-6


class _Cosines:
    """The similarities of embeddings, which only the core ever holds."""

    largest = 1.0

    def __init__(self, embeddings: Embeddings, neighbours: int | None) -> None:
        self.embeddings, self.shape = embeddings, (embeddings.count, embeddings.count)
        self.neighbours = neighbours and min(neighbours, embeddings.count)

    def data(self) -> list[NDArray[Any]]:
        return [self.embeddings.data(), np.array([self.neighbours or 0], dtype=np.int64)]

    def build(self, weights: NDArray[Any], discount: NDArray[Any] | None) -> _native.Objective:
        count, size = self.embeddings.count, self.embeddings.count**2 * self.embeddings.cell_bytes
        try:
            if self.neighbours or _memory.holds(size / _MEMORY_SHARE):
                return _native.Objective(
                    "facility_location",
                    {
                        "vectors": self.embeddings.native,
                        "neighbours": self.neighbours,
                        "weights": weights,
                        "discount": discount,
                    },
                )
        except MemoryError:
            if self.neighbours:
                raise
        raise MemoryError(
            f"all cosines between {count:,} embeddings would take {size / 1e9:.1f} GB: keep only "
            "each one's nearest, with FacilityLocation.from_embeddings(..., neighbours=50)"
        )


class FacilityLocation(Objective):
    """How well the chosen items stand for all columns, which are often the items themselves.

    A column is worth its weight times its highest similarity to a chosen item, or zero if that is
    more.

    Args:
        similarity: An (n, columns) array or scipy sparse matrix, which is never made dense.
        weights: Each column's weight, not negative; one by default.
        discount: A factor for what each position adds, not negative and never rising. There must be
            at least k. By default every position counts in full.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import FacilityLocation
        >>> FacilityLocation([[1, 0.5, 0], [0, 0.25, 1]])([0, 1])
        2.5
    """

    _staged_by = "discount"
    _never_falls = True

    def __init__(
        self,
        similarity: Any,
        *,
        weights: ArrayLike | None = None,
        discount: ArrayLike | None = None,
        items: Items = None,
    ) -> None:
        self._similarity: Matrix | _Cosines
        if isinstance(similarity, _Cosines):
            self._similarity, source = similarity, "embeddings"
            rows = columns = similarity.embeddings.index
        else:
            self._similarity = Matrix("similarity", similarity, "n", "columns")
            source, rows, columns = "similarity", axis(similarity), axis(similarity, 1)
            if self._similarity.highest < _ROUNDING * min(self._similarity.largest, 1):
                warn(
                    "no entry of similarity is positive, so no item is worth anything: for "
                    "distances, pass distances.max() - distances"
                )
        count, width = self._similarity.shape
        self._weights = _validation.floats(
            "weights", np.ones(width) if weights is None else weights, width, low=0
        )
        self._discount = checked_discount(discount)
        total = _validation.check_total("weights", self._weights, most_factor(self._discount))
        self._magnitude = _validation.check_magnitude(source, total * self._similarity.largest)
        super().__init__(LabelIndex(items, count), repeats=False, stages=stages_of(self._discount))
        align_rows({source: rows}, self._labels)
        check_aligned({"weights": axis(weights), f"the columns of {source}": columns})

    @classmethod
    def from_embeddings(
        cls,
        embeddings: Any,
        *,
        neighbours: int | None = None,
        weights: ArrayLike | None = None,
        discount: ArrayLike | None = None,
        items: Items = None,
    ) -> Self:
        """Make one in which the columns are the items, and the similarities are cosines.

        Args:
            embeddings: A vector for each item, as (n, dimensions), of any length. A zero vector is
                similar to nothing. Cosines of float16 and float32 are in single precision.
            neighbours: Only this many of an item's nearest, itself included, can stand for it.
                Without it all n x n cosines are kept.
            weights: As for `FacilityLocation`.
            discount: As for `FacilityLocation`.
            items: As for `FacilityLocation`.

        Returns:
            The objective.

        Raises:
            MemoryError: If the cosines would take over half of the memory.
            ValueError: If the arrays do not fit each other, or an entry is out of range.
            TypeError: If an argument has the wrong type.

        Examples:
            >>> from seqmax.objectives import FacilityLocation
            >>> FacilityLocation.from_embeddings([[1, 0], [2, 0], [0, 1]])([0])
            2.0
        """
        if neighbours is not None:
            neighbours = _validation.integer("neighbours", neighbours, low=1)
        cosines = _Cosines(Embeddings.of(embeddings), neighbours)
        return cls(cosines, weights=weights, discount=discount, items=items)

    def _build(self) -> _native.Objective:
        if isinstance(self._similarity, _Cosines):
            return self._similarity.build(self._weights, self._discount)
        return _native.Objective(
            "facility_location",
            {
                "similarity": self._similarity.native(),
                "weights": self._weights,
                "discount": self._discount,
            },
        )

    def _data(self) -> Iterable[NDArray[Any] | None]:
        return [*self._similarity.data(), self._weights, self._discount]
