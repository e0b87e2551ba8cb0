"""The tests that are chosen so far, and their time. A set-up that tests share is paid once."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from seqmax._native import BUDGET_TOLERANCE
from seqmax._validation import Floats


class Schedule:
    def __init__(self, durations: Floats, set_ups: list[tuple[float, list[int]]]) -> None:
        """Each of `set_ups` has its seconds, and the tests that use it."""
        self._durations, self._set_ups = durations, set_ups
        self._used_by: dict[int, list[int]] = {}
        for number, (_, tests) in enumerate(set_ups):
            for test in tests:
                self._used_by.setdefault(test, []).append(number)
        self._paid: set[int] = set()
        self.tests: list[int] = []
        self.seconds = 0.0
        self.suite_seconds = math.fsum([*durations, *(seconds for seconds, _ in set_ups)])

    def cost_of(self, test: int) -> float:
        unpaid = (number for number in self._used_by.get(test, ()) if number not in self._paid)
        return self._durations.item(test) + sum(self._set_ups[number][0] for number in unpaid)

    def likely_costs(self, budget: float) -> Floats:
        """A search needs fixed costs, so each unpaid set-up is spread over its likely users."""
        costs, share = self._durations.copy(), min(budget / (self.suite_seconds or 1), 1)
        for number, (seconds, tests) in enumerate(self._set_ups):
            if number not in self._paid:
                costs[tests] += seconds / max(share * len(tests), 1)
        return costs

    def add(self, tests: Iterable[int], limit: float = math.inf) -> None:
        """Each of these in turn, unless it would take the time beyond the limit."""
        for test in tests:
            if (seconds := self.seconds + self.cost_of(test)) <= limit * (1 + BUDGET_TOLERANCE):
                self.tests.append(test)
                self._paid.update(self._used_by.get(test, ()))
                self.seconds = seconds

    def order(self) -> list[int]:
        """As they were added, but those that share set-ups stay together, in pytest's own order.

        pytest would else tear a fixture down at each change of module, and set it up again.
        """
        count = len(self._durations)
        pairs = [
            (test, count + each) for test in self.tests for each in self._used_by.get(test, ())
        ]
        size, ends = count + len(self._set_ups), np.array(pairs, np.int32).reshape(-1, 2).T
        links = sparse.coo_array((np.ones(len(pairs)), (ends[0], ends[1])), shape=(size, size))
        _, component = csgraph.connected_components(links.tocsr(), directed=False)
        groups: dict[int, list[int]] = {}
        for test in self.tests:
            groups.setdefault(component.item(test), []).append(test)
        return [test for group in groups.values() for test in sorted(group)]
