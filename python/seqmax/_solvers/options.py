"""The options of a run that are not about the problem: its limits, its listeners and its seed."""

import os
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from seqmax import _validation
from seqmax._checkpoint import CheckpointFile
from seqmax._problem import Problem
from seqmax._result import Result
from seqmax._solvers.limits import Clock

Seed: TypeAlias = "int | np.random.Generator | None"
OnImprove: TypeAlias = Callable[[Result], object] | None
PathLike: TypeAlias = str | os.PathLike[str] | None

_MAX_SEED = 2**64 - 1
# Drawn seeds fit a double, so that they survive any JSON reader.
_SEED_BITS = 53


@dataclass
class Options:
    solver: str
    problem: Problem
    clock: Clock
    progress: bool | None
    seed: Seed = 0
    max_evaluations: int | None = None
    target: float | None = None
    on_improve: OnImprove = None
    checkpoint: PathLike = None

    def __post_init__(self) -> None:
        if self.on_improve is not None and not callable(self.on_improve):
            raise TypeError(f"on_improve must be callable, not {self.on_improve!r}")
        if self.target is not None:
            self.target = _validation.number("target", self.target)

    @property
    def has_limits(self) -> bool:
        return self.max_evaluations is not None or self.clock.limit is not None

    def stops_at(self, best: Result) -> bool:
        """Tell `on_improve`. Only True stops, so that `lambda best: file.write(...)` does not."""
        answer = self.on_improve is not None and self.on_improve(best)
        return isinstance(answer, bool | np.bool_) and bool(answer)


def choose_seed(seed: Seed, checkpoint: CheckpointFile | None = None) -> int:
    stored = None if checkpoint is None else checkpoint.seed
    if seed is None:
        chosen = secrets.randbits(_SEED_BITS) if stored is None else stored
    elif isinstance(seed, np.random.Generator):
        # A generator has moved on since it gave the stored seed, so it cannot be held to that.
        drawn = int(seed.integers(2**_SEED_BITS))
        chosen = drawn if stored is None else stored
    else:
        chosen = seed
    chosen = _validation.integer("seed", chosen, high=_MAX_SEED)
    if checkpoint is not None:
        if stored not in (None, chosen):
            raise ValueError(
                f"{checkpoint.name} is from another run: its seed is {stored}, not {chosen}"
            )
        checkpoint.seed = chosen
    return chosen
