"""Every sequence up to a length with its value, in arrays, to test them all at once."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from seqmax._check.cases import Case
from seqmax._check.properties import Property
from seqmax._check.space import Space
from seqmax._validation import Floats

_Rows = NDArray[np.int64]


class Listing:
    def __init__(self, space: Space, longest: int) -> None:
        self._space = space
        self._rows: list[_Rows] = []  # by length, in lexicographic order
        self._values: list[Floats] = []
        for length in range(longest + 1):
            words = list(space.words(length))
            space.score(words)
            self._rows.append(np.array(words, dtype=np.int64))
            self._values.append(np.array([space.value(word) for word in words]))
        self._codes = [self._encode(rows) for rows in self._rows]

    def suspects(self, tested: Property) -> Iterator[Case]:
        """The cases that may violate the property, shortest first. All others satisfy it."""
        for length, rows in list(enumerate(self._rows))[tested.shortest :]:
            for roles in tested.all_roles(length):
                parts = tested.words(Case(tuple(range(length)), roles))
                values = [self._look_up(rows[:, list(positions)]) for positions in parts]
                with np.errstate(invalid="ignore", over="ignore"):  # infeasible ones give NaN
                    rounding = self._space.tolerance * np.abs(values).min(axis=0)
                    suspect = tested.excess(*values) > rounding
                yield from (Case(tuple(row.tolist()), roles) for row in rows[suspect])

    def _encode(self, rows: _Rows) -> _Rows:
        return rows @ self._space.n ** np.arange(rows.shape[1], dtype=np.int64)[::-1]

    def _look_up(self, rows: _Rows) -> Floats:
        length = rows.shape[1]
        return self._values[length][np.searchsorted(self._codes[length], self._encode(rows))]
