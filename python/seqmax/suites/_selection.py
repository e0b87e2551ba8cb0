"""From the files of a run to the chosen tests, and what is proved of them."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

from seqmax._result import Improvement, Result, StopReason
from seqmax._suite.junit import key_of
from seqmax._suite.read import PathName, PathNames, Suite, read_suite
from seqmax._wording import counted
from seqmax.suites._allowance import Allowance
from seqmax.suites._choice import Choice, choose
from seqmax.suites._measures import covered_lines, duration
from seqmax.suites._request import Request

# A time this close to its bound, relative to the suite's, differs from it only by rounding.
_ROUNDING = 1e-9
# A bound on a number of tests may be this far above a whole number, by rounding alone.
_COUNT_ROUNDING = 1e-6


def whole_tests(count: float) -> int:
    return math.ceil(count - _COUNT_ROUNDING)


@dataclass(frozen=True)
class Selection:
    suite: Suite
    request: Request
    choice: Choice

    @property
    def node_ids(self) -> tuple[str, ...]:
        return tuple(self.suite.tests[test] for test in self.choice.tests)

    @property
    def lines(self) -> int:
        return covered_lines(self.suite, self.choice.tests)

    @property
    def duration(self) -> float:
        return duration(self.suite, self.choice.tests)

    @property
    def gap(self) -> float:
        """In lines under a budget, and else in time."""
        bound = self.choice.bound
        if self.request.budget is not None:
            return float(max(1 - self.lines / bound, 0)) if bound else 0.0
        bound = bound if self.suite.report else whole_tests(bound)
        is_least = self.duration - bound <= _ROUNDING * self.suite.total_duration
        return 0.0 if is_least else float(1 - bound / self.duration)

    def result(self) -> Result:
        budget, searches = self.request.budget, self.choice.searches
        sequence, value, is_open = self.node_ids, float(self.lines), self.gap > 0
        upper_bound: float | None = float(self.choice.bound)
        if budget is None:
            # That bound is in time. One in lines would call any full cover optimal, however slow.
            upper_bound = None if is_open else value
        found = Improvement(
            value,
            evaluations=sum(search.evaluations for search in searches),
            iterations=sum(search.iterations for search in searches),
            seconds=sum(search.seconds for search in searches),
        )
        return Result(
            sequence=sequence,
            indices=tuple(self.choice.tests),
            value=value,
            front=((sequence, value),),
            history=(found,),
            upper_bound=upper_bound,
            evaluations=found.evaluations,
            iterations=found.iterations,
            seconds=found.seconds,
            seed=self.request.seed,
            stop_reason=searches[0].stop_reason if is_open and searches else StopReason.OPTIMAL,
            budgets=() if budget is None else ((self.duration, budget),),
        )


def make_selection(
    coverage: PathName,
    junit: PathNames,
    allowance: Allowance | None,
    *,
    only: PathNames,
    include: Sequence[str],
    exclude: Sequence[str],
    seed: int,
    time_limit: float | None,
    smallest: bool,
) -> Selection:
    """What `select` and the command both do, once they have checked their arguments."""
    suite = read_suite(coverage, junit, only, [*include, *exclude])
    request = Request.of(suite, allowance, include, exclude, seed, time_limit)
    request = replace(request, smallest=smallest)
    selection = Selection(suite, request, choose(suite, request))
    _warn_of_failures(suite, selection.node_ids)
    return selection


def _warn_of_failures(suite: Suite, chosen: Sequence[str]) -> None:
    cases = {} if suite.report is None else suite.report.cases
    if failed := [test for test in chosen if (case := cases.get(key_of(test))) and case.has_failed]:
        count = counted(len(failed), "chosen test")
        warnings.warn(f"{count} failed in the report, such as {failed[0]}", stacklevel=4)
