"""Data with one entry for each item: in the order of the items, or matched by label."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqmax import _validation
from seqmax._labels import LabelIndex, axis
from seqmax._units import Unit, plain_amounts
from seqmax._validation import Floats
from seqmax._warning import warn


class IndexKeys(tuple[Any, ...]):
    """The keys of a pandas index. Those of a mapping are always labels, but these may be rows."""

    name: Any = None

    @classmethod
    def of(cls, index: Any) -> "IndexKeys":
        keys = cls(index.tolist())
        keys.name = index.name
        return keys


Keys: TypeAlias = tuple[Any, ...] | None
Order: TypeAlias = NDArray[np.intp]

_ADVICE = (
    "pass .to_numpy() if it is in the order of the items, or .to_dict() if its index names them"
)


def is_labelled(data: object) -> bool:
    return isinstance(data, Mapping) or (axis(data) is not None and axis(data, 1) is None)


def split(name: str, data: Any) -> tuple[Keys, Any]:
    """The labels, if the data have any, and the entries."""
    if isinstance(data, Mapping):
        return tuple(data), list(data.values())
    if is_labelled(data):
        entries = data.to_numpy() if data.dtype.kind in "fm" else data.tolist()
        return IndexKeys.of(data.index), entries
    if isinstance(data, str | bytes | set | frozenset) or not isinstance(data, Iterable):
        raise TypeError(
            f"{name} must be a list in order, or a mapping or Series by label, not {data!r}"
        )
    return None, data if hasattr(data, "__len__") else list(data)


def amounts_with_unit(name: str, data: Any) -> tuple[Keys, Floats, Unit]:
    """As `split`, for numbers or durations that are not negative."""
    keys, entries = split(name, data)
    entries, unit = plain_amounts(name, entries)
    given = _validation.as_array(name, entries)
    # None at all go with a re-ranking of no candidates.
    _validation.check_shape(name, given.shape, 0 if given.shape == (0,) else "n")
    numbers = np.array(given, dtype=np.float64)
    if found := _validation.first_outside(numbers, 0, math.inf):
        at, complaint = found
        raise ValueError(f"{name}[{at if keys is None else keys[at]!r}] {complaint}")
    return keys, numbers, unit


def amounts(name: str, data: Any) -> tuple[Keys, Floats]:
    return amounts_with_unit(name, data)[:2]


def in_item_order(name: str, keys: Keys, entries: NDArray[Any], labels: LabelIndex) -> NDArray[Any]:
    """A Series goes by the items' labels or by the index of the objective's data, as fits."""
    if keys is None:
        if len(entries) != len(labels.items):
            raise ValueError(
                f"{name} has {len(entries):,} entries, "
                f"but the objective has {len(labels.items):,} items"
            )
        return entries
    by_rows = _order_by_rows(keys, labels.rows) if isinstance(keys, IndexKeys) else None
    try:
        by_labels = _order_by_labels(name, keys, labels)
    except ValueError:
        if by_rows is None:
            raise
        return entries[by_rows]
    return entries[_settled(name, keys, labels, by_labels, by_rows)]


def _settled(
    name: str, keys: tuple[Any, ...], labels: LabelIndex, by_labels: Order, by_rows: Order | None
) -> Order:
    if not isinstance(keys, IndexKeys):
        return by_labels
    is_in_order, numbers = bool((np.diff(by_labels) > 0).all()), tuple(range(len(keys)))
    if by_rows is None:
        may_be_rows = labels.are_positions or (keys.name is None and set(keys) == set(numbers))
        if may_be_rows and not is_in_order:
            warn_of_sorting(name)
        return by_labels
    # Its index has a name of its own, or lists the labels just as they stand.
    names_items = keys.name not in (None, labels.rows.name) or (is_in_order and keys != numbers)
    if np.array_equal(by_rows, by_labels) or (names_items and not labels.are_positions):
        return by_labels
    if labels.are_positions and (np.diff(by_rows) > 0).all():
        return by_rows
    raise ValueError(
        f"{name} is ambiguous, as its index fits both the items and the index of the objective's "
        f"data, in different orders: {_ADVICE}"
    )


def warn_of_sorting(name: str) -> None:
    warn(f"{name} is matched by its index, which is not in order, as after a sort: {_ADVICE}")


def _order_by_rows(keys: tuple[Any, ...], index: Any) -> Order | None:
    if index is None or len(rows := index.tolist()) != len(keys):
        return None
    if rows == list(keys):
        return np.arange(len(rows))
    places = {key: place for place, key in enumerate(keys)}
    is_permuted = len(places) == len(keys) and places.keys() == set(rows)
    return np.array([places[row] for row in rows]) if is_permuted else None


def _order_by_labels(name: str, keys: tuple[Any, ...], labels: LabelIndex) -> Order:
    try:
        indices = np.array(labels.indices(name, keys), dtype=np.intp)
    except ValueError as error:
        raise ValueError(
            f"{error}. A mapping or Series is matched by label: keep only the objective's items, "
            "or pass an array in their order, as from .to_numpy()"
        ) from None
    counts = np.bincount(indices, minlength=len(labels.items))
    counts[list(labels.unused)] = 1
    if (wrong := np.flatnonzero(counts != 1)).size:
        trouble = "more than one entry" if counts[wrong[0]] else "no entry"
        raise ValueError(f"{name} has {trouble} for the item {labels.items[wrong[0]]!r}")
    order = np.zeros(len(counts), np.intp)
    order[indices] = np.arange(len(indices))
    return order
