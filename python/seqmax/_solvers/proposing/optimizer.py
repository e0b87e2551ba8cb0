"""The search for a costly function, with the loop in the user's hands."""

import math
from collections.abc import Iterable
from typing import Any, NoReturn

from seqmax import _native, _validation
from seqmax._labels import Items
from seqmax._problem import Constraints, Problem
from seqmax._result import Result, StopReason
from seqmax._solvers.options import PathLike, Seed
from seqmax._solvers.proposing.call_file import Call
from seqmax._solvers.proposing.search import Indices, Search, open_file
from seqmax._warning import warn
from seqmax.objectives import Callback


def _never_called(_: object) -> NoReturn:
    raise AssertionError("an Optimizer is told its values")


class Optimizer:
    """Proposes sequences to measure, and learns from the values that you tell it.

    Use it where `maximize` cannot call your function: for a lab, a queue of jobs or a person. A
    pickled copy goes on exactly as the original would.

    Args:
        items: The labels to choose from, or their count.
        k: The most items in a sequence. It may be left out where the constraints or the lack of
            repeats end it.
        constraints: A list of `seqmax.constraints`.
        repeats: Whether an item may be used more than once.
        ordered: False says that only the set matters.
        noisy: Whether measurements of one sequence differ.
        seed: An integer or a numpy `Generator`. By default a fresh one, given in the result.
        checkpoint: A file that holds each value as soon as `tell` returns. If it exists, the
            optimizer goes on from it, and may ask again for what was pending.

    Raises:
        InfeasibleError: If the search finds no sequence that obeys the constraints.
        ValueError: If an argument is out of range, or the checkpoint is damaged or from another
            problem.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> optimizer = seqmax.Optimizer(4, k=2, ordered=False, seed=0)
        >>> while batch := optimizer.ask(3):
        ...     for sequence in batch:
        ...         optimizer.tell(sequence, sum(sequence))
        >>> optimizer.result().value
        5.0
    """

    def __init__(
        self,
        items: Items,
        k: int | None = None,
        *,
        constraints: Constraints = (),
        repeats: bool = False,
        ordered: bool = True,
        noisy: bool = False,
        seed: Seed = None,
        checkpoint: PathLike = None,
    ) -> None:
        shape = Callback(_never_called, items, repeats=repeats, ordered=ordered, noisy=noisy)
        problem = Problem.of(shape, k, None, None, None, constraints)
        self._file = open_file(checkpoint, "Optimizer", problem)
        stored = () if self._file is None else self._file.sequences()
        self._start = problem.find_start(lambda: None, persistent=False, stored=stored)
        self._search = Search(problem, self._start, seed, self._file)
        self._is_ordered = ordered
        self._pending: set[Indices] = set()
        self._values = {self._key(call.indices): call.score for call in self._search.calls}
        if self._file is not None:
            self._file.ensure(())

    def ask(self, count: int = 1) -> list[tuple[Any, ...]]:
        """Propose sequences to measure.

        Args:
            count: How many are wanted.

        Returns:
            That many feasible sequences, or fewer if no others can be found. None of them is
            pending from an earlier `ask`, nor told already unless the values are noisy.

        Raises:
            ValueError: If an argument is out of range.

        Examples:
            >>> import seqmax
            >>> len(seqmax.Optimizer(["a", "b", "c"], k=2, seed=0).ask(4))
            4
        """
        count, sequences = _validation.integer("count", count), list[tuple[Any, ...]]()
        while len(sequences) < count and (indices := self._search.ask()) is not None:
            self._pending.add(self._key(indices))
            sequences.append(self._search.problem.internals.labels.labels(indices))
        return sequences

    def tell(self, sequence: Iterable[Any], value: float | None) -> None:
        """Report the value of a sequence. Values may come in any order.

        Args:
            sequence: Its labels. It need not have been asked, which is how earlier measurements
                come in. One that breaks a constraint or is longer than k teaches the model, but is
                never the answer.
            value: What was measured, or None if the measurement failed.

        Raises:
            ValueError: If the sequence has an unknown label, or a repeat that is not allowed.
            TypeError: If the value is no number.

        Examples:
            >>> import seqmax
            >>> optimizer = seqmax.Optimizer(["a", "b", "c"], k=2)
            >>> optimizer.tell(["c", "a"], 1.5)
            >>> list(optimizer.calls)
            [(('c', 'a'), 1.5)]
        """
        internals = self._search.problem.internals
        indices = internals.labels.indices("sequence", sequence, ordered=self._is_ordered)
        internals.check_sequence("sequence", indices)
        _validation.integer("the length of sequence", len(indices), high=_native.MAX_LENGTH)
        if isinstance(sequence, set | frozenset):
            indices = tuple(sorted(indices))
        call, key = Call(indices, _checked(value), self._search.seconds()), self._key(indices)
        if self._file is not None:
            self._file.append(call, self._search.calls)
        self._search.tell(call)
        self._pending.discard(key)
        old, self._values[key] = self._values.get(key, call.score), call.score
        has_changed = min(old, call.score) > -math.inf and not math.isclose(old, call.score)
        if has_changed and not internals.is_noisy:
            warn(
                f"{internals.labels.labels(indices)} was told {old!r} and now {call.value!r}, and "
                "the higher one counts: if measurements differ, give Optimizer noisy=True"
            )

    def result(self) -> Result:
        """Give the best feasible sequence so far.

        Returns:
            That sequence. If the values are noisy, its `value` is the model's estimate and has no
            standard error. That tends to be too high, so measure the sequence afresh before you
            report it.

        Raises:
            ValueError: If no feasible sequence has a value yet.

        Examples:
            >>> import seqmax
            >>> optimizer = seqmax.Optimizer(["a", "b", "c"], k=2)
            >>> optimizer.tell(["c", "a"], 1.5)
            >>> optimizer.result().sequence
            ('c', 'a')
        """
        if self._search.best[1] == -math.inf:
            raise ValueError("there is no result yet: tell the value of a feasible sequence first")
        return self._search.result(StopReason.RUNNING)

    @property
    def calls(self) -> list[tuple[tuple[Any, ...], float | None]]:
        """Every (sequence, value) that was told, in order."""
        labels = self._search.problem.internals.labels.labels
        return [(labels(call.indices), call.value) for call in self._search.calls]

    def __repr__(self) -> str:
        told, items = len(self._search.calls), len(self._search.problem.objective.items)
        return f"<Optimizer of {items:,} items: {told:,} told, {len(self._pending):,} pending>"

    def _key(self, indices: Indices) -> Indices:
        return indices if self._is_ordered else tuple(sorted(indices))

    def __getstate__(self) -> dict[str, Any]:
        # The native state follows from the calls and from what is pending.
        search, problem = self._search, self._search.problem
        stated = (problem.objective, problem.stated_k, problem.constraints)
        return {**self.__dict__, "_search": (*stated, search.seed, list(search.calls))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        shape, k, constraints, seed, calls = state["_search"]
        self.__dict__.update(state, _pending=set(state["_pending"]), _values=dict(state["_values"]))
        problem = Problem.of(shape, k, None, None, None, constraints)
        self._search = Search(problem, self._start, seed, None)
        self._search.take_up(calls)
        for indices in self._pending:
            self._search.expect(indices)


def _checked(value: Any) -> float | None:
    if value is None:
        return None
    try:
        number = math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not number < math.inf:
        kind = ValueError if isinstance(value, int | float) or number > 0 else TypeError
        raise kind(f"value must be a finite number, or None if the call failed, not {value!r}")
    return number


Optimizer.__module__ = "seqmax"
