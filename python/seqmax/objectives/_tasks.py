from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, axis
from seqmax._validation import Floats
from seqmax.objectives._alignment import align_rows
from seqmax.objectives._base import Objective


class Tasks(Objective):
    """The expected share of tasks done: the mean over t of `1 - prod_j (1 - p[j, s_j, t])`.

    Args:
        probability: The chance that an item does a task, as (stages, n, tasks), or as (n, tasks) if
            it is the same at every stage.
        repeats: Whether an item may be used more than once.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Tasks
        >>> Tasks([[0.5, 0], [0.5, 1]])([0, 1])
        0.875
    """

    _staged_by = "probability"
    _never_falls = True

    def __init__(
        self, probability: ArrayLike, *, repeats: bool = True, items: Items = None
    ) -> None:
        given = _validation.as_table("probability", probability)
        staged = given.ndim > 2
        axes = ("stages", "n", "tasks") if staged else ("n", "tasks")
        self._probability = _validation.probabilities("probability", given, *axes)
        labels = LabelIndex(items, given.shape[-2])
        super().__init__(labels, repeats=repeats, stages=len(given) if staged else None)
        align_rows({"probability": axis(probability)}, self._labels)

    def _build(self) -> _native.Objective:
        arguments = {"probability": self._probability, "repeats": self.repeats}
        if self.stages is not None:
            return _native.Objective("tasks", arguments)
        # Without stages this is a cascade in which every reward is one.
        rewards, weights = map(np.ones, self._probability.shape)
        return _native.Objective("cascade", {**arguments, "reward": rewards, "weights": weights})

    def _data(self) -> Iterable[Floats]:
        return [self._probability]
