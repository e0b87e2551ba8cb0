import copy
from collections.abc import Iterable

from numpy.typing import ArrayLike

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, axis
from seqmax._validation import Floats
from seqmax.objectives._alignment import align_rows
from seqmax.objectives._base import Objective
from seqmax.objectives._discount import checked_discount, most_factor, stages_of


class Relevance(Objective):
    """The sum of the items' own scores, each times the discount of its position.

    Args:
        scores: Each item's score, of any sign.
        discount: A factor for each position, not negative and never rising. There must be at least
            k. By default every position counts in full.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Relevance
        >>> Relevance([1, 3, 2], discount=[1, 0.5])([1, 2])
        4.0
    """

    _staged_by = "discount"

    def __init__(
        self, scores: ArrayLike, *, discount: ArrayLike | None = None, items: Items = None
    ) -> None:
        self._scores = _validation.floats("scores", scores, "n")
        self._discount = checked_discount(discount)
        self._magnitude = _validation.check_total(
            "scores", self._scores, most_factor(self._discount)
        )
        labels = LabelIndex(items, len(self._scores))
        super().__init__(labels, repeats=False, stages=stages_of(self._discount))
        align_rows({"scores": axis(scores)}, self._labels)

    def _build(self) -> _native.Objective:
        arguments = {"scores": self._scores, "discount": self._discount}
        return _native.Objective("relevance", arguments, quick=True)

    def _negated(self) -> Objective:
        negated = copy.copy(self)
        negated._scores = 0 - self._scores  # noqa: SLF001
        return negated

    def _data(self) -> Iterable[Floats | None]:
        return [self._scores, self._discount]
