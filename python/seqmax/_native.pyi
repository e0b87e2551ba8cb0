from collections.abc import Callable, Sequence
from typing import Any, Final, Literal, Protocol, Self, TypeAlias, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_LENGTH",
    "VERSION",
    "Objective",
    "Outcome",
    "Scorer",
    "Solver",
    "digest",
    "instruction_sets",
    "use_instruction_set",
]

_Floats: TypeAlias = NDArray[np.float64]
_Compressed: TypeAlias = tuple[NDArray[np.uintp], NDArray[np.uint32], _Floats]
_Improvement: TypeAlias = tuple[float, int, int, float]

MAX_LENGTH: Final[int]
VERSION: Final[str]

def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str) -> bool: ...
def digest(data: NDArray[np.uint8]) -> int: ...

@final
class Objective:
    @staticmethod
    def tasks(probability: _Floats, repeats: bool) -> Objective: ...
    @staticmethod
    def information_gain(
        matrices: _Floats, prior: _Floats, noise: _Floats, repeats: bool
    ) -> Objective: ...
    @staticmethod
    def cascade(
        reward: _Floats, probability: _Floats, weights: _Floats, repeats: bool
    ) -> Objective: ...
    @staticmethod
    def graph(edges: _Compressed, coverage: bool, rank: NDArray[np.uint32] | None) -> Objective: ...
    @staticmethod
    def coverage(covers: _Compressed, weights: _Floats, discount: _Floats | None) -> Objective: ...
    @staticmethod
    def callback(
        function: object,
        labels: tuple[Any, ...],
        *,
        address: int | None,
        reorder: Callable[[list[int]], Sequence[int]] | None,
        repeats: bool,
        batched: bool,
        cached: bool,
        declared: tuple[bool, bool],
    ) -> Objective: ...
    @property
    def order(self) -> Literal["free", "known", "imposed"]: ...
    def cost(self, length: int) -> int: ...
    def value(self, sequence: Sequence[int]) -> float: ...
    def best_order(self, items: Sequence[int]) -> list[int]: ...

@final
class Scorer:
    def __new__(cls, objective: Objective) -> Self: ...
    @property
    def evaluations(self) -> int: ...
    def score(
        self, rows: NDArray[np.int32], seconds: float | None = None, sort_from: int | None = None
    ) -> tuple[_Floats, BaseException | None]: ...

@type_check_only
class _Rules(Protocol):
    @property
    def k(self) -> int: ...
    @property
    def prefix(self) -> Sequence[int]: ...
    @property
    def exclude(self) -> Sequence[int]: ...

@final
class Solver:
    def __new__(
        cls,
        objective: Objective,
        labels: tuple[Any, ...],
        rules: _Rules,
        limits: tuple[float | None, int | None, float | None],
        listeners: tuple[
            Callable[[float, float | None], None] | None,
            Callable[[list[int], _Improvement], object] | None,
            Callable[[bytes], None] | None,
        ],
        resume: tuple[str, bytes] | None,
    ) -> Self: ...
    def gsemo(
        self,
        seed: int,
        initial: Sequence[Sequence[int]],
        iterations: int,
        max_length: int,
        shortcuts: bool,
    ) -> Outcome: ...
    def search(
        self,
        seed: int,
        initial: Sequence[Sequence[int]],
        baselines: Sequence[Sequence[int]],
        workers: int,
        exact: bool,
    ) -> Outcome: ...

@final
class Outcome:
    @property
    def indices(self) -> list[int] | None: ...
    @property
    def front(self) -> list[tuple[tuple[Any, ...], float]]: ...
    @property
    def history(self) -> list[_Improvement]: ...
    @property
    def upper_bound(self) -> float | None: ...
    @property
    def evaluations(self) -> int: ...
    @property
    def iterations(self) -> int: ...
    @property
    def seconds(self) -> float: ...
    @property
    def end(self) -> str | BaseException: ...
