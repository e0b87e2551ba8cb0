"""One vector for each item, of which only the direction counts."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax.objectives._alignment import axis
from seqmax.objectives._matrix import precision_for


class Embeddings:
    """Checked as they are copied into the core, which holds the only copy."""

    def __init__(self, embeddings: Any) -> None:
        table = _validation.as_table("embeddings", embeddings)
        _validation.check_shape("embeddings", table.shape, "n", "dimensions")
        cells = np.ascontiguousarray(table, dtype=precision_for(table))
        self.count, self.cell_bytes = len(cells), cells.itemsize
        self.native = _native.Vectors(cells if cells.flags.aligned else cells.copy())
        self.index = axis(embeddings)

    @classmethod
    def of(cls, embeddings: Any) -> Self:
        return embeddings if isinstance(embeddings, cls) else cls(embeddings)

    def data(self) -> NDArray[Any]:
        return self.native.table()

    def __reduce__(self) -> tuple[type[Self], tuple[NDArray[Any]]]:
        return type(self), (self.data(),)
