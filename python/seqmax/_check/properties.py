"""The four kinds of monotonicity and three of submodularity (Qian et al., section 2)."""

import abc
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from seqmax._check.cases import EXTRA, ITEM, KEPT, Case
from seqmax._check.report import Counterexample
from seqmax._check.space import Space, Word
from seqmax._check.supersequences import common_supersequences
from seqmax._validation import Floats

Relation = Literal["prefix", "suffix", "subsequence"]


def _single_steps(relation: Relation, length: int) -> list[str]:
    """The roles for a t of this length and each s that lacks one of its items.

    Longer steps are chains of these, so an inequality that holds for these holds for all.
    """
    steps = [KEPT * at + EXTRA + KEPT * (length - at - 1) for at in range(length)]
    return {"prefix": steps[-1:], "suffix": steps[:1], "subsequence": steps}[relation]


def _random_step(relation: Relation, length: int, rng: np.random.Generator) -> str:
    # A single step cannot hide a violation behind other items; a long one tries many at once.
    extra = 1 if rng.random() < 0.5 else int(rng.integers(1, length + 1))
    roles = [KEPT] * (length - extra) + [EXTRA] * extra
    if relation == "subsequence":
        rng.shuffle(roles)
    return "".join(reversed(roles) if relation == "suffix" else roles)


@dataclass(frozen=True)
class Property(abc.ABC):
    name: str
    relation: Relation  # of s to t
    implies: tuple[str, ...] = ()
    shortest: ClassVar[int] = 1  # the length of the shortest case

    def all_roles(self, length: int) -> list[str]:
        """Roles that, given to every sequence of each length, decide the property."""
        return _single_steps(self.relation, length)

    def random_roles(self, length: int, rng: np.random.Generator) -> str:
        return _random_step(self.relation, length, rng)

    def adopt(self, case: Case) -> Case:
        """Restate a counterexample to a property that this one implies."""
        return case

    def words(self, case: Case) -> tuple[Word, ...]:
        """The sequences that `violated` is sure to score."""
        return case.part(KEPT), case.word

    def excess(self, *values: Floats) -> Floats:
        """From the values of `words`, a number that is positive for every violation."""
        return values[0] - values[1]

    @abc.abstractmethod
    def violated(self, space: Space, case: Case, patience: int | None) -> bool | None:
        """None if that is still open after looking at `patience` sequences."""

    @abc.abstractmethod
    def explain(self, space: Space, case: Case) -> Counterexample: ...


class Monotonicity(Property):
    def adopt(self, case: Case) -> Case:
        if self.relation != "suffix":
            return case
        s, rest = case.part(KEPT), case.part(EXTRA)
        return Case(rest + s, EXTRA * len(rest) + KEPT * len(s))

    def violated(self, space: Space, case: Case, patience: int | None) -> bool:
        return space.exceeds(space.value(case.part(KEPT)), space.value(case.word))

    def explain(self, space: Space, case: Case) -> Counterexample:
        s, t = self.words(case)
        high, low = _distinct(space.value(s), space.value(t))
        text = f"{_call(space, s)} = {high} but {_call(space, t)} = {low}"
        return Counterexample(space.labels(s), space.labels(t), None, (), text)


class WeakMonotonicity(Property):
    """Here s is the kept part of a case and t is the extra part alone."""

    def all_roles(self, length: int) -> list[str]:
        return [KEPT * kept + EXTRA * (length - kept) for kept in range(length)]

    def violated(self, space: Space, case: Case, patience: int | None) -> bool | None:
        s, t = case.part(KEPT), case.part(EXTRA)
        floor = space.value(s)
        candidates = itertools.chain((s + t, t + s), common_supersequences(s, t, space.n))
        for tried, word in enumerate(candidates):
            if tried == patience:
                return None
            if not space.exceeds(floor, space.value(word)):
                return False
        return True

    def explain(self, space: Space, case: Case) -> Counterexample:
        s, t = case.part(KEPT), case.part(EXTRA)
        best = max(common_supersequences(s, t, space.n), key=space.value)
        high, low = _distinct(space.value(s), space.value(best))
        text = (
            f"{_call(space, s)} = {high} but its best merge with {space.labels(t)}"
            f" is {_call(space, best)} = {low}"
        )
        return Counterexample(space.labels(s), space.labels(t), None, (), text)


class Submodularity(Property):
    shortest = 2

    def all_roles(self, length: int) -> list[str]:
        return [step + ITEM for step in _single_steps(self.relation, length - 1)]

    def random_roles(self, length: int, rng: np.random.Generator) -> str:
        return _random_step(self.relation, length - 1, rng) + ITEM

    def words(self, case: Case) -> tuple[Word, ...]:
        return case.part(KEPT + ITEM), case.part(KEPT), case.word, case.part(KEPT + EXTRA)

    def excess(self, *values: Floats) -> Floats:
        with_s, s, with_t, t = values
        return (with_t - t) - (with_s - s)

    def violated(self, space: Space, case: Case, patience: int | None) -> bool:
        with_s, s, with_t, t = values = [space.value(word) for word in self.words(case)]
        return space.exceeds(with_t - t, with_s - s, *values)

    def explain(self, space: Space, case: Case) -> Counterexample:
        words = self.words(case)
        with_s, s, with_t, t = (space.value(word) for word in words)
        low, high = _distinct(with_s - s, with_t - t)
        text = "{} - {} = {low} but {} - {} = {high}".format(
            *(_call(space, word) for word in words), low=low, high=high
        )
        at = case.roles.index(ITEM)
        head = Case(case.word[:at], case.roles[:at])
        item, *tail = space.labels(case.word[at:])
        return Counterexample(
            space.labels(head.part(KEPT)), space.labels(head.word), item, tuple(tail), text
        )


class StrongSubmodularity(Submodularity):
    def all_roles(self, length: int) -> list[str]:
        heads = super().all_roles
        return [roles.ljust(length, KEPT) for end in range(2, length + 1) for roles in heads(end)]

    def random_roles(self, length: int, rng: np.random.Generator) -> str:
        return super().random_roles(int(rng.integers(2, length + 1)), rng).ljust(length, KEPT)


def _call(space: Space, word: Word) -> str:
    return f"f({', '.join(map(repr, space.labels(word)))})"


def _distinct(*values: float) -> Iterator[str]:
    """Two different values, with enough digits to tell them apart."""
    digits = next(d for d in range(6, 18) if len({f"{value:.{d}g}" for value in values}) > 1)
    return (f"{value:.{digits}g}" for value in values)


# Each comes after the properties that it implies.
PROPERTIES = (
    WeakMonotonicity("weakly_monotone", "prefix"),
    Monotonicity("prefix_monotone", "prefix", ("weakly_monotone",)),
    Monotonicity("suffix_monotone", "suffix", ("weakly_monotone",)),
    Monotonicity("subsequence_monotone", "subsequence", ("prefix_monotone", "suffix_monotone")),
    Submodularity("prefix_submodular", "prefix"),
    Submodularity("subsequence_submodular", "subsequence", ("prefix_submodular",)),
    StrongSubmodularity("strongly_submodular", "subsequence", ("subsequence_submodular",)),
)
