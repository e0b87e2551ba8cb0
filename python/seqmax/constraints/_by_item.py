"""Data with one entry for each item: in the order of the items, or matched by label."""

import math
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax import _validation
from seqmax._labels import LabelIndex
from seqmax._validation import Floats


def is_labelled(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return isinstance(data, Mapping) or (pandas is not None and isinstance(data, pandas.Series))


def split(name: str, data: Any) -> tuple[tuple[Any, ...] | None, Any]:
    """The labels, if the data have any, and the entries."""
    if isinstance(data, Mapping):
        return tuple(data), list(data.values())
    if is_labelled(data):
        return tuple(data.index.tolist()), data.tolist()
    if isinstance(data, str | bytes | set | frozenset) or not isinstance(data, Iterable):
        raise TypeError(
            f"{name} must be a list in the order of the items, or a mapping or Series by label, "
            f"not {data!r}"
        )
    return None, data if hasattr(data, "__len__") else list(data)


def amounts(name: str, data: Any) -> tuple[tuple[Any, ...] | None, Floats]:
    """As `split`, for numbers that are not negative."""
    keys, entries = split(name, data)
    given = _validation.as_array(name, entries)
    # None at all go with a re-ranking of no candidates.
    _validation.check_shape(name, given.shape, 0 if given.shape == (0,) else "n")
    numbers = np.array(given, dtype=np.float64)
    if found := _validation.first_outside(numbers, 0, math.inf):
        at, complaint = found
        raise ValueError(f"{name}[{at if keys is None else keys[at]!r}] {complaint}")
    return keys, numbers


def in_item_order(
    name: str, keys: tuple[Any, ...] | None, entries: NDArray[Any], labels: LabelIndex
) -> NDArray[Any]:
    if keys is None:
        if len(entries) != len(labels.items):
            raise ValueError(
                f"{name} has {len(entries):,} entries, "
                f"but the objective has {len(labels.items):,} items"
            )
        return entries
    try:
        indices = np.array(labels.indices(name, keys), dtype=np.intp)
    except ValueError as error:
        raise ValueError(
            f"{error}. A mapping or Series is matched by label: keep only the objective's items, "
            "or pass an array in their order"
        ) from None
    counts = np.bincount(indices, minlength=len(labels.items))
    if (wrong := np.flatnonzero(counts != 1)).size:
        trouble = "more than one entry" if counts[wrong[0]] else "no entry"
        raise ValueError(f"{name} has {trouble} for the item {labels.items[wrong[0]]!r}")
    return entries[np.argsort(indices)]
