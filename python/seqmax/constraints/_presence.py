"""The constraints that ask for items."""

from collections.abc import Hashable, Iterable

from seqmax import _validation
from seqmax._labels import LabelIndex, listed
from seqmax.constraints._base import Constraint, Resolved, brief


class MinLength(Constraint):
    """The sequence has at least `length` items. With k = n, this asks for an order of them all.

    Args:
        length: The least number of items.

    Raises:
        ValueError: If it is negative.
        TypeError: If it is no integer.

    Examples:
        >>> import seqmax
        >>> losses = seqmax.objectives.Relevance([-1, -3, -2])
        >>> seqmax.maximize(losses, constraints=[seqmax.constraints.MinLength(2)]).sequence
        (0, 2)
    """

    def __init__(self, length: int) -> None:
        self._length = _validation.integer("MinLength's length", length)
        self._needs_an_item = self._length > 0

    def __repr__(self) -> str:
        return f"MinLength({self._length})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        return Resolved("min_length", {"length": self._length})


class Include(Constraint):
    """All of `items` appear, anywhere.

    Args:
        items: Their labels.

    Raises:
        TypeError: If `items` is one text and not a list.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.Include([0])
        >>> sorted(seqmax.maximize(sum, k=2, items=4, constraints=[rule]).sequence)
        [0, 3]
    """

    def __init__(self, items: Iterable[Hashable]) -> None:
        self._items = listed("Include's items", items, ordered=False)
        self._needs_an_item = len(self._items) > 0

    def __repr__(self) -> str:
        return f"Include({brief(list(self._items))})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        indices = sorted(set(labels.indices("Include", self._items)))
        return Resolved("include", {"items": indices})
