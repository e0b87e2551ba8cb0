"""Chooses and orders the tests of a suite. Tests go by their indices."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import seqmax
from seqmax._suite.read import Suite
from seqmax._validation import MAX_K, Floats
from seqmax.constraints import Budget
from seqmax.objectives import Coverage, Relevance

# In a full cover, a missed line costs this many times its cheapest test, so that none pays to miss.
_PENALTY = 1.25
# The order starts from greedy's, and the search adds little to that.
_ORDERING_EFFORT = 0.3
# Tests that take no time are ordered as if they took this share of the mean.
_LEAST_TIME = 1e-6
# What a `Budget` allows for rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Request:
    budget: float | None
    include: list[int]
    exclude: list[int]
    seed: int
    time_limit: float | None


@dataclass(frozen=True)
class Choice:
    tests: list[int]
    greedy: list[int]
    bound: float
    """With a budget, the most lines that fit. Without, the least time that covers all."""
    searches: list[seqmax.Result]


def _groups(suite: Suite, test: int) -> NDArray[Any]:
    return suite.covers.indices[suite.covers.indptr[test] : suite.covers.indptr[test + 1]]


def new_lines(suite: Suite, tests: Sequence[int]) -> Floats:
    """The lines that each test is the first to run."""
    open_sizes, gains = suite.sizes.copy(), np.zeros(len(tests))
    for position, test in enumerate(tests):
        gains[position] = open_sizes[_groups(suite, test)].sum()
        open_sizes[_groups(suite, test)] = 0
    return gains


def duration(suite: Suite, tests: Sequence[int]) -> float:
    return math.fsum(suite.durations[list(tests)])


def _counts(suite: Suite, tests: Sequence[int]) -> NDArray[np.int64]:
    """By group of lines, how many of the tests run it."""
    counts = np.zeros(len(suite.sizes), dtype=np.int64)
    for test in tests:
        counts[_groups(suite, test)] += 1
    return counts


def _pruned(suite: Suite, tests: list[int], kept: list[int]) -> list[int]:
    """Without the tests that add nothing to the others: the slowest go first, then the smallest."""
    counts, needed = _counts(suite, tests), set(tests)
    spare = set(tests).difference(kept)
    for test in sorted(spare, key=lambda t: (-suite.durations[t], len(_groups(suite, t)), t)):
        if (counts[_groups(suite, test)] > 1).all():
            counts[_groups(suite, test)] -= 1
            needed.remove(test)
    return [test for test in tests if test in needed]


class _Rest:
    """The problem that is left once some tests are `taken`. It may be empty."""

    def __init__(self, suite: Suite, taken: list[int], allowed: list[int]) -> None:
        self.taken = taken
        is_open = (_counts(suite, taken) == 0) & (_counts(suite, allowed) > 0)
        self.tests = [test for test in allowed if is_open[_groups(suite, test)].any()]
        self.covers = suite.covers[self.tests][:, np.flatnonzero(is_open)]
        self.sizes, self.durations = suite.sizes[is_open], suite.durations[self.tests]
        self.k = min(len(self.tests), MAX_K)

    def coverage(self, weights: Floats) -> Coverage:
        return Coverage(self.covers, weights=weights, items=self.tests)

    def greedy(self, objective: Coverage, limit: float) -> seqmax.Result:
        return seqmax.greedy(objective, self.k, constraints=[Budget(self.durations, limit)])

    def completed(self, result: seqmax.Result) -> list[int]:
        if len(result.sequence) == MAX_K < len(self.tests):
            raise ValueError(f"the choice would pass {MAX_K:,} tests: give a smaller --budget")
        return [*self.taken, *result.sequence]


class _Chooser:
    def __init__(self, suite: Suite, request: Request) -> None:
        self._suite, self._request, self._started = suite, request, time.perf_counter()
        self._allowed = sorted(set(range(len(suite.tests))).difference(request.exclude))
        free = (test for test in self._allowed if suite.durations[test] == 0)
        self._taken = list(dict.fromkeys([*request.include, *free]))

    def _search(self, objective: Any, k: int, **options: Any) -> seqmax.Result:
        if (limit := self._request.time_limit) is not None:
            options["time_limit"] = max(limit - (time.perf_counter() - self._started), 0)
        return seqmax.maximize(objective, k, seed=self._request.seed, **options)

    def _choice(self, tests: list[int], *others: Any) -> Choice:
        return Choice(_pruned(self._suite, tests, self._request.include), *others)

    def within(self, budget: float) -> Choice:
        suite, taken = self._suite, self._taken
        left = budget - duration(suite, taken)
        if left < -_ROUNDING * budget:
            raise ValueError(
                f"the tests of --include cost {budget - left:g}, but --budget is {budget:g}"
            )
        fitting = [t for t in self._allowed if suite.durations[t] <= left + _ROUNDING * budget]
        rest, covered = _Rest(suite, taken, fitting), new_lines(suite, taken).sum()
        if not rest.tests:
            return self._choice(taken, taken, covered, [])
        objective, left = rest.coverage(rest.sizes), max(left, 0)
        greedy = rest.greedy(objective, left)
        rules = [Budget(rest.durations, left)]
        best = self._search(objective, rest.k, constraints=rules, initial=greedy)
        bound = covered + (rest.sizes.sum() if best.upper_bound is None else best.upper_bound)
        choice = self._choice(rest.completed(best), rest.completed(greedy), bound, [best])
        if best.value < rest.sizes.sum():
            return choice
        # Where everything fits, there is no need to spend the whole budget.
        full = self.everything(fitting)
        tests = min(choice.tests, full.tests, key=lambda tests: duration(suite, tests))
        return replace(choice, tests=tests, searches=[best, *full.searches])

    def everything(self, allowed: list[int] | None = None) -> Choice:
        """A set cover, as the sum of the penalties that are avoided, less the time."""
        suite, allowed = self._suite, self._allowed if allowed is None else allowed
        is_rare = _counts(suite, allowed) == 1
        needed = (test for test in allowed if is_rare[_groups(suite, test)].any())
        rest = _Rest(suite, list(dict.fromkeys([*self._taken, *needed])), allowed)
        spent = duration(suite, rest.taken)
        if not rest.tests:
            return self._choice(rest.taken, self._greedy_cover(allowed) or rest.taken, spent, [])
        columns = rest.covers.tocsc()
        penalties = _PENALTY * np.minimum.reduceat(
            rest.durations[columns.indices], columns.indptr[:-1]
        )
        avoided = rest.coverage(penalties)
        start = rest.greedy(avoided, rest.durations.sum())
        objective = avoided + Relevance(-rest.durations, items=rest.tests)
        best = self._search(objective, rest.k, initial=start)
        # A search that was cut short may leave lines, which greedy's tests then cover.
        tests = list(dict.fromkeys([*rest.completed(best), *rest.completed(start)]))
        if avoided(best.sequence) == start.value:
            tests = rest.completed(best)
        least = max(
            penalties.sum() - (math.inf if best.upper_bound is None else best.upper_bound), 0
        )
        greedy = self._greedy_cover(allowed) or tests
        options = (self._choice(each, greedy, spent + least, [best]) for each in (tests, greedy))
        return min(options, key=lambda choice: duration(suite, choice.tests))

    def _greedy_cover(self, allowed: list[int]) -> list[int] | None:
        """None if it would be too long to work out."""
        rest = _Rest(self._suite, self._taken, allowed)
        if not rest.tests:
            return self._taken
        greedy = rest.greedy(rest.coverage(rest.sizes), rest.durations.sum())
        return [*rest.taken, *greedy.sequence] if greedy.value == rest.sizes.sum() else None

    def ordered(self, tests: list[int], effort: float) -> list[int]:
        """With the most area under the curve of lines against time."""
        if len(tests) < 2:
            return tests
        suite, times = self._suite, self._suite.durations[tests]
        times = times + _LEAST_TIME * (times.mean() or 1)
        # Any horizon beyond the last test gives the same order.
        early = Coverage(
            suite.covers[tests],
            weights=suite.sizes,
            durations=times,
            horizon=2 * times.sum(),
            items=tests,
        )
        best = seqmax.maximize(
            early, min(len(tests), MAX_K), effort=effort, seed=self._request.seed
        )
        return list(dict.fromkeys([*best.sequence, *tests]))


def choose(suite: Suite, request: Request) -> Choice:
    chooser = _Chooser(suite, request)
    choice = chooser.everything() if request.budget is None else chooser.within(request.budget)
    # Greedy would have stopped at a test that adds nothing, had it not been free or included.
    gains, kept = new_lines(suite, choice.greedy), set(request.include)
    greedy = [test for test, gain in zip(choice.greedy, gains, strict=True) if gain or test in kept]
    return replace(choice, tests=chooser.ordered(choice.tests, _ORDERING_EFFORT), greedy=greedy)
