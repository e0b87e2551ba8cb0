"""What all policies share: the next item, the belief, the expected value and the tree."""

import abc
import functools
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from seqmax import _native
from seqmax.adaptive._models import Outcomes

Method: TypeAlias = Literal["greedy", "rollout", "exact"]
Codes: TypeAlias = tuple[int, ...]

# `evaluate` lists all outcomes within this work, of some seconds. Else it samples for as long.
_EVALUATION_WORK = 4_000_000_000
# What Python adds to the work of each decision.
_NODE_WORK = 100_000
_LEAST_SAMPLES, _MOST_SAMPLES = 30, 4000
_REMEMBERED_DECISIONS = 50_000
_PRINTED_LINES = 30


@dataclass(frozen=True)
class Evaluation:
    """A policy's expected cost, chance of being right, or utility.

    Attributes:
        value: That expectation.
        standard_error: None unless the outcomes were too many to list, and were sampled.

    Examples:
        >>> from seqmax import adaptive
        >>> adaptive.identify(adaptive.Scenarios([[0, 0], [0, 1], [1, 0], [1, 1]])).evaluate()
        Evaluation(value=2.0, standard_error=None)
    """

    value: float
    standard_error: float | None = None


class Branch(NamedTuple):
    """A line of a policy's tree."""

    depth: int
    outcome: str
    """What leads here from the line above with a lower depth."""
    chance: float
    text: str


def percent(chance: float, *, is_certain: bool) -> str:
    """Rounding neither rules an outcome out nor makes it sure."""
    text = f"{chance:.0%}"
    return text if is_certain else {"0%": "<1%", "100%": ">99%"}.get(text, text)


class Policy(abc.ABC):
    """Chooses the next item from the outcomes seen so far. It prints as the top of its tree.

    It keeps no state, so any thread or process may ask it about any case, and it can be pickled.
    `identify`, `maximize` and `sequence_greedy` make one.

    Examples:
        >>> from seqmax import adaptive
        >>> model = adaptive.Scenarios([["on", "yes"], ["on", "no"]], items=["light", "ping"])
        >>> adaptive.identify(model).next({})
        'ping'
    """

    def __init__(self, outcomes: Outcomes, seed: int, rows: Sequence[Hashable] | None) -> None:
        """`rows` has the label that `belief` gives each row, if the model has rows."""
        self._outcomes, self._seed, self._rows = outcomes, seed, rows
        self._decisions: dict[tuple[Codes, Codes], tuple[int | None, int]] = {}

    def __getstate__(self) -> dict[str, Any]:
        state = {**vars(self), "_decisions": {}}
        state.pop("_plan", None)
        return state

    @abc.abstractmethod
    def _decide(self, codes: Codes, excluded: Codes) -> tuple[int | None, int]:
        """The next item, and the work that it took."""

    @abc.abstractmethod
    def _value(self, codes: Codes) -> float:
        """What `evaluate` averages, if the policy stops here."""

    def _verdict(self, codes: Codes) -> str:
        return f"stop, worth {self._value(codes):.4g}"

    def next(self, seen: Mapping[Any, Any], *, exclude: Iterable[Any] | None = ()) -> Any:
        """Choose the item to try next.

        Args:
            seen: The outcome of each item tried, in order. They need not have followed the policy.
            exclude: Items that cannot be tried, now or later.

        Returns:
            Its label, or None if the policy is done.

        Raises:
            ValueError: If an item is unknown, or no row allows these outcomes.
            TypeError: If `seen` is no mapping.

        Examples:
            >>> from seqmax import adaptive
            >>> policy = adaptive.identify(adaptive.Scenarios([[0, 0], [0, 1], [1, 1]]))
            >>> policy.next({0: 0}), policy.next({0: 1})
            (1, None)
        """
        labels = self._outcomes.labels
        excluded = tuple(sorted(set(labels.indices("exclude", () if exclude is None else exclude))))
        item, _ = self._remembered(self._outcomes.codes(seen), excluded)
        return None if item is None else labels.items[item]

    def belief(self, seen: Mapping[Any, Any]) -> dict[Any, float]:
        """Work out what the outcomes so far make likely.

        Args:
            seen: The outcome of each item tried.

        Returns:
            The chance of each row or class, by label. For `Independent`, it is each item's chance
            of success.

        Raises:
            ValueError: If an item is unknown, or no row allows these outcomes.
            TypeError: If `seen` is no mapping.

        Examples:
            >>> from seqmax import adaptive
            >>> policy = adaptive.identify(adaptive.Scenarios([[0, 0], [0, 1], [1, 1]]))
            >>> policy.belief({1: 1})
            {0: 0.0, 1: 0.5, 2: 0.5}
        """
        outcomes = self._outcomes
        codes = outcomes.codes(seen)
        if self._rows is None:
            chances = zip(
                outcomes.labels.items, outcomes.native.chances(codes)[1::2].tolist(), strict=True
            )
            return dict(chances) | {
                item: float(value) for item, value in outcomes.seen(codes).items()
            }
        belief = dict.fromkeys(self._rows, 0.0)
        for row, chance in outcomes.native.rows(codes):
            belief[self._rows[row]] += chance
        return belief

    def evaluate(self) -> Evaluation:
        """Work out the value of following the policy from the start, under its own model.

        It has to make every choice of the policy, so it can take minutes on a large problem.

        Returns:
            The expected value, with a standard error if the outcomes had to be sampled.

        Raises:
            ValueError: If the method is `"exact"`, and the problem is too large for that.

        Examples:
            >>> from seqmax import adaptive
            >>> adaptive.identify(adaptive.Scenarios([[0], [1]]), costs=[3]).evaluate().value
            3.0
        """
        total, work = 0.0, 0
        stack: list[tuple[Codes, float]] = [((), 1.0)]
        while stack:
            codes, reach = stack.pop()
            item, spent = self._remembered(codes, ())
            work += spent + _NODE_WORK
            if work > _EVALUATION_WORK and not self._outcomes.is_exact_table:
                return self._sampled()
            if item is None:
                total += reach * self._value(codes)
            else:
                branches = self._outcomes.native.branches(codes, item)
                stack += [((*codes, code), reach * chance) for code, chance in branches]
        return Evaluation(total)

    def _sampled(self) -> Evaluation:
        random, work = np.random.default_rng(self._seed), 0
        values: list[float] = []
        met: set[Codes] = set()
        while len(values) < (_MOST_SAMPLES if work < _EVALUATION_WORK else _LEAST_SAMPLES):
            codes: Codes = ()
            while True:
                item, spent = self._remembered(codes, ())
                work += _NODE_WORK + (0 if codes in met else spent)
                met.add(codes)
                if item is None:
                    break
                further, chances = zip(*self._outcomes.native.branches(codes, item), strict=True)
                codes += (int(random.choice(further, p=np.divide(chances, sum(chances)))),)
            values.append(self._value(codes))
        return Evaluation(
            float(np.mean(values)), float(np.std(values, ddof=1)) / math.sqrt(len(values))
        )

    def _remembered(self, codes: Codes, excluded: Codes) -> tuple[int | None, int]:
        """Most cases begin alike, and the first decisions take the longest."""
        if (decision := self._decisions.get((codes, excluded))) is None:
            decision = self._decide(codes, excluded)
            if len(self._decisions) < _REMEMBERED_DECISIONS:
                self._decisions[codes, excluded] = decision
        return decision

    def _branches(self, codes: Codes, chance: float, depth: int) -> Iterator[Branch]:
        """The tree below some outcomes, down to this many in all."""
        outcomes, (item, _) = self._outcomes, self._remembered(codes, ())
        text = self._verdict(codes) if item is None else f"{outcomes.labels.items[item]}?"
        is_cut = item is not None and len(codes) == depth
        outcome = str(outcomes.values[codes[-1]]) if codes else ""
        yield Branch(len(codes), outcome, chance, f"{text} ..." if is_cut else text)
        if item is not None and not is_cut:
            for code, share in outcomes.native.branches(codes, item):
                yield from self._branches((*codes, code), chance * share, depth)

    def __repr__(self) -> str:
        return f"<Policy for {len(self._outcomes.labels.items):,} items>"

    def __str__(self) -> str:
        root, *rest = tree(self, None)
        lines = [
            f"{'  ' * depth}{outcome} ({percent(chance, is_certain=chance == 1)}): {text}"
            for depth, outcome, chance, text in rest
        ]
        return "\n".join(
            [root.text, *lines[:_PRINTED_LINES], *["  ..."] * (len(lines) > _PRINTED_LINES)]
        )


def tree(policy: Policy, depth: int | None) -> list[Branch]:
    """Depth first. By default it is as deep as a few lines allow, up to three outcomes."""
    if depth is not None:
        return list(policy._branches((), 1.0, depth))  # noqa: SLF001
    shown = tree(policy, 1)
    for deeper in (2, 3):
        if (
            len(shown) > _PRINTED_LINES // 2
            or len(branches := tree(policy, deeper)) > _PRINTED_LINES
        ):
            break
        shown = branches
    return shown


class PlannedPolicy(Policy):
    """One whose items the core chooses."""

    def __init__(
        self,
        outcomes: Outcomes,
        seed: int,
        rows: Sequence[Hashable] | None,
        method: Method,
        make_plan: Callable[[Outcomes], _native.Plan],
        never: Codes = (),
    ) -> None:
        """`never` has the items that are always excluded."""
        if not isinstance(method, str) or method not in ("greedy", "rollout", "exact"):
            raise ValueError(f'method must be "greedy", "rollout" or "exact", not {method!r}')
        super().__init__(outcomes, seed, rows)
        self._method, self._make_plan, self._never = method, make_plan, never
        if method == "exact":
            self._remembered((), ())  # What is too large is refused now.

    @functools.cached_property
    def _plan(self) -> _native.Plan:
        return self._make_plan(self._outcomes)

    def _decide(self, codes: Codes, excluded: Codes) -> tuple[int | None, int]:
        decision = self._plan.next(codes, excluded + self._never, self._method, self._seed)
        if decision is None:
            raise ValueError(
                'the problem is too large for method="exact": use method="rollout", '
                "or fewer items, or a smaller k"
            )
        return decision

    def _value(self, codes: Codes) -> float:
        return self._plan.value(codes)
