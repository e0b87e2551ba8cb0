"""What `seqmax solve tests` prints and draws."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from seqmax import StopReason
from seqmax._extras import require
from seqmax._rounding import gap_percent
from seqmax._suite.junit import key_of
from seqmax._suite.read import Suite

from .messages import counted, one_line
from .solve_report import aligned
from .tests_choice import Choice, Request, duration, new_lines

# A time this close to its bound, relative to the suite's, differs from it only by rounding.
_ROUNDING = 1e-9
# A bound on a number of tests may be this far above a whole number, by rounding alone.
_COUNT_ROUNDING = 1e-6


@dataclass(frozen=True)
class Summary:
    suite: Suite
    request: Request
    choice: Choice

    @property
    def _all_lines(self) -> int:
        return int(self.suite.sizes.sum())

    def _lines(self, tests: Sequence[int]) -> int:
        return int(new_lines(self.suite, tests).sum())

    def _time(self, amount: float) -> str:
        return f"{amount:,.3f} s" if self.suite.report else counted(_whole(amount), "test")

    def _gap(self) -> float:
        """In lines under a budget, and else in time."""
        tests, bound = self.choice.tests, self.choice.bound
        if self.request.budget is not None:
            return float(max(1 - self._lines(tests) / bound, 0)) if bound else 0.0
        spent = duration(self.suite, tests)
        bound = bound if self.suite.report else _whole(bound)
        is_least = spent - bound <= _ROUNDING * self.suite.total_duration
        return 0.0 if is_least else float(1 - bound / spent)

    def print_json(self) -> None:
        suite, (tests, greedy) = self.suite, (self.choice.tests, self.choice.greedy)
        budget, searches, spent = self.request.budget, self.choice.searches, duration(suite, tests)
        lines, gap = self._lines(tests), self._gap()
        is_open = gap > 0 and searches
        fields: dict[str, Any] = {
            "sequence": [suite.tests[test] for test in tests],
            "value": lines,
            "upper_bound": lines if budget is None else float(self.choice.bound),
            "gap": gap,
            "optimal": gap == 0,
            "budgets": [] if budget is None else [[spent, budget]],
            "duration": spent,
            "least_duration": min(float(self.choice.bound), spent) if budget is None else None,
            "suite": {
                "tests": len(suite.tests),
                "lines": self._all_lines,
                "duration": suite.total_duration,
            },
            "greedy": {
                "tests": len(greedy),
                "lines": self._lines(greedy),
                "duration": duration(suite, greedy),
            },
            "untimed": suite.untimed,
            "seconds": sum(search.seconds for search in searches),
            "seed": self.request.seed,
            "stop_reason": searches[0].stop_reason if is_open else StopReason.OPTIMAL,
        }
        print(json.dumps(fields))

    def print_text(self) -> None:
        print("\n\n".join(filter(None, [self._read(), self._table(), self._verdict()])))

    def _read(self) -> str:
        suite = self.suite
        text = (
            f"Read {counted(len(suite.tests), 'test')}, covering {counted(self._all_lines, 'line')}"
        )
        if (report := suite.report) is None:
            return f"{text}. Without --junit, each test costs 1."
        cases, measured = report.cases, set(map(key_of, suite.tests))
        remarks = {
            "failed": sum(case.has_failed for case in cases.values()),
            "skipped": sum(case.is_skipped for case in cases.values()),
            "ran no measured line": len(cases.keys() - measured),
            "could not be collected": report.collection_errors,
        }
        text += f". The suite takes {self._time(suite.total_duration)}."
        if listed := [f"{count:,} {remark}" for remark, count in remarks.items() if count]:
            text += f"\nIn the report: {', '.join(listed)}."
        if suite.untimed:
            text += (
                f"\nWithout a duration, and given the mean: {counted(len(suite.untimed), 'test')}."
            )
        return text

    def _table(self) -> str:
        suite, tests = self.suite, self.choice.tests
        gains, ends = new_lines(suite, tests), suite.durations[tests].cumsum()
        columns = {
            "position": [str(position + 1) for position in range(len(tests))],
            "new lines": [f"{gain:,.0f}" for gain in gains],
            "covered": [_share(lines, self._all_lines) for lines in gains.cumsum()],
            "seconds": [f"{end:.3f}" for end in ends],
            "test": [one_line(suite.tests[test]) for test in tests],
        }
        if suite.report is None:
            del columns["seconds"]
        return aligned([tuple(columns), *zip(*columns.values(), strict=True)]) if tests else ""

    def _outcome(self, tests: Sequence[int]) -> str:
        lines, spent = self._lines(tests), duration(self.suite, tests)
        text = f"{counted(lines, 'line')} ({_share(lines, self._all_lines)}) "
        text += f"with {counted(len(tests), 'test')}"
        return f"{text} in {self._time(spent)}" if self.suite.report else text

    def _verdict(self) -> str:
        budget, bound, gap = self.request.budget, self.choice.bound, self._gap()
        if gap == 0:
            proof = "proved optimal"
        elif budget is None:
            proof = f"no full cover takes less than {self._time(bound)}"
        else:
            proof = f"at most {counted(int(bound), 'line')} fit"
        limit = (
            "" if budget is None or not self.suite.report else f", of {self._time(budget)} allowed"
        )
        return (
            f"Covered {self._outcome(self.choice.tests)}{limit}.\n"
            f"The gap is {gap_percent(gap)} ({proof}).\n"
            f"Greedy would have covered {self._outcome(self.choice.greedy)}."
        )

    def figure(self) -> Any:
        suite, choice = self.suite, self.choice
        figure = require("matplotlib.figure", "plot").Figure((6.4, 3.6), layout="constrained")
        ax, own = figure.subplots(), "the suite's own order" if suite.report else "by name"
        orders = {"seqmax": choice.tests, "greedy": choice.greedy, own: [*range(len(suite.tests))]}
        end = max(
            self.request.budget or 0, *(duration(suite, t) for t in (choice.tests, choice.greedy))
        )
        for label, tests in orders.items():
            times = np.append(0, suite.durations[tests].cumsum())
            shares = np.append(0, 100 * new_lines(suite, tests).cumsum() / self._all_lines)
            ax.step([*times, max(end, times[-1])], [*shares, shares[-1]], where="post", label=label)
        ax.set(xlabel="seconds" if suite.report else "tests", ylabel="lines covered, %")
        ax.set(xlim=(0, 1.02 * end or 1), ylim=(0, 101))
        figure.legend(loc="outside upper center", ncols=len(orders), frameon=False)
        ax.spines[["top", "right"]].set_visible(False)
        return figure


def _whole(count: float) -> int:
    return math.ceil(count - _COUNT_ROUNDING)


def _share(lines: float, total: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{1000 * int(lines) // total / 10:.1f}%"
