from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, axis
from seqmax._validation import Floats
from seqmax.objectives._alignment import align_rows, check_aligned
from seqmax.objectives._base import Objective


class Cascade(Objective):
    """The expected reward of the first item that succeeds.

    The value is the weighted mean over topics t of
    `sum_j reward[s_j] * p[s_j, t] * prod_{i<j} (1 - p[s_i, t])`.

    Args:
        reward: Each item's reward, as (n,). It may be negative.
        probability: The chance that an item succeeds on a topic, as (n, topics).
        weights: The topics' relative weights; equal by default.
        repeats: Whether an item may be used more than once.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Cascade
        >>> Cascade(reward=[4, 2], probability=[[0.5], [1]])([0, 1])
        3.0
    """

    def __init__(
        self,
        reward: ArrayLike,
        probability: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        repeats: bool = False,
        items: Items = None,
    ) -> None:
        self._reward = _validation.floats("reward", reward, "n")
        self._never_falls = bool(self._reward.min() >= 0)
        self._magnitude = _validation.check_magnitude("reward", float(np.abs(self._reward).max()))
        self._probability = _per_item(
            "probability", probability, "topics", "reward", len(self._reward)
        )
        topics = self._probability.shape[1]
        self._weights = _validation.floats(
            "weights", np.ones(topics) if weights is None else weights, topics, low=0
        )
        if not self._weights.any():
            raise ValueError("weights must not all be zero")
        super().__init__(LabelIndex(items, len(self._reward)), repeats=repeats)
        align_rows({"reward": axis(reward), "probability": axis(probability)}, self._labels)
        check_aligned({"weights": axis(weights), "probability's columns": axis(probability, 1)})

    def _build(self) -> _native.Objective:
        arrays = {
            "reward": self._reward,
            "probability": self._probability,
            "weights": self._weights,
        }
        return _native.Objective("cascade", {**arrays, "repeats": self.repeats})

    def _data(self) -> Iterable[Floats]:
        return [self._reward, self._probability, self._weights]


class Recommender(Cascade):
    """The expected satisfaction of a user who takes the first item that covers their topic.

    Args:
        satisfaction: The chance that each item satisfies, as (n,).
        coverage: How far each item covers each topic, from 0 to 1, as (n, topics).
        repeats: Whether an item may be used more than once, as in the paper's runs.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Recommender
        >>> Recommender(satisfaction=[1, 0.5], coverage=[[1, 0], [1, 1]])([0, 1])
        0.75
    """

    def __init__(
        self,
        satisfaction: ArrayLike,
        coverage: ArrayLike,
        *,
        repeats: bool = True,
        items: Items = None,
    ) -> None:
        reward = _validation.probabilities("satisfaction", satisfaction, "n")
        probability = _per_item("coverage", coverage, "topics", "satisfaction", len(reward))
        super().__init__(reward, probability, repeats=repeats, items=items)
        align_rows({"satisfaction": axis(satisfaction), "coverage": axis(coverage)}, self._labels)


class SearchTracking(Cascade):
    """The penalty less the expected time at which a search first detects a moving target.

    Args:
        covers: Whether each search pattern covers each of the target's paths, as (n, paths).
        detection: The chance that a pattern detects a target on a path that it covers, as (n,).
        times: When each pattern is flown, as (n,).
        penalty: The time charged if the target is never found; the latest time by default.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import SearchTracking
        >>> SearchTracking([[1, 0], [1, 1]], detection=[1, 0.5], times=[1, 3], penalty=5)([0, 1])
        2.5
    """

    def __init__(
        self,
        covers: ArrayLike,
        detection: ArrayLike,
        times: ArrayLike,
        *,
        penalty: float | None = None,
        items: Items = None,
    ) -> None:
        covered = _validation.probabilities("covers", covers, "n", "paths")
        chance = _validation.probabilities("detection", detection, len(covered))
        flown = _validation.floats("times", times, len(covered))
        limit = flown.max() if penalty is None else _validation.number("penalty", penalty)
        _validation.check_total("times", np.abs(flown).max(keepdims=True), 2)
        _validation.check_total("penalty", np.array([limit]), 2)
        super().__init__(limit - flown, covered * chance[:, None], items=items)
        rows = {"covers": axis(covers), "detection": axis(detection), "times": axis(times)}
        align_rows(rows, self._labels)


def _per_item(name: str, value: ArrayLike, columns: str, counted_by: str, count: int) -> Floats:
    table = _validation.probabilities(name, value, "n", columns)
    if len(table) != count:
        raise ValueError(f"{name} has {len(table)} rows, but {counted_by} has {count} items")
    return table
