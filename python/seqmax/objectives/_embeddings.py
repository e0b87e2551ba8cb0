"""One vector for each item, of which only the direction counts."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import axis
from seqmax._warning import warn
from seqmax.objectives._matrix import precision_for

_BYTE_OFFSET = 128


class Embeddings:
    """Checked as they are copied into the core, which holds the only copy."""

    def __init__(self, embeddings: Any) -> None:
        table = _validation.as_table("embeddings", embeddings)
        _validation.check_shape("embeddings", table.shape, "n", "dimensions")
        if table.dtype == np.uint8 and abs(table.mean() - _BYTE_OFFSET) < _BYTE_OFFSET / 3:
            warn(
                "embeddings of uint8 all point one way if 128 stands for zero: subtract that "
                "offset in a signed type, or use numpy.unpackbits for packed bits"
            )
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
