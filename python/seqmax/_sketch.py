"""Tells a problem whose numbers differ in their last bits from one that was edited.

The same program gives such arrays on two processors. A *sketch* has random signed sums of each
block of an array, on a scale that is logarithmic for large numbers, and how far rounding could
move those sums.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax import _native
from seqmax._validation import Floats

# More blocks see a smaller edit, and make the file longer.
_MOST_BLOCKS = 32
_LEAST_BLOCK = 4096
# This many numbers are worked on at once, and this many give the usual size.
_CHUNK, _SAMPLE = 1 << 20, 4096
# Each number may be off by this many units in its last place, on average.
_LAST_PLACES = 16
# Beside the larger numbers of an array, a share as small as this counts as zero.
_NOISE = 1e-6


def sketch(shape: Any, arrays: Iterable[NDArray[Any]]) -> dict[str, Any]:
    """`shape` is whatever else must be equal."""
    exact, sums = [repr(shape)], []
    for array in arrays:
        cells = np.ascontiguousarray(array).reshape(-1)
        exact.append(repr(array.shape))
        if cells.dtype.kind != "f":
            exact.append(str(_native.digest(cells.view(np.uint8))))
        elif cells.size:
            sums += _sums(cells)
    digest = _native.digest(np.frombuffer(" ".join(exact).encode(), np.uint8))
    return {"exact": f"{digest:032x}", "sums": sums}


def are_alike(stored: dict[str, Any], ours: dict[str, Any]) -> bool:
    pairs = zip(stored["sums"], ours["sums"], strict=False)
    return stored["exact"] == ours["exact"] and all(
        abs(old - new) <= max(old_slack, slack) for (old, old_slack), (new, slack) in pairs
    )


def _sums(cells: NDArray[Any]) -> list[tuple[float, float]]:
    """Each with its slack. The first is the logarithm of the usual size."""
    sample = np.abs(cells[:: 1 + cells.size // _SAMPLE], dtype=float)
    sample = np.sort(sample[(sample > 0) & (sample < math.inf)])
    # What is zero on one processor may be a rounding error on another.
    sample = sample[sample > _NOISE * sample[len(sample) * 9 // 10]] if sample.size else sample
    usual = float(sample[len(sample) // 2]) if sample.size else 1.0
    # Numbers that were worked out in single precision, though they may be stored in double.
    with np.errstate(over="ignore"):
        is_single = (sample == sample.astype(np.float32)).all() and (sample * 256 % 1 != 0).any()
    place = _LAST_PLACES * float(np.finfo(np.float32 if is_single else float).eps)
    sums, size = (
        [(math.log(usual), place * (1 + abs(math.log(usual))))],
        max(_LEAST_BLOCK, math.ceil(cells.size / _MOST_BLOCKS)),
    )
    for start in range(0, cells.size, size):
        block, total, squares = cells[start : start + size], 0.0, 0.0
        for first in range(0, block.size, _CHUNK):
            with np.errstate(over="ignore"):
                scaled = np.arcsinh(
                    np.nan_to_num(block[first : first + _CHUNK].astype(float) / usual)
                )
            total += float((scaled * _weights(start + first, scaled.size)).sum())
            squares += float((scaled * scaled).sum())
        own_rounding = _LAST_PLACES * float(np.finfo(float).eps) * math.sqrt(squares)
        sums.append((total, place * math.sqrt(block.size) + own_rounding))
    return sums


def _weights(start: int, count: int) -> Floats:
    """Of either sign and a size from 1 to 2. Unlike numpy's generators, this hash never changes."""
    bits = np.arange(start + 1, start + count + 1, dtype=np.uint64)
    for _ in range(2):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(29)
    weights = (bits >> np.uint64(11)) / 2.0**52 - 1
    return np.asarray(weights + np.copysign(1, weights), float)
