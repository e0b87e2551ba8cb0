"""What a solver returns."""

import dataclasses
import enum
import html
import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seqmax._rounding import gap_percent, rounded_up


class StopReason(enum.StrEnum):
    """The rule that ended a run. Each is a string, and equals its name in lower case.

    Attributes:
        OPTIMAL: The answer is proved optimal.
        EXHAUSTED: The search found no more sequences to try, but has no proof.
        COMPLETED: A baseline ran to its end.
        WORK_LIMIT: `maximize` did its set amount of work.
        ITERATIONS: `gsemo` did all its iterations.
        MAX_EVALUATIONS: The run reached `max_evaluations`.
        TIME_LIMIT: The run reached `time_limit`.
        TARGET: The run reached `target`.
        ON_IMPROVE: The function `on_improve` asked to stop.
        INTERRUPTED: Ctrl-C ended the run, and this result is the exception's `partial_result`.
        ERROR: Another exception ended the run, and has this result in the same way.
        RUNNING: The run goes on. This result was given to `on_improve`, or is an `Optimizer`'s.

    Examples:
        >>> import seqmax
        >>> reason = seqmax.maximize(sum, k=2, items=9, target=1, seed=0).stop_reason
        >>> reason == "target", reason.description
        (True, 'reached the target')
    """

    OPTIMAL = "optimal"
    EXHAUSTED = "exhausted"
    COMPLETED = "completed"
    WORK_LIMIT = "work_limit"
    ITERATIONS = "iterations"
    MAX_EVALUATIONS = "max_evaluations"
    TIME_LIMIT = "time_limit"
    TARGET = "target"
    ON_IMPROVE = "on_improve"
    INTERRUPTED = "interrupted"
    ERROR = "error"
    RUNNING = "running"

    @property
    def description(self) -> str:
        """The reason as a phrase for people."""
        return _DESCRIPTIONS[self]


_DESCRIPTIONS = {
    StopReason.OPTIMAL: "proved optimal",
    StopReason.EXHAUSTED: "found no more sequences to try",
    StopReason.COMPLETED: "ran to its end",
    StopReason.WORK_LIMIT: "did the default amount of work",
    StopReason.ITERATIONS: "did all its iterations",
    StopReason.MAX_EVALUATIONS: "reached max_evaluations",
    StopReason.TIME_LIMIT: "reached the time limit",
    StopReason.TARGET: "reached the target",
    StopReason.ON_IMPROVE: "on_improve asked to stop",
    StopReason.INTERRUPTED: "interrupted",
    StopReason.ERROR: "an exception was raised",
    StopReason.RUNNING: "still running",
}


@dataclass(frozen=True, slots=True)
class Improvement:
    """A new best value, and what had been spent when it was found.

    Attributes:
        value: The new best value.
        evaluations: The sequences scored until then.
        iterations: The solver's own steps until then.
        seconds: The wall time until then.

    Examples:
        >>> import seqmax
        >>> seqmax.greedy(sum, k=2, items=4).history[-1].value
        5.0
    """

    value: float
    evaluations: int
    iterations: int
    seconds: float = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of a solver. Two results are equal if they differ only in their times.

    It is frozen, can be pickled, and keeps no reference to the objective. A notebook shows it as a
    table.

    Attributes:
        sequence: The best sequence found, as labels.
        indices: The same, as positions in `objective.items`.
        value: `objective(sequence)`. For a noisy function, the mean of fresh calls on it.
        standard_error: That of such a mean. Otherwise None.
        front: The best (sequence, value) pairs found within k, by rising length. Once it would hold
            250,000 items (k above 700), it is thinned to evenly spaced pairs.
        history: Each improvement of the best value.
        trace: The number and the value of each call to your function, for the first 5,000. A failed
            call has -inf. It does not count for equality.
        upper_bound: No allowed sequence is worth more. None if unknown.
        gap: `(upper_bound - value) / max(|upper_bound|, |value|)`. None if unknown.
        optimal: Whether the answer is proved optimal, to one part in 10^12.
        evaluations: The sequences scored; for a callback, those passed to its function.
        iterations: The solver's own steps.
        seconds: Wall time, that of resumed runs included.
        seed: Replays the run. None for a solver that takes no seed.
        stop_reason: The rule that ended the run.
        budgets: For each `Budget` and `Travel` in turn, what the sequence uses of it and its limit.

    Examples:
        >>> import seqmax
        >>> best = seqmax.maximize(seqmax.objectives.Relevance([1, 3, 2], items=["a", "b", "c"]), 2)
        >>> best.sequence, best.indices, best.value, best.gap
        (('b', 'c'), (1, 2), 5.0, 0.0)
    """

    sequence: tuple[Any, ...]
    indices: tuple[int, ...]
    value: float
    standard_error: float | None = None
    front: tuple[tuple[tuple[Any, ...], float], ...] = field(repr=False)
    history: tuple[Improvement, ...] = field(repr=False)
    trace: tuple[tuple[int, float], ...] = field(default=(), repr=False, compare=False)
    upper_bound: float | None
    gap: float | None = field(init=False)
    optimal: bool = field(init=False)
    evaluations: int
    iterations: int
    seconds: float = field(compare=False)
    seed: int | None
    stop_reason: StopReason
    budgets: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        bound, gap = self.upper_bound, None
        if bound is not None and math.isfinite(self.value):
            gap = (
                0.0
                if bound <= self.value
                else (bound - self.value) / max(abs(bound), abs(self.value))
            )
        object.__setattr__(self, "gap", gap)
        object.__setattr__(self, "optimal", gap == 0)

    def to_dict(self) -> dict[str, Any]:
        """Give the fields as strict JSON data.

        Returns:
            A dict in which -inf has become None, and an unusual label its text.

        Examples:
            >>> import seqmax
            >>> seqmax.greedy(sum, k=2, items=4).to_dict()["sequence"]
            [3, 2]
        """
        return {entry.name: _plain(getattr(self, entry.name)) for entry in dataclasses.fields(self)}

    def __str__(self) -> str:
        (_, shown), *others = self._rows()
        wrapper = textwrap.TextWrapper(100, "sequence  ", " " * 10, break_on_hyphens=False)
        return "\n".join([wrapper.fill(shown), *(f"{name:10}{text}" for name, text in others)])

    def _repr_html_(self) -> str:
        # The two classes keep notebooks from reading a label with dollar signs as a formula.
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = (cell("th", name) + cell("td", html.escape(text)) for name, text in self._rows())
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'

    def _rows(self) -> list[tuple[str, str]]:
        if self.gap is None or self.upper_bound is None:
            gap = "unknown"
        elif self.optimal:
            gap = "0 (optimal)"
        else:
            bound = rounded_up(self.upper_bound, ".7g")
            gap = f"at most {gap_percent(self.gap)} (upper bound {bound})"
        shown = ", ".join(_distinct_texts(self.sequence[:50])) or "(empty)"
        if len(self.sequence) > 50:
            shown += f", ... ({len(self.sequence):,} items)"
        remark = " (found no feasible sequence)" if self.value == -math.inf else ""
        if self.standard_error is not None:
            remark = f" (standard error {self.standard_error:.2g})"
        spent = f"{self.evaluations:,} evaluations, {self.seconds:.2f} s"
        return [
            ("sequence", shown),
            ("value", f"{self.value:.7g}{remark}"),
            ("gap", gap),
            *(("budget", describe_budget(*budget)) for budget in self.budgets),
            ("stopped", f"{self.stop_reason.description} ({spent})"),
        ]


def _distinct_texts(labels: tuple[Any, ...]) -> list[str]:
    """Text is quoted if a reader could not tell otherwise where a label ends, or which it is."""
    texts = [str(label) for label in labels]
    is_clear = len(set(texts)) == len(set(zip(texts, map(type, labels), strict=True))) and all(
        text and text == text.strip() and text.isprintable() and "," not in text
        for text, label in zip(texts, labels, strict=True)
        if not isinstance(label, tuple)
    )
    return texts if is_clear else [repr(str(x) if isinstance(x, str) else x) for x in labels]


def front_of(
    scored: Iterable[tuple[tuple[int, ...], float]],
) -> list[tuple[tuple[int, ...], float]]:
    """Those that beat every shorter sequence, by rising length. Of equals, the first stays."""
    front: list[tuple[tuple[int, ...], float]] = []
    for sequence, value in sorted(scored, key=lambda each: (len(each[0]), -each[1])):
        if not front or value > front[-1][1]:
            front.append((sequence, value))
    return front


def describe_budget(used: float, limit: float) -> str:
    share = f" ({used / limit:.1%})" if 0 < limit < math.inf else ""
    return f"{used:,.10g} of {limit:,.10g} used{share}"


# So that a pickled result names no private module.
StopReason.__module__ = Improvement.__module__ = Result.__module__ = "seqmax"


def _plain(value: object) -> Any:
    if isinstance(value, StopReason):
        return value.value
    if isinstance(value, Improvement):
        return dataclasses.asdict(value)
    if isinstance(value, tuple):
        return [_plain(part) for part in value]
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
