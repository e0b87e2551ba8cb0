"""What all constraints share."""

import abc
import reprlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax import _native
from seqmax._labels import LabelIndex
from seqmax._realigned import Realigned
from seqmax._validation import Floats

# With fewer than one entry in this many, their places and values take less than the whole.
_SPARSITY = 4
_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60


class MostlyZero(Realigned):
    """An array in memory that goes with its other entries, if those are few."""

    def __init__(self, array: Floats) -> None:
        self._size, is_sparse = len(array), _SPARSITY * np.count_nonzero(array) < len(array)
        self._places = np.flatnonzero(array.view(np.int64)) if is_sparse else None
        self._values = array[self._places] if is_sparse else array

    def whole(self) -> Floats:
        if self._places is None:
            return self._values
        array = np.zeros(self._size)
        array[self._places] = self._values
        return array


@dataclass(frozen=True)
class Resolved:
    """A constraint on the items of one objective."""

    name: str
    """Its name in the core's list of constraints."""
    arguments: dict[str, Any]
    """What the core builds it from. A checkpoint knows it by their values, in this order."""
    budget: tuple[Callable[[Sequence[int]], Floats], float] | None = None
    """If a result reports its use: the amounts that a sequence uses, and the limit."""

    rounding: float = 0.0
    """The share by which its `limit` gives, for amounts of less than double precision."""

    def values(self) -> dict[str, Any]:
        return {
            name: value.whole() if isinstance(value, MostlyZero) else value
            for name, value in self.arguments.items()
        }

    def native(self, *, is_strict: bool = False) -> _native.Constraint:
        values = self.values()
        if self.rounding and not is_strict:
            values["limit"] *= 1 + self.rounding
        return _native.Constraint(self.name, values)

    def arrays(self) -> Iterator[NDArray[Any]]:
        """A sparse matrix is three."""
        for value in self.values().values():
            is_sparse = isinstance(value, tuple) and any(isinstance(x, np.ndarray) for x in value)
            yield from map(np.asarray, value if is_sparse else [value])


class Constraint(Realigned, abc.ABC):
    """A rule that a sequence obeys or breaks. It is not meant to be subclassed outside seqmax.

    Examples:
        >>> from seqmax.constraints import Constraint, MinLength
        >>> isinstance(MinLength(2), Constraint)
        True
    """

    _needs_an_item = False
    """Whether it cannot hold where there are no items at all."""

    @abc.abstractmethod
    def _resolve(self, labels: LabelIndex) -> Resolved:
        """Check it against the items, and put it in their indices."""


def resolve(constraint: Constraint, labels: LabelIndex) -> Resolved:
    return constraint._resolve(labels)  # noqa: SLF001


def needs_an_item(constraint: Constraint) -> bool:
    return constraint._needs_an_item  # noqa: SLF001


def fingerprint(constraint: Constraint, resolved: Resolved) -> str:
    """What a checkpoint knows a constraint by."""
    parts = (np.asarray(array, dtype=np.float64).reshape(-1) for array in resolved.arrays())
    digests = (f"{_native.digest(part.view(np.uint8)):032x}" for part in parts)
    return " ".join([type(constraint).__name__, *digests])


def brief(value: Any) -> str:
    """A short text for a label, or for a list or mapping of them."""
    return _BRIEF.repr(value)
