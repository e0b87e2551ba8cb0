"""The factor by position that several objectives take."""

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _validation
from seqmax._validation import Floats


def checked_discount(discount: ArrayLike | None) -> Floats | None:
    if discount is None:
        return None
    factors = _validation.floats("discount", discount, "positions", low=0)
    if (rises := np.flatnonzero(np.diff(factors) > 0)).size:
        raise ValueError(f"discount must not rise, but does at discount[{rises[0] + 1}]")
    return factors


def stages_of(discount: Floats | None) -> int | None:
    return None if discount is None else len(discount)


def most_factor(discount: Floats | None) -> float:
    """The most that a gain is multiplied by, counting the undiscounted sums along the way."""
    return 1.0 if discount is None else max(1.0, float(discount[0]))
