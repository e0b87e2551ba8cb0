"""The sign test for comparing two solvers on the same instances."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax._validation import number

__all__ = ["SignTest", "sign_test"]


class SignTest(NamedTuple):
    """The outcome of `sign_test`.

    Attributes:
        wins: How often the first sample was larger.
        ties: How often the two were equal.
        losses: How often the first was smaller.
        pvalue: The two-sided p-value.

    Examples:
        >>> from seqmax.stats import sign_test
        >>> sign_test([2, 1, 2], [1, 1, 3])
        SignTest(wins=1, ties=1, losses=1, pvalue=1.0)
    """

    wins: int
    ties: int
    losses: int
    pvalue: float


def sign_test(a: ArrayLike, b: ArrayLike, *, tolerance: float = 1e-12) -> SignTest:
    """Compare paired values by the exact two-sided binomial test, with ties dropped.

    Args:
        a: The first sample. A pair with a masked value is left out.
        b: The second sample, in the same order.
        tolerance: A pair is a tie if it differs by at most this times its larger magnitude, so that
            rounding alone wins nothing.

    Returns:
        The counts and the p-value, which is 1 if there are no wins and no losses.

    Raises:
        ValueError: If the samples differ in length, or hold a NaN.
        TypeError: If a sample is no list of numbers.

    Examples:
        >>> from seqmax.stats import sign_test
        >>> sign_test([2] * 6, [1] * 6).pvalue
        0.03125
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
