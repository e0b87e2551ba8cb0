"""The labels of an objective's items."""

import datetime
import enum
import numbers
import pathlib
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from seqmax import _validation
from seqmax._result import Result

Items: TypeAlias = int | Iterable[Hashable] | None
# Other objects may show their address, or list a set in the order of its hashes.
_HAS_STABLE_TEXT = (str, numbers.Number, np.generic, datetime.date, enum.Enum, pathlib.PurePath)


def plain(label: Any) -> Any:
    """An Arrow scalar as the Python value that it holds, which it would not equal."""
    return label.as_py() if hasattr(label, "as_py") else label


def is_missing(value: object) -> bool:
    """Whether it is None, or what numpy or pandas put for a missing value."""
    pandas = sys.modules.get("pandas")
    if value is None or value is np.ma.masked or (pandas is not None and value is pandas.NA):
        return True
    return isinstance(value, numbers.Number | np.generic | datetime.date) and bool(value != value)


def python_values(column: Any) -> list[Any]:
    """The entries of any library's array or column, as Python has them."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "mM":
        return list(column)  # `tolist` would turn nanoseconds into integers.
    for method in ("to_pylist", "tolist"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def _is_flag(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def _mask_error(name: str) -> TypeError:
    return TypeError(
        f"{name} holds True or False, as a mask does, but takes labels: pass the labels that the "
        "mask marks, as in [label for label, marked in zip(objective.items, mask) if marked]"
    )


def listed(name: str, labels: Any, *, ordered: bool) -> tuple[Any, ...]:
    if isinstance(labels, (list, tuple)):
        return tuple(labels)
    if isinstance(labels, Result):
        raise TypeError(f"{name} must be a list of labels, not a Result: pass its .sequence")
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise TypeError(f"{name} must be a list of labels, not {labels!r}")
    if ordered and isinstance(labels, set | frozenset):
        # The order of a set changes with the hash seed, and so would the answer.
        raise TypeError(f"{name} must have an order, which a set lacks: pass sorted({name})")
    # Iterating over a DataFrame would give the names of its columns.
    if len(shape := getattr(labels, "shape", (0,))) != 1:
        raise ValueError(f"{name} must be a flat list of labels, not of shape {shape}")
    if isinstance(labels, Mapping) and labels and all(map(_is_flag, labels.values())):
        if not all(labels.values()):
            raise _mask_error(name)
    elif hasattr(labels, "shape") or hasattr(labels, "to_pylist"):
        values = tuple(python_values(labels))
        # In a list None may be a label. In a column it is an empty cell.
        if type(None) in map(type, values):
            raise ValueError(f"{name}[{list(map(type, values)).index(type(None))}] is missing")
        return values
    if isinstance(labels, range) and labels[_validation.MAX_ITEMS :]:
        raise ValueError(f"{name} must have at most {_validation.MAX_ITEMS:,} labels")
    return tuple(labels)


def _checked_labels(given: tuple[Any, ...]) -> tuple[Any, ...]:
    labels = tuple(map(plain, given))
    for position, label in enumerate(labels):
        if given[position] is not None and is_missing(label):
            shown = "NaN" if isinstance(label, float) else "missing"
            raise ValueError(f"items[{position}] is {shown}")
    if len(labels) > 2 and all(map(_is_flag, labels)):
        raise _mask_error("items")
    return labels


def _stable_text(label: Any) -> str:
    if isinstance(label, tuple):
        return f"({','.join(map(_stable_text, label))})"
    if isinstance(label, bytes):
        return label.hex()
    return str(label) if isinstance(label, _HAS_STABLE_TEXT) else ""


def axis(table: object, number: int = 0) -> Any:
    """The index of a Series or DataFrame, or with 1 its columns. None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(table, pandas.Series | pandas.DataFrame):
        return None
    return table.axes[number] if number < table.ndim else None


class LabelIndex:
    """Labels by index, and indices by label."""

    rows: Any = None
    """The pandas index that the items' data came with, if they had one."""
    unused: Sequence[int] = ()
    """The items that are never chosen, and so need no entry in data that go by label."""

    def __init__(self, items: Items, count: int | None = None) -> None:
        """`count` is the number of items that the objective's arrays have, if it has arrays."""
        given = count if items is None else items
        self._positions: dict[Any, int] | None = None
        if given is None or isinstance(given, numbers.Number):
            size = _validation.integer("items", given, low=1, high=_validation.MAX_ITEMS)
            self.items: tuple[Any, ...] = tuple(range(size))
        else:
            self.items = listed("items", given, ordered=True)
            if not {int, str}.issuperset(map(type, self.items)):
                self.items = _checked_labels(self.items)
            _validation.integer(
                "the number of items", len(self.items), low=1, high=_validation.MAX_ITEMS
            )
            self._positions, self.rows = self._index(), axis(given)
        if count is not None and len(self.items) != count:
            raise ValueError(f"items has {len(self.items)} labels, but the data have {count} items")

    @property
    def are_positions(self) -> bool:
        """Whether the labels are 0..n-1 for lack of any others."""
        return self._positions is None

    def _index(self) -> dict[Any, int]:
        positions: dict[Any, int] = {}
        for position, label in enumerate(self.items):
            try:
                first = positions.setdefault(label, position)
            except TypeError:
                raise TypeError(f"items[{position}] is {label!r}, which is not hashable") from None
            if first != position:
                raise ValueError(f"items has {label!r} twice, at {first} and {position}")
        return positions

    def _position(self, label: Any) -> int | None:
        if self._positions is not None:
            return self._positions.get(label)
        # The usual case first: a search with `reorder` comes here millions of times.
        if type(label) is int:
            return label if 0 <= label < len(self.items) else None
        is_index = (
            isinstance(label, numbers.Real)
            and 0 <= float(label) < len(self.items)
            and label % 1 == 0
        )
        return int(label) if is_index else None

    def indices(self, name: str, labels: Any, *, ordered: bool = False) -> tuple[int, ...]:
        found = []
        for label in listed(name, labels, ordered=ordered):
            if is_unusual := type(label) not in (int, str):
                label = plain(label)
            try:
                position = self._position(label)
            except (TypeError, OverflowError):
                position = None
            # True equals 1, and would find that label.
            is_flag = is_unusual and _is_flag(label)
            if is_flag and (position is None or not _is_flag(self.items[position])):
                raise _mask_error(name)
            if position is None:
                as_text = str(label) in (self._positions or ())
                hint = f"; the labels are text, so write {str(label)!r}" if as_text else ""
                if self.are_positions and isinstance(label, str):
                    hint = "; the items are numbered, unless the objective gets labels by items="
                raise ValueError(
                    f"{name} has the unknown label {label!r}, which is not in items{hint}"
                )
            found.append(position)
        return tuple(found)

    def labels(self, indices: Iterable[int]) -> tuple[Any, ...]:
        return tuple(map(self.items.__getitem__, indices))

    def fingerprint(self) -> bytes:
        """The labels, as far as their text is the same in every process."""
        if self._positions is None:
            return b"%d" % len(self.items)
        return "\0".join(map(_stable_text, self.items)).encode(errors="backslashreplace")
