"""Seeded random instances of the paper's synthetic studies.

`seed` is an int, a `numpy.random.Generator` (which is advanced) or None for a fresh instance.
"""

from typing import Literal

import numpy as np

from seqmax import objectives
from seqmax._validation import integer, number

__all__ = ["dag", "information_gain", "recommender", "search_tracking", "tasks"]

_Seed = int | np.random.Generator | None
_MEASUREMENTS = 1000


def tasks(n: int = 500, k: int = 20, *, tasks: int = 50, seed: _Seed = None) -> objectives.Tasks:
    """Draw actions whose chance of finishing each task at each stage is uniform on [0, 0.2).

    Args:
        n: The number of items.
        k: The length to solve for. There are 2k-1 stages, enough for GSEMO's longest sequences.
        tasks: The number of tasks.
        seed: An integer or a numpy `Generator`. By default the draws are fresh.

    Returns:
        The objective.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import generators
        >>> generators.tasks(n=50, k=4, seed=0).stages
        7
    """
    shape = (_stages(k), integer("n", n, low=1), integer("tasks", tasks, low=1))
    return objectives.Tasks(0.2 * _generator(seed).random(shape))


def information_gain(
    n: int = 500, k: int = 20, *, seed: _Seed = None
) -> objectives.InformationGain:
    """Draw a problem of measurements, as the paper does.

    The items are the n most lopsided of diag(sqrt a, sqrt(1-a)), for a = 0.001, ..., 1. The prior's
    two variances are uniform on (0, 1], and the noise at stage j is uniform on (j-1, j]. One seed
    gives the same prior and early noise for every `n` and `k`.

    Args:
        n: The number of items.
        k: The length to solve for. There are 2k-1 stages, enough for GSEMO's longest sequences.
        seed: An integer or a numpy `Generator`. By default the draws are fresh.

    Returns:
        The objective.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import generators
        >>> generators.information_gain(n=50, k=4, seed=0).stages
        7
    """
    n = integer("n", n, low=1, high=_MEASUREMENTS)
    stages, rng = _stages(k), _generator(seed)
    steps = np.arange(1, _MEASUREMENTS + 1)
    diagonals = np.sqrt(np.column_stack([steps, _MEASUREMENTS - steps]) / _MEASUREMENTS)
    order = np.argsort(-abs(diagonals[:, 0] - diagonals[:, 1]), kind="stable")
    prior = np.diag(1 - rng.random(2))
    noise = np.arange(1, stages + 1) - rng.random(stages)
    return objectives.InformationGain(diagonals[order[:n], :, None] * np.eye(2), prior, noise)


def recommender(
    n: int = 500, *, topics: int = 50, decimals: int | None = None, seed: _Seed = None
) -> objectives.Recommender:
    """Draw movies whose satisfaction and coverage of each topic are uniform on [0, 1).

    Args:
        n: The number of items.
        topics: The number of topics.
        decimals: Rounds the draws down. The paper's tables, which level off at 0.99, need 2.
        seed: An integer or a numpy `Generator`. By default the draws are fresh.

    Returns:
        The objective.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import generators
        >>> len(generators.recommender(n=50, seed=0).items)
        50
    """
    shape = (integer("n", n, low=1), integer("topics", topics, low=1))
    # A double has no more decimals to drop, and a larger scale would overflow.
    scale = None if decimals is None else 10.0 ** min(integer("decimals", decimals), 17)
    rng = _generator(seed)
    coverage, satisfaction = rng.random(shape), rng.random(n)
    if scale is not None:
        coverage = np.floor(coverage * scale) / scale
        satisfaction = np.floor(satisfaction * scale) / scale
    return objectives.Recommender(satisfaction, coverage)


def search_tracking(
    n: int = 20, *, paths: int = 40, slope: float = 0.0, density: float = 0.35, seed: _Seed = None
) -> objectives.SearchTracking:
    """Draw search patterns for a moving target, as the paper does.

    The patterns' times are 1 plus a running sum of draws from [0, n).

    Args:
        n: The number of items.
        paths: The number of paths that the target may take.
        slope: The paper's m. The chance of detection is a line through 1/2 that rises by this from
            the first pattern to the last, clipped to [0.001, 0.999].
        density: The chance that a pattern covers a path. The paper gives none, and 0.35 comes near
            its means.
        seed: An integer or a numpy `Generator`. By default the draws are fresh.

    Returns:
        The objective.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import generators
        >>> len(generators.search_tracking(n=20, slope=0.5, seed=0).items)
        20
    """
    shape = (integer("n", n, low=1), integer("paths", paths, low=1))
    if not np.isfinite(number("slope", slope)):
        raise ValueError(f"slope must be finite; got {slope}")
    if not 0 <= number("density", density) <= 1:
        raise ValueError(f"density must lie in [0, 1]; got {density}")
    rng = _generator(seed)
    times = 1 + np.cumsum(n * rng.random(n))
    detection = np.clip(slope * np.linspace(0, 1, n) + 0.5 - slope / 2, 0.001, 0.999)
    return objectives.SearchTracking(rng.random(shape) < density, detection, times)


def dag(
    n: int = 30,
    degree: int = 5,
    *,
    combine: Literal["sum", "coverage"] = "sum",
    seed: _Seed = None,
) -> objectives.Graph:
    """Draw a graph without cycles. Each item has a self-loop and edges to random later items.

    Weights are uniform on [0, 1), except that self-loops stay below 0.1 for "coverage".

    Args:
        n: The number of items.
        degree: The number of those later items, which is the paper's d.
        combine: `"sum"` or `"coverage"`, as for `Graph`.
        seed: An integer or a numpy `Generator`. By default the draws are fresh.

    Returns:
        The objective.

    Raises:
        ValueError: If an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import generators
        >>> generators.dag(n=30, degree=5, seed=0).acyclic
        True
    """
    n, degree = integer("n", n, low=1), integer("degree", degree)
    if combine not in ("sum", "coverage"):
        raise ValueError(f"combine must be 'sum' or 'coverage'; got {combine!r}")
    rng = _generator(seed)
    weights = np.diag(rng.random(n) * (1 if combine == "sum" else 0.1))
    for tail in range(n - 1):
        later = np.arange(tail + 1, n)
        heads = rng.choice(later, min(degree, len(later)), replace=False)
        weights[tail, heads] = rng.random(len(heads))
    return objectives.Graph(weights, combine=combine)


def _stages(k: int) -> int:
    return max(2 * integer("k", k) - 1, 1)


def _generator(seed: _Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(integer("seed", seed))
