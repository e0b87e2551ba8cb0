"""Looks for counterexamples: among all short sequences, then among random longer ones."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seqmax._check.cases import Case
from seqmax._check.listing import Listing
from seqmax._check.properties import PROPERTIES, Property
from seqmax._check.report import Verdict
from seqmax._check.space import Space

_BATCH = 64
_PATIENCE = 128  # merges tried on one sampled pair; a long pair has astronomically many


@dataclass(frozen=True)
class Search:
    space: Space
    listed: int  # every sequence up to this length is tried
    longest: int
    samples: int
    rng: np.random.Generator

    def verdicts(self) -> dict[str, Verdict]:
        listing = Listing(self.space, self.listed)
        verdicts: dict[str, Verdict] = {}
        refuted: dict[str, Case] = {}
        for tested in PROPERTIES:
            inherited = [tested.adopt(refuted[name]) for name in tested.implies if name in refuted]
            listed = (c for c in listing.suspects(tested) if tested.violated(self.space, c, None))
            case = next(itertools.chain(listed, inherited), None)
            passed = undecided = 0
            if case is None:
                case, passed, undecided = self._first_sampled(tested)
            if case is None:
                complete = self.listed == self.longest or tested.shortest > self.longest
                length = self.longest if complete else self.listed
                verdicts[tested.name] = Verdict(complete or None, length, passed, undecided, None)
            else:
                refuted[tested.name] = case = self._shrink(tested, case)
                example = tested.explain(self.space, case)
                length = min(self.listed, len(case.word) - 1)
                verdicts[tested.name] = Verdict(False, length, passed, undecided, example)
        return verdicts

    def _first_sampled(self, tested: Property) -> tuple[Case | None, int, int]:
        """A counterexample if one is drawn, and how many samples passed and stayed undecided."""
        passed = undecided = 0
        for case in self._draw(tested):
            violated = tested.violated(self.space, case, _PATIENCE)
            if violated:
                return case, passed, undecided
            passed += violated is not None
            undecided += violated is None
        return None, passed, undecided

    def _draw(self, tested: Property) -> Iterator[Case]:
        shortest = max(self.listed + 1, tested.shortest)
        if shortest > self.longest:
            return
        # Short ones first, so that the first counterexample is a short one.
        lengths = sorted(self.rng.integers(shortest, self.longest + 1, self.samples).tolist())
        for start in range(0, self.samples, _BATCH):
            cases = [
                Case(self.space.draw(length, self.rng), tested.random_roles(length, self.rng))
                for length in lengths[start : start + _BATCH]
            ]
            self.space.score(word for case in cases for word in tested.words(case))
            yield from cases

    def _shrink(self, tested: Property, case: Case) -> Case:
        while True:
            for shorter in case.shortened():
                if tested.violated(self.space, shorter, _PATIENCE):
                    case = shorter
                    break
            else:
                return case
