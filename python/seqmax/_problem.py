"""The arguments that every solver shares, checked."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqmax import _validation
from seqmax._result import Result
from seqmax.objectives import Callback, Objective
from seqmax.objectives._labels import Items

ObjectiveLike: TypeAlias = Objective | Callable[..., Any]
Labels: TypeAlias = Iterable[Any] | None


def as_objective(objective: ObjectiveLike, items: Items) -> Objective:
    """A bare function with `items` stands for a `Callback`."""
    if isinstance(objective, Objective):
        if items is not None:
            raise TypeError("items goes with a bare function; an objective has its own items")
        return objective
    if not callable(objective):
        raise TypeError(
            "objective must be a function or one of seqmax.objectives, "
            f"not {type(objective).__name__}"
        )
    if items is None:
        raise TypeError(
            "as the objective, a function needs items: the labels to choose from, or their count"
        )
    return Callback(objective, items)


@dataclass(frozen=True)
class Problem:
    """An objective and the rules for an answer, by index. `k` is a length that can be reached."""

    objective: Objective
    k: int
    prefix: tuple[int, ...]
    exclude: tuple[int, ...]

    @classmethod
    def of(
        cls, objective: ObjectiveLike, k: int, items: Items, prefix: Labels, exclude: Labels
    ) -> Self:
        objective = as_objective(objective, items)
        k = _validation.integer("k", k, high=math.inf)
        first = objective._indices("prefix", () if prefix is None else prefix)
        left_out = set(objective._labels.indices("exclude", () if exclude is None else exclude))
        if len(first) > k:
            raise ValueError(f"prefix has {len(first)} items, which is more than k = {k}")
        if both := left_out.intersection(first):
            raise ValueError(f"{objective.items[min(both)]!r} is in both prefix and exclude")
        usable = len(objective.items) - len(left_out)
        if not objective.repeats or usable == 0:
            k = min(k, usable)
        if objective.stages is not None and k > objective.stages:
            raise ValueError(
                f"k = {k:,} needs more than the {objective.stages} stages that the objective's "
                f"{objective._staged_by} has"
            )
        k = _validation.integer("k", k, high=_validation.MAX_K)
        return cls(objective, k, first, tuple(sorted(left_out)))

    def insertable(self, sequence: Iterable[int]) -> NDArray[np.int32]:
        """The items that may join `sequence`, in rising order."""
        usable = np.ones(len(self.objective.items), dtype=bool)
        usable[list(self.exclude)] = False
        if not self.objective.repeats:
            usable[list(sequence)] = False
        return np.flatnonzero(usable).astype(np.int32)

    def start(self, initial: Labels | Result, longest: int) -> list[list[int]]:
        """A user's warm start, with the prefix put in front if it is not there."""
        if initial is None:
            return []
        labels = self.objective._labels
        indices = labels.indices("initial", getattr(initial, "sequence", initial), ordered=True)
        name = "initial"
        if indices[: len(self.prefix)] != self.prefix:
            name, indices = "initial, with the prefix put in front,", self.prefix + indices
        self.objective._check_sequence(name, indices)
        if excluded := set(indices).intersection(self.exclude):
            raise ValueError(f"{labels.items[min(excluded)]!r} is in both initial and exclude")
        if len(indices) > longest:
            raise ValueError(f"{name} has {len(indices)} items, but at most {longest} fit")
        return [list(indices)]
