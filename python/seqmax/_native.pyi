from collections.abc import Callable, Sequence
from typing import Any, Final, Literal, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "BUDGET_TOLERANCE",
    "CHECKPOINT_VERSION",
    "MAX_LENGTH",
    "NO_GROUP",
    "TRACED_CALLS",
    "VERSION",
    "Constraint",
    "FeasibleSet",
    "Objective",
    "Outcome",
    "OutcomeModel",
    "Plan",
    "Proposer",
    "Scorer",
    "Solver",
    "Vectors",
    "count_subsequences",
    "cover_in_rounds",
    "digest",
    "instruction_sets",
    "stored_answer",
    "switch_off",
    "switches",
    "thinned",
    "use_instruction_set",
]

_Floats: TypeAlias = NDArray[np.float64]
_Order: TypeAlias = Literal["free", "known", "imposed"]
_Reorder: TypeAlias = tuple[Callable[..., Any], Callable[[tuple[Any, ...], Any], Sequence[int]]]
_Improvement: TypeAlias = tuple[float, int, int, float]

BUDGET_TOLERANCE: Final[float]
CHECKPOINT_VERSION: Final[int]
MAX_LENGTH: Final[int]
NO_GROUP: Final[int]
TRACED_CALLS: Final[int]
VERSION: Final[str]

def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str) -> bool: ...
def switches() -> list[str]: ...
def switch_off(names: Sequence[str]) -> None: ...
def thinned(lengths: Sequence[int]) -> list[int]: ...
def cover_in_rounds(arguments: dict[str, Any]) -> list[int]: ...
def stored_answer(version: int, body: bytes) -> list[int] | None: ...
def digest(data: NDArray[np.uint8]) -> int: ...
def count_subsequences(
    events: Sequence[NDArray[np.uint32]],
    order: int,
    min_count: int,
    most_members: int,
    progress: Callable[[float, float | None, int], None],
) -> list[list[NDArray[np.uint32]]] | None: ...

@final
class Vectors:
    def __new__(cls, table: NDArray[np.floating[Any]]) -> Self: ...
    def copies(self) -> list[tuple[int, int]]: ...
    def table(self) -> NDArray[np.floating[Any]]: ...

@final
class Objective:
    def __new__(cls, name: str, arguments: dict[str, Any], *, quick: bool = False) -> Self: ...
    @staticmethod
    def sum(terms: Sequence[tuple[float, Objective]]) -> Objective: ...
    @staticmethod
    def callback(
        function: object,
        labels: tuple[Any, ...],
        *,
        address: tuple[int, bool] | None,
        reorder: _Reorder | None,
        repeats: bool,
        batched: bool,
        cached: bool,
        declared: tuple[int, int],
        ordered: bool = True,
        skips: bool = False,
    ) -> Objective: ...
    def negated(self, least: float | None, never_falls: bool) -> Objective: ...
    def open_logs(self) -> None: ...
    def close_logs(
        self,
    ) -> list[tuple[int, BaseException | None, bool, tuple[float, float] | None]]: ...
    @property
    def order(self) -> _Order: ...
    @property
    def has_bounds(self) -> bool: ...
    def value(self, sequence: Sequence[int]) -> float: ...
    def rank(
        self, k: int, prefix: Sequence[int], exclude: Sequence[int]
    ) -> tuple[list[int], float, float, int]: ...
    def best_order(self, items: Sequence[int]) -> list[int]: ...

@final
class Scorer:
    def __new__(cls, objective: Objective) -> Self: ...
    @property
    def evaluations(self) -> int: ...
    def score(
        self, rows: NDArray[np.int32], seconds: float | None = None, sort_from: int | None = None
    ) -> tuple[_Floats, BaseException | None]: ...

@final
class Constraint:
    def __new__(cls, name: str, arguments: dict[str, Any]) -> Self: ...
    def is_too_far(self, sequence: Sequence[int]) -> bool: ...

@final
class FeasibleSet:
    def __new__(
        cls,
        objective: Objective,
        k: int,
        prefix: Sequence[int],
        exclude: Sequence[int],
        constraints: Sequence[Constraint],
    ) -> Self: ...
    @property
    def k(self) -> int: ...
    @property
    def min_length(self) -> int: ...
    @property
    def order(self) -> _Order: ...
    @property
    def is_plainly_empty(self) -> bool: ...
    def demanding_constraints(self) -> list[int]: ...
    def count_sequences(self) -> tuple[float, int]: ...
    def insertable(self, sequence: Sequence[int]) -> NDArray[np.uint32]: ...
    def contains(self, sequence: Sequence[int]) -> bool: ...
    def first_broken(self, sequence: Sequence[int]) -> int | None: ...
    def accepts(self, rows: NDArray[np.int32]) -> NDArray[np.bool_]: ...
    def find_start(
        self, persistent: bool, seconds: float | None
    ) -> tuple[list[int] | None, bool]: ...
    def suggestion(self, objective: Objective, seconds: float | None) -> list[int] | None: ...
    def reachable_length(self) -> int: ...
    def clash(
        self, seconds: float | None
    ) -> tuple[list[int], tuple[bool, bool, bool], str | None]: ...

@final
class Proposer:
    def __new__(
        cls,
        objective: Objective,
        feasible: FeasibleSet,
        start: Sequence[int],
        *,
        warm: bool,
        noisy: bool,
        seed: int,
    ) -> Self: ...
    def ask(self) -> list[int] | None: ...
    def expect(self, sequence: Sequence[int]) -> None: ...
    def tell(self, sequence: Sequence[int], value: float) -> bool: ...
    def best(self) -> tuple[list[int], float] | None: ...

@final
class Solver:
    def __new__(
        cls,
        objective: Objective,
        labels: tuple[Any, ...],
        feasible: FeasibleSet,
        limits: tuple[float | None, int | None, float | None],
        listeners: tuple[
            Callable[[float, float | None, int], None] | None,
            Callable[[list[int], _Improvement], object] | None,
            Callable[[bytes], None] | None,
        ],
        resume: tuple[str, int, bytes, bool] | None,
    ) -> Self: ...
    def gsemo(
        self,
        seed: int,
        initial: Sequence[Sequence[int]],
        iterations: int,
        max_length: int,
        shortcuts: bool,
    ) -> Outcome: ...
    def greedy(self, seed: int, anywhere: bool) -> Outcome: ...
    def search(
        self,
        seed: int,
        start: Sequence[int],
        initial: Sequence[Sequence[int]],
        workers: int,
        effort: float | None,
        time_limit: float | None,
    ) -> Outcome: ...

@final
class Outcome:
    @property
    def answer(self) -> tuple[list[int], float] | None: ...
    @property
    def front(self) -> list[tuple[tuple[Any, ...], float]]: ...
    @property
    def history(self) -> list[_Improvement]: ...
    @property
    def trace(self) -> list[tuple[int, float]]: ...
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

@final
class OutcomeModel:
    def __new__(cls, arguments: dict[str, Any]) -> Self: ...
    def first_impossible(self, seen: Sequence[int]) -> int | None: ...
    def rows(self, seen: Sequence[int]) -> list[tuple[int, float]]: ...
    def branches(self, seen: Sequence[int], item: int) -> list[tuple[int, float]]: ...
    def chances(self, seen: Sequence[int]) -> _Floats: ...

@final
class Plan:
    @staticmethod
    def identify(model: OutcomeModel, arguments: dict[str, Any]) -> Plan: ...
    @staticmethod
    def of_objective(
        model: OutcomeModel, feasible: FeasibleSet, objective: Objective, items: Sequence[int]
    ) -> Plan: ...
    @staticmethod
    def of_function(
        model: OutcomeModel, feasible: FeasibleSet, function: Callable[[Any], float]
    ) -> Plan: ...
    def next(
        self, seen: Sequence[int], excluded: Sequence[int], method: str, seed: int
    ) -> tuple[int | None, int] | None: ...
    def value(self, seen: Sequence[int]) -> float: ...
