"""The constraints on groups of items."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import LabelIndex, is_missing, plain, python_values
from seqmax._realigned import Realigned
from seqmax._warning import warn
from seqmax.constraints._base import Constraint, Resolved, brief
from seqmax.constraints._by_item import in_item_order, is_labelled, split

Groups: TypeAlias = Iterable[Hashable] | Mapping[Any, Hashable]
Limit: TypeAlias = int | Mapping[Any, int] | None

# No sequence is longer, so a higher count or distance means the same.
_UNLIMITED = 2**31


class _Grouping(Realigned):
    """Numbers the groups. An item whose group is None, NaN or NA is in none."""

    def __init__(self, name: str, groups: Groups) -> None:
        self._name = name
        self._keys, entries = split(name, groups)
        if len(shape := getattr(entries, "shape", (0,))) != 1:
            raise ValueError(f"{name} must be flat, not of shape {shape}")
        self.numbers: dict[Hashable, int] = {}
        self._codes = np.full(len(entries), _native.NO_GROUP, dtype=np.uint32)
        for at, group in enumerate(map(plain, python_values(entries))):
            try:
                if not is_missing(group):
                    self._codes[at] = self.numbers.setdefault(group, len(self.numbers))
            except TypeError:
                key = at if self._keys is None else self._keys[at]
                raise TypeError(
                    f"{name}[{key!r}] is {brief(group)}, but an item has one group, which must be "
                    "hashable. For groups that overlap, use a constraint for each"
                ) from None

    def codes(self, labels: LabelIndex) -> NDArray[np.uint32]:
        return in_item_order(self._name, self._keys, self._codes, labels)


def _folded(group: Any) -> str:
    return str(group).strip().casefold()


class Quota(Constraint):
    """Each group appears between `at_least` and `at_most` times.

    Args:
        groups: Each item's group: a list in the order of the objective's items, or a mapping or
            Series by label. An item whose group is None, NaN or NA is in no group.
        at_most: One number for every group, or a mapping for some of them. A cap on a group that no
            item is in does nothing.
        at_least: Likewise, the least number.

    Raises:
        ValueError: If a limit is negative, or `at_least` asks for a group that no item is in.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.Quota(["pop", "pop", "jazz", "jazz"], at_most=1)
        >>> sorted(seqmax.maximize(sum, k=2, items=4, constraints=[rule]).sequence)
        [1, 3]
    """

    def __init__(self, groups: Groups, *, at_most: Limit = None, at_least: Limit = None) -> None:
        if at_most is None and at_least is None:
            raise TypeError("Quota needs at_most, at_least or both")
        self._grouping = _Grouping("Quota's groups", groups)
        self._at_most = self._by_group("at_most", at_most, _UNLIMITED)
        self._at_least = self._by_group("at_least", at_least, 0)
        limits = {"at_most": at_most, "at_least": at_least}
        self._shown = ", ".join(
            f"{name}={brief(dict(limit) if is_labelled(limit) else limit)}"  # type: ignore[arg-type]
            for name, limit in limits.items()
            if limit is not None
        )

    def _by_group(self, name: str, limit: Any, default: int) -> NDArray[np.uint32]:
        name, numbers = f"Quota's {name}", self._grouping.numbers
        limits = np.full(len(numbers), default, dtype=np.uint32)
        if is_labelled(limit):
            for group, count in limit.items():
                count = _validation.count(f"{name}[{group!r}]", count)
                if group in numbers:
                    limits[numbers[group]] = min(count, _UNLIMITED)
                elif count > default == 0:
                    raise ValueError(f"{name} has the unknown group {group!r}, which no item is in")
                elif twins := [
                    it for it in numbers if _folded(it) == _folded(group) and it not in limit
                ]:
                    warn(f"{name} has {group!r}, which no item is in, and nothing for {twins[0]!r}")
        elif limit is not None:
            limits[:] = min(_validation.count(name, limit), _UNLIMITED)
        return limits

    def __repr__(self) -> str:
        return f"Quota(..., {self._shown})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        limits = {"at_least": self._at_least, "at_most": self._at_most}
        return Resolved("quota", {"groups": self._grouping.codes(labels), **limits})


class Spacing(Constraint):
    """Two positions that hold the same group differ by at least `distance`.

    Args:
        groups: As for `Quota`.
        distance: With 2, no neighbours are of one group.

    Raises:
        ValueError: If the distance is negative.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> rule = seqmax.constraints.Spacing(["pop", "jazz", "jazz"], 2)
        >>> seqmax.maximize(sum, k=3, items=3, constraints=[rule]).sequence[1]
        0
    """

    def __init__(self, groups: Groups, distance: int) -> None:
        self._grouping = _Grouping("Spacing's groups", groups)
        self._distance = _validation.integer("Spacing's distance", distance)

    def __repr__(self) -> str:
        return f"Spacing(..., {self._distance})"

    def _resolve(self, labels: LabelIndex) -> Resolved:
        groups, distance = self._grouping.codes(labels), min(self._distance, _UNLIMITED)
        return Resolved("spacing", {"groups": groups, "distance": distance})
