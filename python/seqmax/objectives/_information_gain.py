from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex
from seqmax._validation import Floats
from seqmax.objectives._base import Objective
from seqmax.objectives._embeddings import Embeddings


class InformationGain(Objective):
    """What a schedule of linear measurements tells about a Gaussian vector, in nats.

    The value is `(log det P0 - log det P) / 2`, where `inv(P) = inv(P0) + sum_j A[s_j].T @ A[s_j] /
    noise[j]**2`. With many dimensions and few rows, as for embeddings, it works in the space of the
    chosen rows.

    Values keep six digits. It refuses a sequence that measures one direction twice with prior /
    noise^2 above 10^20. With such precise measurements it also refuses a prior whose condition is
    above 10^10.

    Args:
        matrices: Each item's measurement matrix A, as (n, rows, d).
        prior: The covariance P0, as (d, d); symmetric and positive definite.
        noise: The standard deviation of the measurement at each stage.
        repeats: Whether an item may be used more than once.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import InformationGain
        >>> round(InformationGain([[[1.0]]], prior=[[3.0]], noise=[1.0])([0]), 4)
        0.6931
    """

    _staged_by = "noise"
    _never_falls = True

    def __init__(
        self,
        matrices: ArrayLike,
        prior: ArrayLike,
        noise: ArrayLike,
        *,
        repeats: bool = True,
        items: Items = None,
    ) -> None:
        self._matrices = _validation.floats("matrices", matrices, "n", "rows", "d")
        count, _, dimension = self._matrices.shape
        covariance = _validation.floats("prior", prior, dimension, dimension)
        scale = np.sqrt(np.abs(np.diag(covariance)))
        # Loose enough for a covariance that was computed in single precision.
        if np.any(np.abs(covariance / 2 - covariance.T / 2) > 1e-6 * np.outer(scale, scale)):
            raise ValueError("prior must be symmetric and positive definite")
        self._prior = np.ascontiguousarray(covariance / 2 + covariance.T / 2)
        self._noise = _validation.floats("noise", noise, "stages", low=0)
        if not self._noise.all():
            raise ValueError(f"noise[{np.argmin(self._noise)}] is 0, but must be positive")
        super().__init__(LabelIndex(items, count), repeats=repeats, stages=len(self._noise))

    def _build(self) -> _native.Objective:
        arrays = {"matrices": self._matrices, "prior": self._prior, "noise": self._noise}
        return _native.Objective("information_gain", {**arrays, "repeats": self.repeats})

    def _data(self) -> Iterable[Floats]:
        return [self._matrices, self._prior, self._noise]

    def _fingerprint(self) -> dict[str, Any]:
        # Stored checkpoints have "free" here, whichever space the core now works in.
        known = super()._fingerprint()
        known["objective"][0] = "free"
        return known


class DirectionGain(Objective):
    """`InformationGain` without repeats, where the prior is the identity and each item measures its
    embedding, scaled to a length. It spares `rerank` the copies and the d x d prior."""

    _staged_by = "noise"

    def __init__(
        self, embeddings: Embeddings, lengths: Floats, noise: list[float], labels: LabelIndex
    ) -> None:
        self._embeddings, self._lengths, self._noise = embeddings, lengths, noise
        super().__init__(labels, repeats=False, stages=len(noise))

    def _build(self) -> _native.Objective:
        arrays = {"lengths": self._lengths, "noise": np.array(self._noise, dtype=np.float64)}
        arguments = {"directions": self._embeddings.native, **arrays}
        return _native.Objective("direction_gain", arguments, quick=True)

    def _data(self) -> Iterable[NDArray[Any]]:
        return [self._embeddings.data(), self._lengths, np.array(self._noise)]
