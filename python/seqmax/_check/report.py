"""What `check` returns."""

import textwrap
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field

from seqmax.objectives._properties import Checked


@dataclass(frozen=True)
class Counterexample:
    """The sequences s and t of the definition that fails, in the objective's labels.

    For a submodularity, `item` gains more after `t` than after `s`, when `tail` follows it.
    For a monotonicity, `item` is None and `tail` is empty.
    """

    s: tuple[Hashable, ...]
    t: tuple[Hashable, ...]
    item: Hashable | None
    tail: tuple[Hashable, ...]
    explanation: str

    def __str__(self) -> str:
        return self.explanation


@dataclass(frozen=True)
class Verdict:
    """What was found out about one property.

    Attributes:
        holds: True if it holds on every sequence up to the report's `max_length`, False if there
            is a counterexample, None if sampling found none.
        length: It holds on every sequence up to this length.
        samples: Random longer cases that it passed.
        undecided: Random cases given up on. Only weak monotonicity has them.
        counterexample: One from which no single item can be dropped, if `holds` is False.
    """

    holds: bool | None
    length: int
    samples: int
    undecided: int
    counterexample: Counterexample | None

    def __str__(self) -> str:
        if self.counterexample is not None:
            return f"fails: {self.counterexample}"
        if self.holds:
            return f"holds up to length {self.length}"
        text = f"no counterexample in {self.samples:,} samples"
        if self.undecided:
            text += f" ({self.undecided:,} more undecided)"
        return text + (f", nor up to length {self.length}" if self.length > 1 else "")


@dataclass(frozen=True)
class Curvature:
    """The largest 1 - (f(t + sequence) - f(sequence)) / f(t) over 0 < |t| < k, with f() as zero.

    If `exact`, `sequence` is optimal and every t was tried. Otherwise `sequence` is the best one
    found and `value` is a lower estimate of the curvature at it.
    """

    value: float
    exact: bool
    sequence: tuple[Hashable, ...]

    def __str__(self) -> str:
        if self.exact:
            return f"{self.value:.4g} at the optimum {self.sequence}"
        return f"at least {self.value:.4g} at the best sequence found (a lower estimate)"


@dataclass(frozen=True)
class Guarantee:
    """The share of the optimum that `gsemo` reaches, with values measured from f().

    Attributes:
        ratio: That share, or None if none follows from what was found.
        proved: Whether all it rests on was checked on every sequence that its proof uses.
        properties: What it rests on.
        iterations: The default budget of `gsemo`. With a `ratio`, it bounds the expected number
            of iterations until that is reached.
        explanation: The same in words, or why there is no guarantee.
    """

    ratio: float | None
    proved: bool
    properties: tuple[str, ...]
    iterations: int
    explanation: str

    def __str__(self) -> str:
        return self.explanation


@dataclass(frozen=True)
class CheckReport:
    """The outcome of `check`. Print it, or look a verdict up: `report["prefix_monotone"]`.

    Attributes:
        k: The length that was checked for.
        max_length: The longest sequence that was scored.
        verdicts: By property, a verdict with `holds`, `length`, `samples`, `undecided` and
            `counterexample`. A sampled case of weak monotonicity is undecided if it is still open
            after 128 merges.
        curvature: It has the `value`, the `sequence` that it was measured at, and whether it is
            `exact`. It is None where it is undefined, as for k = 1.
        guarantee: It has the best `ratio` that applies or None, the `properties` that this rests
            on, whether those are `proved`, and the `iterations` that `gsemo` needs.
        seed: Replays the check.

    Examples:
        >>> import seqmax
        >>> report = seqmax.check(len, k=2, items=4)
        >>> "prefix_submodular" in report.properties
        True
    """

    k: int
    max_length: int
    verdicts: Mapping[str, Verdict]
    curvature: Curvature | None
    guarantee: Guarantee
    seed: int
    _repeats: bool = field(default=True, repr=False, compare=False)

    @property
    def properties(self) -> tuple[str, ...]:
        """The properties that hold up to `max_length`, ready for `Callback(properties=...)`."""
        return self._checked(name for name, verdict in self.verdicts.items() if verdict.holds)

    @property
    def unrefuted(self) -> tuple[str, ...]:
        """`properties`, and those for which sampling found no counterexample."""
        verdicts = self.verdicts.items()
        return self._checked(name for name, verdict in verdicts if verdict.holds is not False)

    def _checked(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(Checked.up_to(n, self.max_length, with_repeats=self._repeats) for n in names)

    def __getitem__(self, name: str) -> Verdict:
        if name not in self.verdicts:
            raise KeyError(f"no property {name!r}; there are {', '.join(self.verdicts)}")
        return self.verdicts[name]

    def __str__(self) -> str:
        rows = {name: str(verdict) for name, verdict in self.verdicts.items()}
        rows["curvature"] = str(self.curvature or "not defined")
        width = max(map(len, rows)) + 2
        rows["guarantee"] = ("\n" + " " * width).join(textwrap.wrap(str(self.guarantee), 72))
        title = f"k = {self.k}, sequences up to length {self.max_length}"
        return "\n".join([title, *(f"{name:{width}}{text}" for name, text in rows.items())])
