"""The constraints on where items go."""

from collections.abc import Hashable, Iterable

from seqmax import _validation
from seqmax._labels import LabelIndex, listed
from seqmax.constraints._base import Constraint, Resolved, brief


class At(Constraint):
    """`item` is at `position`. Positions count from 0, and negative ones from the end.

    Args:
        item: Its label.
        position: 0 for the first position, or -1 for the last.

    Raises:
        TypeError: If the position is no integer.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.At(0, -1)
        >>> seqmax.maximize(sum, k=2, items=4, constraints=[rule]).sequence
        (3, 0)
    """

    _needs_an_item = True

    def __init__(self, item: Hashable, position: int) -> None:
        self._item = item
        self._position = _validation.integer("At's position", position, low=-_validation.MAX_COUNT)

    def __repr__(self) -> str:
        return f"At({brief(self._item)}, {self._position})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        (item,) = labels.indices("At", [self._item])
        return Resolved("at", {"item": item, "position": self._position})


class Before(Constraint):
    """No `first` comes after a `second`. Neither has to appear.

    Args:
        first: The label of the earlier item.
        second: That of the later one.

    Raises:
        ValueError: From the solver, if a label is unknown or the two are the same.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.Before(2, 3)
        >>> seqmax.maximize(sum, k=2, items=4, constraints=[rule]).sequence
        (2, 3)
    """

    def __init__(self, first: Hashable, second: Hashable) -> None:
        self._items = (first, second)

    def __repr__(self) -> str:
        return f"Before({', '.join(map(brief, self._items))})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        first, second = labels.indices("Before", self._items)
        if first == second:
            raise ValueError(f"{self!r} needs two different items")
        return Resolved("before", {"first": first, "second": second})


class Requires(Constraint):
    """`item` appears only after all of its `prerequisites`. It does not have to appear.

    Args:
        item: Its label.
        prerequisites: The labels of the items that it needs.

    Raises:
        InfeasibleError: From the solver, if prerequisites form a cycle.
        TypeError: If `prerequisites` is one text and not a list.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.Requires(3, [1])
        >>> seqmax.maximize(sum, k=2, items=4, constraints=[rule]).sequence
        (1, 3)
    """

    def __init__(self, item: Hashable, prerequisites: Iterable[Hashable]) -> None:
        self._item = item
        self._prerequisites = listed("Requires's prerequisites", prerequisites, ordered=False)

    def __repr__(self) -> str:
        return f"Requires({brief(self._item)}, {brief(list(self._prerequisites))})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        (item,) = labels.indices("Requires", [self._item])
        prerequisites = sorted(set(labels.indices("Requires", self._prerequisites)))
        return Resolved("requires", {"item": item, "prerequisites": prerequisites})
