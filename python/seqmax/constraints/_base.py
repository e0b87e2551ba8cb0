"""What all constraints share."""

import abc
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seqmax import _native
from seqmax._labels import LabelIndex
from seqmax._realigned import Realigned
from seqmax._validation import Floats

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60


@dataclass(frozen=True)
class Resolved:
    """A constraint on the items of one objective."""

    name: str
    """Its name in the core's list of constraints."""
    arguments: dict[str, Any]
    """What the core builds it from. A checkpoint knows it by their values, in this order."""
    budget: tuple[Callable[[Sequence[int]], Floats], float] | None = None
    """If a result reports its use: the amounts that a sequence uses, and the limit."""

    def native(self) -> _native.Constraint:
        return _native.Constraint(self.name, self.arguments)


class Constraint(Realigned, abc.ABC):
    """A rule that a sequence obeys or breaks. It is not meant to be subclassed outside seqmax."""

    _needs_an_item = False
    """Whether it cannot hold where there are no items at all."""

    @abc.abstractmethod
    def _resolve(self, labels: LabelIndex) -> Resolved:
        """Check it against the items, and put it in their indices."""


def resolve(constraint: Constraint, labels: LabelIndex) -> Resolved:
    return constraint._resolve(labels)  # noqa: SLF001


def needs_an_item(constraint: Constraint) -> bool:
    return constraint._needs_an_item  # noqa: SLF001


def _arrays(argument: Any) -> Sequence[Any]:
    """A sparse matrix is three arrays."""
    is_sparse = isinstance(argument, tuple) and any(isinstance(x, np.ndarray) for x in argument)
    return argument if is_sparse else [argument]


def fingerprint(constraint: Constraint, resolved: Resolved) -> str:
    """What a checkpoint knows a constraint by."""
    arrays = (array for value in resolved.arguments.values() for array in _arrays(value))
    parts = (np.asarray(array, dtype=np.float64).reshape(-1) for array in arrays)
    digests = (f"{_native.digest(part.view(np.uint8)):032x}" for part in parts)
    return " ".join([type(constraint).__name__, *digests])


def brief(value: Any) -> str:
    """A short text for a label, or for a list or mapping of them."""
    return _BRIEF.repr(value)
