"""What all constraints share."""

import abc
import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _native
from seqmax._labels import LabelIndex
from seqmax._realigned import Realigned
from seqmax._validation import Floats

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60


@dataclass(frozen=True)
class Resolved:
    """A constraint on the items of one objective."""

    native: _native.Constraint
    data: Sequence[ArrayLike]
    """The numbers that tell it from others of its class."""
    budget: tuple[Floats, float] | None = None
    """The costs by index and the limit, of a constraint whose use a result reports."""


class Constraint(Realigned, abc.ABC):
    """A rule that a sequence obeys or breaks. It is not meant to be subclassed outside seqmax."""

    _needs_an_item = False
    """Whether it cannot hold where there are no items at all."""

    @abc.abstractmethod
    def _resolve(self, labels: LabelIndex) -> Resolved:
        """Check it against the items, and make its native twin."""


def resolve(constraint: Constraint, labels: LabelIndex) -> Resolved:
    return constraint._resolve(labels)  # noqa: SLF001


def needs_an_item(constraint: Constraint) -> bool:
    return constraint._needs_an_item  # noqa: SLF001


def fingerprint(constraint: Constraint, resolved: Resolved) -> str:
    """What a checkpoint knows a constraint by."""
    parts = (np.asarray(part, dtype=np.float64).reshape(-1) for part in resolved.data)
    digests = (f"{_native.digest(part.view(np.uint8)):032x}" for part in parts)
    return " ".join([type(constraint).__name__, *digests])


def brief(value: Any) -> str:
    """A short text for a label, or for a list or mapping of them."""
    return _BRIEF.repr(value)
