"""Matrices that stay as they were given: sparse, or dense in their own precision."""

import copy
import dataclasses
import math
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from seqmax import _validation
from seqmax._realigned import Realigned
from seqmax.objectives._sparse import Entries


def precision_for(array: NDArray[Any]) -> type[np.floating[Any]]:
    """Single precision holds half precision exactly."""
    return np.float32 if array.dtype.kind == "f" and array.itemsize <= 4 else np.float64


class Matrix(Realigned):
    """A checked copy, with finite entries of at least `low`."""

    def __init__(self, name: str, matrix: Any, *axes: str, low: float = -math.inf) -> None:
        self._entries: Entries | None = None
        if _validation.is_sparse(matrix):
            self._entries = Entries.of(name, matrix, *axes, low=low)
            self.shape, self._cells = self._entries.shape, self._entries.values
        else:
            given = _validation.as_table(name, matrix)
            _validation.check_shape(name, given.shape, *axes)
            self._cells = np.array(given, dtype=precision_for(given), order="C")
            self.shape = (given.shape[0], given.shape[1])
        # The largest absolute entry. NaN passes through both of these.
        least, self.highest = float(self._cells.min(initial=0)), float(self._cells.max(initial=0))
        self.largest = max(self.highest, -least)
        if not math.isfinite(self.largest) or least < low:
            _validation.floats(name, self._cells, *axes, low=low)

    def negated(self) -> Self:
        cells, negated = 0 - self._cells, copy.copy(self)
        entries = self._entries and dataclasses.replace(self._entries, values=cells)
        vars(negated).update(_cells=cells, _entries=entries, highest=float(cells.max(initial=0)))
        return negated

    def native(self) -> Any:
        return self._cells if self._entries is None else self._entries.compressed()

    def data(self) -> list[NDArray[Any]]:
        places = [] if self._entries is None else [self._entries.rows, self._entries.columns]
        return [*places, self._cells]
