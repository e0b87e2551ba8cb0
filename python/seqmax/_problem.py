"""The arguments that every solver shares, checked. What is feasible is for the core to say."""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import Items
from seqmax._result import Improvement, Result, StopReason
from seqmax._sketch import sketch
from seqmax.constraints import Constraint
from seqmax.constraints._base import Resolved, fingerprint, resolve
from seqmax.constraints._travel import ForbiddenSteps
from seqmax.objectives import Callback, Objective
from seqmax.objectives._base import Internals

ObjectiveLike: TypeAlias = Objective | Callable[..., Any]
Labels: TypeAlias = Iterable[Any] | None
Constraints: TypeAlias = Iterable[Constraint] | None

# Stands in for a k that is left out or larger still.
_ENDLESS = 2**31
# The search for a feasible start or a clash gets this long even when the time limit has run out.
_LEAST_SECONDS = 0.05
# With a checkpoint's start to fall back on, that search gets one part in this many of the time.
_START_SHARE = 4
_MOST_NAMED = 8


class InfeasibleError(ValueError):
    """No sequence obeys the constraints, or the search found none that does.

    Examples:
        >>> import seqmax
        >>> from seqmax.constraints import Include
        >>> try:
        ...     seqmax.maximize(sum, k=1, items=3, constraints=[Include([0, 1])])
        ... except seqmax.InfeasibleError as error:
        ...     print("Include" in str(error))
        True
    """


InfeasibleError.__module__ = "seqmax"


def as_objective(objective: ObjectiveLike, items: Items) -> Objective:
    """A bare function with `items` stands for a `Callback`."""
    if isinstance(objective, Objective):
        if items is not None:
            raise TypeError("items goes with a bare function; an objective has its own items")
        return objective
    if not callable(objective):
        raise TypeError(
            "objective must be a function or one of seqmax.objectives, such as Relevance(scores), "
            f"not {type(objective).__name__}"
        )
    if items is None:
        raise TypeError(
            "as the objective, a function needs items: the labels to choose from, or their count"
        )
    return Callback(objective, items)


def as_constraints(constraints: Constraints) -> tuple[Constraint, ...]:
    if not isinstance(constraints, (tuple, Iterable)) or isinstance(constraints, str):
        if constraints is not None and not isinstance(constraints, Constraint):
            raise TypeError(
                f"constraints must be a list of seqmax.constraints, not {constraints!r}"
            )
        return () if constraints is None else (constraints,)
    listed = tuple(constraints)
    for index, constraint in enumerate(listed):
        if not isinstance(constraint, Constraint):
            raise TypeError(
                f"constraints[{index}] must be one of seqmax.constraints, not {constraint!r}"
            )
    return listed


def _at_least_a_moment(seconds: float | None) -> float | None:
    return None if seconds is None else max(seconds, _LEAST_SECONDS)


def _total(costs: list[float]) -> float:
    try:
        return math.fsum(costs)
    except OverflowError:
        return math.inf


def _joined(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@dataclass(frozen=True)
class Problem:
    """An objective and the rules for an answer, by index."""

    objective: Objective
    internals: Internals
    stated_k: int | None
    prefix: tuple[int, ...]
    exclude: tuple[int, ...]
    constraints: tuple[Constraint, ...]
    resolved: tuple[Resolved, ...]
    feasible: _native.FeasibleSet

    @classmethod
    def of(
        cls,
        objective: ObjectiveLike,
        k: int | None,
        items: Items,
        prefix: Labels,
        exclude: Labels,
        constraints: Constraints = None,
        seconds_left: Callable[[], float | None] = lambda: None,
    ) -> Self:
        objective = as_objective(objective, items)
        internals, stages = Internals(objective), objective.stages
        stated = None if k is None else _validation.integer("k", k, high=math.inf)
        first = internals.indices("prefix", () if prefix is None else prefix)
        unwanted = set(internals.labels.indices("exclude", () if exclude is None else exclude))
        left_out = tuple(sorted(unwanted))
        if stated is not None and len(first) > stated:
            raise ValueError(f"prefix has {len(first)} items, which is more than k = {stated}")
        if both := unwanted.intersection(first):
            raise ValueError(f"{objective.items[min(both)]!r} is in both prefix and exclude")
        constraints = (*as_constraints(constraints), *map(ForbiddenSteps, internals.bans))
        resolved = tuple(resolve(constraint, internals.labels) for constraint in constraints)
        limit = (stages or _ENDLESS) if stated is None else min(stated, _ENDLESS)
        feasible = _native.FeasibleSet(
            internals.native(), limit, first, left_out, [each.native() for each in resolved]
        )
        if stages is not None and feasible.k > stages:
            raise ValueError(
                f"k = {stated:,} needs more than the {stages} stages that the objective's "
                f"{internals.staged_by} has"
            )
        if feasible.k > _validation.MAX_K:
            raise ValueError(
                f"k must be given: nothing ends the sequence within {_validation.MAX_K:,} items"
                if stated is None
                else f"k must be at most {_validation.MAX_K:,}, not {stated:,}"
            )
        problem = cls(
            objective, internals, stated, first, left_out, constraints, resolved, feasible
        )
        if feasible.is_plainly_empty:
            raise problem._clash(seconds_left())
        return problem

    @property
    def k(self) -> int:
        """No feasible sequence is longer."""
        return self.feasible.k

    def insertable(self, sequence: Sequence[int]) -> NDArray[np.int32]:
        """The items that may join `sequence`, in rising order."""
        return self.feasible.insertable(sequence).view(np.int32)

    def refuse(self, solver: str, unobeyed: Collection[int]) -> None:
        """Raise an error that names these constraints, by index, if there are any."""
        if unobeyed:
            names = _joined([repr(self.constraints[index]) for index in unobeyed])
            raise ValueError(f"{solver} cannot obey the constraints {names}: use maximize or exact")

    def find_start(
        self,
        seconds_left: Callable[[], float | None],
        *,
        persistent: bool,
        stored: Iterable[Sequence[int]] = (),
    ) -> list[int]:
        """A feasible sequence. A search that is not `persistent` gives up after a second or two.

        Where it finds none, one of those `stored` in a checkpoint will do.
        """
        known = next(filter(self.feasible.contains, stored), None)
        seconds = _at_least_a_moment(seconds_left())
        if known is not None and seconds is not None:
            seconds /= _START_SHARE
        start, is_impossible = self.feasible.find_start(persistent and known is None, seconds)
        start = list(known) if start is None and known is not None else start
        if is_impossible:
            raise self._clash(seconds_left())
        if start is None:
            raise InfeasibleError(
                f"the search found no way to meet {_joined(list(map(repr, self.constraints)))}, "
                "though there may be one: give maximize a longer time_limit, or a sequence that "
                "meets them as initial"
            )
        return start

    def _clash(self, seconds: float | None) -> InfeasibleError:
        indices, (with_k, with_prefix, with_exclude), reason = self.feasible.clash(
            _at_least_a_moment(seconds)
        )
        k = f"the objective's {self.objective.stages} stages"
        others = {
            k if self.stated_k is None else f"k = {self.stated_k}": with_k,
            "prefix": with_prefix,
            "exclude": with_exclude,
        }
        names = [repr(self.constraints[index]) for index in indices]
        names += [name for name, is_involved in others.items() if is_involved]
        trouble = "cannot be met" if len(names) == 1 else "clash"
        return InfeasibleError(f"{_joined(names)} {trouble}: {reason or 'no sequence obeys that'}")

    def warm_start(self, initial: Labels | Result, longest: int) -> list[list[int]]:
        """A user's `initial`, with the prefix put in front if it is not there."""
        if initial is None:
            return []
        labels = self.internals.labels
        indices = labels.indices("initial", getattr(initial, "sequence", initial), ordered=True)
        name = "initial"
        if indices[: len(self.prefix)] != self.prefix:
            name, indices = "initial, with the prefix put in front,", self.prefix + indices
        self.internals.check_sequence(name, indices)
        if excluded := set(indices).intersection(self.exclude):
            raise ValueError(f"{labels.items[min(excluded)]!r} is in both initial and exclude")
        is_short_enough = len(indices) <= _native.MAX_LENGTH
        if is_short_enough and (broken := self.feasible.first_broken(indices)) is not None:
            raise ValueError(f"{name} breaks {self.constraints[broken]!r}")
        if len(indices) > longest:
            raise ValueError(f"{name} has {len(indices)} items, but at most {longest} fit")
        return [list(indices)]

    def budgets(self, sequence: Sequence[int]) -> tuple[tuple[float, float], ...]:
        """What a sequence uses of each budget, and the limit."""
        budgets = (each.budget for each in self.resolved if each.budget is not None)
        return tuple((_total(amounts(sequence).tolist()), limit) for amounts, limit in budgets)

    def snapshot(self, indices: Sequence[int], latest: Improvement, seed: int) -> Result:
        """The result of a run that goes on, and has just found this sequence."""
        sequence = self.internals.labels.labels(indices)
        return Result(
            sequence=sequence,
            indices=tuple(indices),
            value=latest.value,
            front=((sequence, latest.value),),
            history=(latest,),
            upper_bound=None,
            evaluations=latest.evaluations,
            iterations=latest.iterations,
            seconds=latest.seconds,
            seed=seed,
            stop_reason=StopReason.RUNNING,
            budgets=self.budgets(indices),
        )

    def identity(self) -> dict[str, Any]:
        """What a checkpoint knows this problem by."""
        k, native = self.k, self.internals.native()
        if any(each.rounding for each in self.resolved):
            # Stored checkpoints have the k that the limits allow without that rounding.
            strict = [each.native(is_strict=True) for each in self.resolved]
            k = _native.FeasibleSet(native, k, self.prefix, self.exclude, strict).k
        shape = [native.order, self.internals.runs_user_code, [each.name for each in self.resolved]]
        own = (np.zeros(0) if array is None else array for array in self.internals.data())
        arrays = itertools.chain(own, *(each.arrays() for each in self.resolved))
        return {
            **self.internals.fingerprint(),
            "k": k,
            "prefix": list(self.prefix),
            "exclude": list(self.exclude),
            "constraints": sorted(map(fingerprint, self.constraints, self.resolved)) or None,
            "sketch": sketch(shape, arrays),
        }
