"""What all objectives share, and their sums."""

# ruff: noqa: SLF001

import abc
import math
import numbers
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax import _native, _validation
from seqmax._labels import LabelIndex
from seqmax._realigned import Realigned
from seqmax._validation import Floats
from seqmax.objectives._alignment import check_aligned


class Objective(Realigned, abc.ABC):
    """A function of sequences of labels. To write your own, use `Callback`, not a subclass.

    Objectives over the same items can be added, subtracted, negated and multiplied by numbers. A
    pickled objective is for other processes with the same version of seqmax. To keep one for
    longer, store its arrays.

    Examples:
        >>> from seqmax.objectives import Relevance, Transitions
        >>> mix = Relevance([1, 2]) - 0.5 * Transitions([[0, 1], [4, 0]])
        >>> mix([0, 1]), mix([1, 0])
        (2.5, 1.0)
    """

    # The argument whose length limits the stages, for error messages.
    _staged_by = ""
    # No value is further from zero. This much covers chances and logarithms.
    _magnitude = 1e12
    # Whether it is zero for the empty sequence, and no appended item lowers it.
    _never_falls = False
    # For each `Transitions` in it that forbids steps, the arguments of a travel that does so.
    _bans: tuple[dict[str, Any], ...] = ()
    # What a `Callback` in it was given.
    _is_cached, _is_noisy, _skips_errors = True, False, False
    # So that the core checks the data now. A sum has none, and `sum` would build each partial one.
    _builds_at_once = True
    # So that numpy leaves `np.float64(2) * objective` to `__rmul__`.
    __array_ufunc__ = None

    def __init__(self, labels: LabelIndex, *, repeats: bool, stages: int | None = None) -> None:
        self._labels = labels
        self._repeats = _validation.flag("repeats", repeats)
        self._stages = stages
        self._built: _native.Objective | None = None
        self._ban_rules: list[_native.Constraint] | None = None
        if self._builds_at_once:
            self._native()

    @abc.abstractmethod
    def _build(self) -> _native.Objective:
        """The native twin, from data that have been checked."""

    @abc.abstractmethod
    def _data(self) -> Iterable[NDArray[Any] | None]:
        """The arrays that tell this objective from others of its class."""

    @property
    def _runs_user_code(self) -> bool:
        return False

    def _negated(self) -> "Objective":
        return _Negated(self)

    def _native_as_term(self) -> _native.Objective:
        return self._native()

    def _native(self) -> _native.Objective:
        if self._runs_user_code:
            # Not kept: the garbage collector cannot see the function inside a native object.
            return self._build()
        if self._built is None:
            self._built = self._build()
        return self._built

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_built": None, "_ban_rules": None}

    @property
    def items(self) -> tuple[Any, ...]:
        """The labels, by index."""
        return self._labels.items

    @property
    def repeats(self) -> bool:
        """Whether a sequence may hold an item more than once."""
        return self._repeats

    @property
    def stages(self) -> int | None:
        """The longest sequence that has a value, or None if there is no limit."""
        return self._stages

    def __call__(self, sequence: Iterable[Any]) -> float:
        """Score one sequence, in the order given.

        Args:
            sequence: Its labels.

        Returns:
            Its value.

        Raises:
            ValueError: If a label is unknown or wrongly repeated, or the sequence is too long.

        Examples:
            >>> from seqmax.objectives import Relevance
            >>> Relevance([4, 2], discount=[1, 0.5], items=["a", "b"])(["b", "a"])
            4.0
        """
        indices = self._indices("sequence", sequence)
        if self._bans and self._is_banned([indices]).any():
            return -math.inf
        return self._native().value(indices)

    def gains(self, sequence: Iterable[Any]) -> Floats:
        """Split the value of a sequence by its positions.

        Args:
            sequence: Its labels.

        Returns:
            What each position adds to the value of those before it.

        Raises:
            ValueError: If a label is unknown or wrongly repeated, or the sequence is too long.

        Examples:
            >>> from seqmax.objectives import Coverage
            >>> Coverage([[1, 1, 0], [0, 1, 1]]).gains([0, 1]).tolist()
            [2.0, 1.0]
        """
        indices, native = self._indices("sequence", sequence), self._native()
        starts = [indices[:length] for length in range(len(indices) + 1)]
        values = np.where(self._is_banned(starts), -math.inf, list(map(native.value, starts)))
        with np.errstate(invalid="ignore"):
            return np.diff(values)

    def evaluate(self, rows: ArrayLike) -> Floats:
        """Score many sequences at once.

        Args:
            rows: A 2-D array of indices, with each row padded at the end with -1.

        Returns:
            The value of each row.

        Raises:
            ValueError: If a row is no sequence of this objective.
            TypeError: If the array does not hold integers.

        Examples:
            >>> from seqmax.objectives import Relevance
            >>> Relevance([1, 3, 2]).evaluate([[0, 1], [2, -1]]).tolist()
            [4.0, 2.0]
        """
        array = _validation.as_array("rows", rows)
        if array.ndim != 2:
            raise ValueError(f"rows must have shape (sequences, positions), not {array.shape}")
        if array.size and array.dtype.kind not in "iu":
            raise TypeError(f"rows must hold integers, not {array.dtype}")
        if array.size and not -1 <= int(array.min()) <= int(array.max()) < len(self.items):
            row, column = np.argwhere((array < -1) | (array >= len(self.items)))[0]
            raise ValueError(
                f"rows[{row}, {column}] is {array[row, column]}, "
                f"but must be -1 or an index below {len(self.items)}"
            )
        values, error = _native.Scorer(self._native()).score(np.array(array, np.int32, order="C"))
        if error is not None:
            raise error
        values[self._is_banned(row[row >= 0].tolist() for row in array)] = -math.inf
        return values

    def _is_banned(self, sequences: Iterable[Sequence[int]]) -> NDArray[np.bool_] | np.bool_:
        """Whether each takes a forbidden step. Solvers keep from those as from any constraint."""
        if not self._bans:
            return np.False_
        if self._ban_rules is None:
            self._ban_rules = [_native.Constraint("travel", arguments) for arguments in self._bans]
        rules = self._ban_rules
        return np.array([any(rule.is_too_far(each) for rule in rules) for each in sequences], bool)

    def __repr__(self) -> str:
        return f"<{self._name()} of {len(self.items):,} items>"

    def _name(self) -> str:
        return type(self).__name__

    def __add__(self, other: "Objective") -> "Objective":
        if not isinstance(other, Objective):
            return NotImplemented
        return _Sum([(1.0, self), (1.0, other)])

    def __radd__(self, other: int) -> "Objective":
        """For the zero that `sum` starts with."""
        return self if type(other) is int and other == 0 else NotImplemented

    def __mul__(self, factor: float) -> "Objective":
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        factor = _validation.number("an objective's factor", factor)
        return _Multiple(abs(factor), -self if factor < 0 else self)

    __rmul__ = __mul__

    def __neg__(self) -> "Objective":
        return self._negated()

    def __sub__(self, other: "Objective") -> "Objective":
        return self + -other if isinstance(other, Objective) else NotImplemented

    def _terms(self) -> list[tuple[float, "Objective"]]:
        return [(1.0, self)]

    def _indices(self, name: str, sequence: Iterable[Any]) -> tuple[int, ...]:
        indices = self._labels.indices(name, sequence, ordered=True)
        self._check_sequence(name, indices)
        return indices

    def _check_sequence(self, name: str, indices: Sequence[int]) -> None:
        if not self.repeats and len(set(indices)) < len(indices):
            label = self.items[Counter(indices).most_common(1)[0][0]]
            raise ValueError(f"{name} repeats {label!r}, but the objective allows no repeats")
        if self.stages is not None and len(indices) > self.stages:
            raise ValueError(
                f"{name} has {len(indices)} items, but the objective's {self._staged_by} "
                f"has only {self.stages} stages"
            )

    def _fingerprint(self) -> dict[str, Any]:
        """What a checkpoint knows this objective by."""
        digests = [
            None
            if array is None
            else [*array.shape, f"{_native.digest(array.reshape(-1).view(np.uint8)):032x}"]
            for array in self._data()
        ]
        labels = _native.digest(np.frombuffer(self._labels.fingerprint(), dtype=np.uint8))
        return {
            "objective": [self._native().order, self._runs_user_code, *digests],
            "items": f"{labels:032x}",
            "repeats": self.repeats,
        }


class _Sum(Objective):
    """Items may repeat only if every term allows it, and the fewest stages of any term count."""

    _builds_at_once = False

    def __init__(self, parts: list[tuple[float, Objective]]) -> None:
        """A part that is a sum is taken apart, but not looked through again."""
        self._summed: list[tuple[float, Objective]] = []
        for factor, part in parts:
            terms = part._terms()
            self._summed += terms if factor == 1 else [(factor * own, term) for own, term in terms]
        objectives = [objective for _, objective in parts]
        first = next((each for each in objectives if each._labels.rows is not None), objectives[0])
        for other in objectives:
            _check_same_items(objectives[0], other)
            if first._labels.are_positions and other._labels.are_positions:
                check_aligned(
                    {"one term of a sum": first._labels.rows, "another": other._labels.rows}
                )
        magnitude = sum(factor * objective._magnitude for factor, objective in parts)
        self._magnitude = _validation.check_magnitude("an objective's factor", magnitude)
        shortest = min(objectives, key=lambda each: each.stages or _validation.MAX_COUNT)
        self._staged_by = shortest._staged_by
        self._bans = tuple(ban for objective in objectives for ban in objective._bans)
        counting = [objective for factor, objective in parts if factor > 0]
        self._is_cached = all(objective._is_cached for objective in counting)
        self._is_noisy = any(objective._is_noisy for objective in counting)
        self._skips_errors = any(objective._skips_errors for objective in counting)
        self._has_user_code = any(objective._runs_user_code for objective in objectives)
        repeats = all(objective.repeats for objective in objectives)
        super().__init__(first._labels, repeats=repeats, stages=shortest.stages)

    @property
    def _runs_user_code(self) -> bool:
        return self._has_user_code

    def _terms(self) -> list[tuple[float, Objective]]:
        return self._summed

    def _negated(self) -> Objective:
        return _Sum([(factor, -term) for factor, term in self._summed])

    def _build(self) -> _native.Objective:
        terms = [(factor, term._native_as_term()) for factor, term in self._summed]
        return _native.Objective.sum(terms)

    def _data(self) -> Iterable[NDArray[Any] | None]:
        for factor, objective in self._summed:
            yield np.array([factor])
            yield np.frombuffer(type(objective).__name__.encode(), dtype=np.uint8)
            yield from objective._data()

    def _name(self) -> str:
        terms = (f"{factor:g} * {term._name()}" for factor, term in self._summed)
        return " + ".join(term.removeprefix("1 * ") for term in terms)


class _Multiple(_Sum):
    """Solvers take the objective itself in its place, even if that is a sum."""

    def __init__(self, factor: float, objective: Objective) -> None:
        self._factor: float = factor
        self._multiplied: Objective = objective
        if isinstance(objective, _Multiple):
            self._factor, self._multiplied = factor * objective._factor, objective._multiplied
        super().__init__([(factor, objective)])

    def _build(self) -> _native.Objective:
        return _native.Objective.sum([(self._factor, self._multiplied._native())])

    def _negated(self) -> Objective:
        return _Multiple(self._factor, -self._multiplied)


class _Negated(Objective):
    """It is bounded by the least value of the objective, and has no best order."""

    def __init__(self, objective: Objective) -> None:
        self._inner, self._staged_by = objective, objective._staged_by
        self._magnitude, self._is_cached = objective._magnitude, objective._is_cached
        self._is_noisy, self._skips_errors = objective._is_noisy, objective._skips_errors
        super().__init__(objective._labels, repeats=objective.repeats, stages=objective.stages)

    @property
    def _runs_user_code(self) -> bool:
        return self._inner._runs_user_code

    def _negated(self) -> Objective:
        return self._inner

    def _build(self) -> _native.Objective:
        inner = self._inner
        least = None if inner._runs_user_code else 0 if inner._never_falls else -inner._magnitude
        return inner._native_as_term().negated(least, inner._never_falls)

    def _data(self) -> Iterable[NDArray[Any] | None]:
        yield np.frombuffer(f"-{type(self._inner).__name__}".encode(), dtype=np.uint8)
        yield from self._inner._data()

    def _name(self) -> str:
        return f"-{self._inner._name()}"


def _check_same_items(first: Objective, second: Objective) -> None:
    if first is second or first.items == second.items:
        return
    if len(first.items) != len(second.items):
        difference = f"{first!r} is added to {second!r}"
    else:
        pairs = enumerate(zip(first.items, second.items, strict=True))
        at, (ours, theirs) = next(pair for pair in pairs if pair[1][0] != pair[1][1])
        difference = f"items[{at}] is {ours!r} in {first!r} and {theirs!r} in {second!r}"
    raise ValueError(f"the terms of a sum need the same items in the same order, but {difference}")


class Internals:
    """What the package's other modules may know of an objective, and users may not rely on."""

    def __init__(self, objective: Objective) -> None:
        self.labels, self.staged_by = objective._labels, objective._staged_by
        self.runs_user_code, self.is_cached = objective._runs_user_code, objective._is_cached
        self.is_noisy, self.skips_errors = objective._is_noisy, objective._skips_errors
        self.bans, self.data = objective._bans, objective._data
        self.native, self.fingerprint = objective._native, objective._fingerprint
        self.indices, self.check_sequence = objective._indices, objective._check_sequence
