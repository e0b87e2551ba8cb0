"""Matrices that may be given dense or sparse, kept as compressed rows."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from seqmax import _validation
from seqmax._realigned import Realigned
from seqmax._validation import Floats


@dataclass(frozen=True)
class Entries(Realigned):
    """The entries that are not zero, by row and then column."""

    shape: tuple[int, int]
    rows: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats

    @classmethod
    def of(cls, name: str, matrix: Any, *axes: str, low: float = 0, high: float = math.inf) -> Self:
        """A checked copy, with values from `low` to `high`. A sparse matrix is never made dense."""
        sparse = _validation.is_sparse(matrix)
        matrix = matrix if sparse else _validation.as_table(name, matrix)
        _validation.check_shape(name, matrix.shape, *axes)
        if max(matrix.shape) > _validation.MAX_ITEMS:
            raise ValueError(
                f"{name} has shape {matrix.shape}, "
                f"but each side must be at most {_validation.MAX_ITEMS:,}"
            )
        if sparse:
            compressed = matrix.tocsr(copy=True)
            compressed.sum_duplicates()
            compressed.eliminate_zeros()
            rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(compressed.indptr))
            columns, values = compressed.indices, _validation.as_array(name, compressed.data)
        else:
            # A mask of our own, in case another thread is changing the matrix.
            rows, columns = np.nonzero(matrix != 0)
            values = matrix[rows, columns]
        values = np.ascontiguousarray(values, dtype=np.float64)
        if found := _validation.first_outside(values, low, high):
            raise ValueError(f"{name}[{rows[found[0]]}, {columns[found[0]]}] {found[1]}")
        rows, columns = (np.ascontiguousarray(x, dtype=np.int32) for x in (rows, columns))
        return cls(matrix.shape, rows, columns, values)

    def where(self, kept: NDArray[np.bool_]) -> Self:
        return type(self)(self.shape, self.rows[kept], self.columns[kept], self.values[kept])

    def starts(self) -> NDArray[np.intp]:
        """Where each row begins, and then the end of the last."""
        return np.searchsorted(self.rows, np.arange(self.shape[0] + 1, dtype=np.int32))

    def compressed(self) -> tuple[NDArray[np.uintp], NDArray[np.uint32], Floats]:
        return self.starts().astype(np.uintp), self.columns.view(np.uint32), self.values
