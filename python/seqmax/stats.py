"""The sign test for comparing two solvers on the same instances."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax._validation import number

__all__ = ["SignTest", "sign_test"]


class SignTest(NamedTuple):
    """How often the first sample was larger, equal and smaller, and the two-sided p-value."""

    wins: int
    ties: int
    losses: int
    pvalue: float


def sign_test(a: ArrayLike, b: ArrayLike, *, tolerance: float = 1e-12) -> SignTest:
    """Compare paired values by the exact two-sided binomial test, with ties dropped.

    A pair is a tie if it differs by at most `tolerance` times its larger magnitude, so that
    rounding alone wins nothing. A pair with a masked value is left out. With no wins and no losses
    the p-value is 1.
    """
    from scipy.stats import binom

    first, second = _sample(a, "a"), _sample(b, "b")
    if len(first) != len(second):
        raise ValueError(f"a and b must be paired, but hold {len(first)} and {len(second)} values")
    if not 0 <= number("tolerance", tolerance) < 1:
        raise ValueError(f"tolerance must lie in [0, 1); got {tolerance}")
    kept = ~(np.ma.getmaskarray(first) | np.ma.getmaskarray(second))
    first, second = np.ma.getdata(first)[kept], np.ma.getdata(second)[kept]
    with np.errstate(over="ignore"):
        tied = np.isclose(first, second, tolerance, 0) | np.isclose(second, first, tolerance, 0)
    wins, losses = int(np.sum(~tied & (first > second))), int(np.sum(~tied & (first < second)))
    pvalue = min(1.0, 2 * float(binom.cdf(min(wins, losses), wins + losses, 0.5)))
    return SignTest(wins, int(tied.sum()), losses, pvalue)


def _sample(values: ArrayLike, name: str) -> NDArray[np.float64]:
    try:
        sample = np.ma.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be a list of numbers: {error}") from None
    if sample.ndim != 1:
        raise ValueError(f"{name} must have one dimension; got shape {sample.shape}")
    if (unknown := np.flatnonzero(np.isnan(sample.filled(0)))).size:
        raise ValueError(f"{name}[{unknown[0]}] is NaN; drop that pair first")
    return sample
