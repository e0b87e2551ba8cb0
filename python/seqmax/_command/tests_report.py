"""What `seqmax solve tests` prints and draws."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from seqmax._extras import require
from seqmax._rounding import gap_percent
from seqmax._suite.junit import key_of
from seqmax._wording import counted
from seqmax.suites._measures import covered_lines, duration, new_lines
from seqmax.suites._selection import Selection, whole_tests

from .messages import one_line
from .solve_report import aligned


class Summary:
    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.suite, self.request, self.choice = selection.suite, selection.request, selection.choice
        self._all_lines = int(self.suite.sizes.sum())

    def _time(self, amount: float) -> str:
        return f"{amount:,.3f} s" if self.suite.report else counted(whole_tests(amount), "test")

    def print_json(self) -> None:
        suite, greedy, selection = self.suite, self.choice.greedy, self.selection
        result, bound = selection.result(), float(self.choice.bound)
        is_full_cover = self.request.budget is None
        fields: dict[str, Any] = {
            "sequence": result.sequence,
            "value": selection.lines,
            "upper_bound": selection.lines if is_full_cover else bound,
            "gap": selection.gap,
            "optimal": result.optimal,
            "budgets": result.budgets,
            "duration": selection.duration,
            "least_duration": min(bound, selection.duration) if is_full_cover else None,
            "suite": {
                "tests": len(suite.tests),
                "lines": self._all_lines,
                "duration": suite.total_duration,
            },
            "greedy": {
                "tests": len(greedy),
                "lines": covered_lines(suite, greedy),
                "duration": duration(suite, greedy),
            },
            "untimed": suite.untimed,
            "seconds": result.seconds,
            "seed": result.seed,
            "stop_reason": result.stop_reason,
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
        lines, spent = covered_lines(self.suite, tests), duration(self.suite, tests)
        text = f"{counted(lines, 'line')} ({_share(lines, self._all_lines)}) "
        text += f"with {counted(len(tests), 'test')}"
        return f"{text} in {self._time(spent)}" if self.suite.report else text

    def _verdict(self) -> str:
        budget, bound, gap = self.request.budget, self.choice.bound, self.selection.gap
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
            shares = np.append(0, 100 * new_lines(suite, tests).cumsum() / max(self._all_lines, 1))
            ax.step([*times, max(end, times[-1])], [*shares, shares[-1]], where="post", label=label)
        ax.set(xlabel="seconds" if suite.report else "tests", ylabel="lines covered, %")
        ax.set(xlim=(0, 1.02 * end or 1), ylim=(0, 101))
        figure.legend(loc="outside upper center", ncols=len(orders), frameon=False)
        ax.spines[["top", "right"]].set_visible(False)
        return figure


def _share(lines: float, total: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{1000 * int(lines) // max(total, 1) / 10:.1f}%"
