"""Chooses and orders the tests of a suite. Tests go by their indices."""

import math
import time
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seqmax import _native
from seqmax._native import BUDGET_TOLERANCE
from seqmax._result import Result
from seqmax._solvers.greedy import greedy as greedy_solver
from seqmax._solvers.maximize import maximize
from seqmax._suite.read import Suite
from seqmax._validation import MAX_K, Floats
from seqmax.constraints import Budget
from seqmax.objectives import Coverage, Relevance
from seqmax.suites._measures import covered_lines, duration, groups_of, new_lines, run_counts
from seqmax.suites._request import Request

# In a full cover, a missed line costs this many times its cheapest test, so that none pays to miss.
_PENALTY = 1.25
# The order starts from greedy's, and the search adds little to that.
_ORDERING_EFFORT = 0.3
# Tests that take no time are ordered as if they took this share of the mean.
_LEAST_TIME = 1e-6


@dataclass(frozen=True)
class Choice:
    tests: list[int]
    greedy: list[int]
    bound: float
    """With a budget, the most lines that fit. Without, the least time that covers all."""
    searches: list[Result]


def _pruned(suite: Suite, tests: list[int], kept: list[int]) -> list[int]:
    """Without the tests that add nothing to the others: the slowest go first, then the smallest."""
    counts, needed = run_counts(suite, tests), set(tests)
    spare = set(tests).difference(kept)
    for test in sorted(spare, key=lambda t: (-suite.durations[t], len(groups_of(suite, t)), t)):
        if (counts[groups_of(suite, test)] > 1).all():
            counts[groups_of(suite, test)] -= 1
            needed.remove(test)
    return [test for test in tests if test in needed]


class _Rest:
    """The problem that is left once some tests are `taken`. It may be empty."""

    def __init__(self, suite: Suite, taken: list[int], allowed: list[int]) -> None:
        self.taken = taken
        is_open = (run_counts(suite, taken) == 0) & (run_counts(suite, allowed) > 0)
        self.tests = [test for test in allowed if is_open[groups_of(suite, test)].any()]
        self.covers = suite.covers[self.tests][:, np.flatnonzero(is_open)]
        self.sizes, self.durations = suite.sizes[is_open], suite.durations[self.tests]
        self.k = min(len(self.tests), MAX_K)

    def coverage(self, weights: Floats) -> Coverage:
        return Coverage(self.covers, weights=weights, items=self.tests)

    def greedy(self, lines: Coverage, limit: float) -> Result:
        return greedy_solver(lines, self.k, constraints=[Budget(self.durations, limit)])

    def least_by_group(self, by_test: Floats) -> Floats:
        """The least number of any test that runs the group."""
        least = np.full(len(self.sizes), np.inf)
        for number, groups in zip(
            by_test, np.split(self.covers.indices, self.covers.indptr[1:-1]), strict=True
        ):
            least[groups] = np.minimum(least[groups], number)
        return least


class _Chooser:
    def __init__(self, suite: Suite, request: Request) -> None:
        self._suite, self._request, self._started = suite, request, time.perf_counter()
        self._allowed = sorted(set(range(len(suite.tests))).difference(request.exclude))
        free = (test for test in self._allowed if suite.durations[test] == 0)
        self._taken = list(dict.fromkeys([*request.include, *free]))

    def _search(self, objective: Any, k: int, **options: Any) -> Result:
        if (limit := self._request.time_limit) is not None:
            options["time_limit"] = max(limit - (time.perf_counter() - self._started), 0)
        return maximize(objective, k, seed=self._request.seed, **options)

    def _choice(
        self, tests: list[int], greedy: list[int], bound: float, searches: list[Result]
    ) -> Choice:
        return Choice(_pruned(self._suite, tests, self._request.include), greedy, bound, searches)

    def within(self, budget: float) -> Choice:
        suite, taken = self._suite, self._taken
        left = budget - duration(suite, taken)
        if left < -BUDGET_TOLERANCE * budget:
            raise ValueError(
                f"the tests of `include=` cost {budget - left:g}, but `budget=` is {budget:g}"
            )
        fitting = [
            t for t in self._allowed if suite.durations[t] <= left + BUDGET_TOLERANCE * budget
        ]
        choice = self._most_lines(_Rest(suite, taken, fitting), max(left, 0))
        if covered_lines(suite, choice.tests) < covered_lines(suite, [*taken, *fitting]):
            return choice
        # Where everything fits, the quickest cover leaves the most time for covering it again.
        full = self._least_time(fitting, choice.greedy, choice.tests)
        return replace(choice, tests=full.tests, searches=[*choice.searches, *full.searches])

    def everything(self) -> Choice:
        greedy = self._greedy_cover()
        return self._least_time(self._allowed, greedy, greedy)

    def _most_lines(self, rest: _Rest, left: float) -> Choice:
        taken, covered = rest.taken, covered_lines(self._suite, rest.taken)
        if not rest.tests:
            return self._choice(taken, taken, covered, [])
        lines = rest.coverage(rest.sizes)
        greedy = rest.greedy(lines, left)
        best = self._search(
            lines, rest.k, constraints=[Budget(rest.durations, left)], initial=greedy
        )
        bound = covered + (rest.sizes.sum() if best.upper_bound is None else best.upper_bound)
        # A time limit can end the search before it has looked at its start.
        found = max(best, greedy, key=lambda result: result.value).sequence
        if len(found) == MAX_K < len(rest.tests):
            warnings.warn(f"the choice has reached the limit of {MAX_K:,} tests", stacklevel=1)
        return self._choice([*taken, *found], [*taken, *greedy.sequence], bound, [best])

    def _greedy_cover(self) -> list[int]:
        rest = _Rest(self._suite, self._taken, self._allowed)
        if not rest.tests:
            return rest.taken
        return [*rest.taken, *rest.greedy(rest.coverage(rest.sizes), rest.durations.sum()).sequence]

    def _least_time(self, allowed: list[int], greedy: list[int], start: list[int]) -> Choice:
        """A set cover, as the sum of the penalties that are avoided, less the time."""
        suite = self._suite
        is_rare = run_counts(suite, allowed) == 1
        needed = (test for test in allowed if is_rare[groups_of(suite, test)].any())
        rest = _Rest(suite, list(dict.fromkeys([*self._taken, *needed])), allowed)
        least = duration(suite, rest.taken)
        if not rest.tests:
            return self._choice(rest.taken, greedy, least, [])
        penalties = _PENALTY * rest.least_by_group(rest.durations)
        objective = rest.coverage(penalties) + Relevance(-rest.durations, items=rest.tests)
        initial = sorted(set(_pruned(suite, start, [])).intersection(rest.tests))[: rest.k]
        best = self._search(objective, rest.k, initial=initial)
        # On a very large suite, spreading each test's time over its groups is the better bound.
        spread = rest.least_by_group(rest.durations / np.diff(rest.covers.indptr)).sum()
        least += max(
            spread, penalties.sum() - (math.inf if best.upper_bound is None else best.upper_bound)
        )
        # A search that was cut short may leave lines.
        covers = ([*rest.taken, *found] for found in (best.sequence, initial))
        options = (
            self._choice(self._completed(tests, allowed), greedy, least, [best]) for tests in covers
        )
        return min(options, key=lambda choice: duration(suite, choice.tests))

    def _completed(self, tests: list[int], allowed: list[int]) -> list[int]:
        """With the quickest tests for any lines that are left."""
        suite, is_open = self._suite, run_counts(self._suite, tests) == 0
        for test in sorted(allowed, key=suite.durations.item) if is_open.any() else ():
            if is_open[groups_of(suite, test)].any():
                is_open[groups_of(suite, test)] = False
                tests = [*tests, test]
        return tests

    def ordered(self, tests: list[int]) -> list[int]:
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
        best = maximize(
            early, min(len(tests), MAX_K), effort=_ORDERING_EFFORT, seed=self._request.seed
        )
        return list(dict.fromkeys([*best.sequence, *tests]))


def cover_in_rounds(suite: Suite, taken: list[int], request: Request) -> list[int]:
    """Further tests, by new lines a second. Whenever none that fits adds a line, all are new again.

    A test that runs a line may miss a fault in it, so each further round catches more.
    """
    covers = (
        suite.covers.indptr.astype(np.uintp),
        suite.covers.indices.astype(np.uint32),
        np.empty(0),
    )
    arguments = {"covers": covers, "weights": suite.sizes, "costs": suite.durations, "taken": taken}
    left = (request.budget or 0) * (1 + BUDGET_TOLERANCE) - duration(suite, taken)
    # Ties are broken at random, since neighbouring tests are often cases of one, and miss alike.
    others = np.setdiff1d(np.arange(len(suite.tests)), [*taken, *request.exclude])
    candidates = np.random.default_rng(request.seed).permutation(others).astype(np.uint32)
    return _native.cover_in_rounds({**arguments, "candidates": candidates, "budget": left})


def choose(suite: Suite, request: Request) -> Choice:
    chooser = _Chooser(suite, request)
    choice = chooser.everything() if request.budget is None else chooser.within(request.budget)
    # Greedy would have stopped at a test that adds nothing, had it not been free or included.
    gains, kept = new_lines(suite, choice.greedy), set(request.include)
    greedy = [test for test, gain in zip(choice.greedy, gains, strict=True) if gain or test in kept]
    tests = chooser.ordered(choice.tests)
    if request.budget is not None and not request.smallest:
        # In the suite's own order, so that a module's fixtures are not set up again and again.
        tests = [*tests, *sorted(cover_in_rounds(suite, tests, request))]
    return replace(choice, tests=tests, greedy=greedy)
