"""The sequences an objective accepts, and their values."""

import itertools
import math
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from seqmax.objectives import Objective

Word = tuple[int, ...]  # a sequence of item indices


class Space:
    """Lists, draws and scores sequences. No sequence is scored twice."""

    def __init__(self, objective: Objective, tolerance: float) -> None:
        self._objective = objective
        self.tolerance = tolerance
        self._values: dict[Word, float] = {}
        self.n = len(objective.items)
        self.repeats = objective.repeats

    def count(self, length: int) -> int:
        return int(self.n**length) if self.repeats else math.perm(self.n, length)

    def words(self, length: int) -> Iterator[Word]:
        if self.repeats:
            return itertools.product(range(self.n), repeat=length)
        return itertools.permutations(range(self.n), length)

    def draw(self, length: int, rng: np.random.Generator, avoid: Word = ()) -> Word:
        """A uniform sequence. Without repeats, it has none of the items in `avoid`."""
        if self.repeats:
            return tuple(rng.integers(self.n, size=length).tolist())
        drawn = rng.choice(self.n, length + len(avoid), replace=False).tolist()
        return tuple(item for item in drawn if item not in avoid)[:length]

    def score(self, words: Iterable[Word]) -> None:
        """Score in one batch those of `words` that are new."""
        new = [word for word in dict.fromkeys(words) if word not in self._values]
        if new:
            width = max(1, *map(len, new))
            rows = np.array([word + (-1,) * (width - len(word)) for word in new])
            self._values.update(zip(new, self._objective.evaluate(rows).tolist(), strict=True))

    def value(self, word: Word) -> float:
        if word not in self._values:
            self.score([word])
        return self._values[word]

    def exceeds(self, left: float, right: float, *terms: float) -> bool:
        """Whether left > right by more than the rounding in them and in the `terms` behind them."""
        if not left > right:
            return False
        sizes = (abs(value) for value in (left, right, *terms) if math.isfinite(value))
        return left - right > self.tolerance * max(sizes, default=0.0)

    def labels(self, word: Word) -> tuple[Hashable, ...]:
        items = self._objective.items
        return tuple(items[index] for index in word)

    def listable_length(self, longest: int, limit: int) -> int:
        """The greatest length up to `longest` to which all sequences number at most `limit`."""
        spent = 1.0
        for length in range(1, longest + 1):
            # The comparisons on one sequence take cubic time, so a long one counts as several.
            spent += self.count(length) * max(1.0, (length / 10) ** 3)
            if spent > limit:
                return length - 1
        return longest
