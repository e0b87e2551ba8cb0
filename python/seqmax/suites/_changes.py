"""Chooses among the tests that pytest has collected, by a record and what has changed since."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seqmax._suite.lines import is_named_as_test
from seqmax._suite.read import Suite
from seqmax._wording import counted
from seqmax.suites._allowance import Allowance
from seqmax.suites._choice import choose, cover_in_rounds
from seqmax.suites._comparison import Collected, Comparison, named
from seqmax.suites._measures import covered_lines, duration
from seqmax.suites._record import Record
from seqmax.suites._request import Request
from seqmax.suites._schedule import Schedule

# On more tests, or pairs of a test and a group of lines, the search would keep the user waiting.
_MOST_SEARCHED_TESTS, _MOST_SEARCHED_PAIRS = 5000, 300_000
# A changed file may get this share of the budget, however long the tests take that always run.
_RESERVE = 0.5
# A search only estimates what shared set-ups cost. Where its tests do not all fit, another follows.
_MOST_SEARCHES = 3


@dataclass(frozen=True)
class Verdict:
    tests: list[int]
    """Those to run, in order."""
    notes: list[str]


def choose_for_changes(record: Record, collected: Collected, allowance: Allowance) -> Verdict:
    comparison, everything = Comparison(record, collected), range(len(collected.tests))
    if doubt := comparison.doubt():
        return Verdict(list(everything), [f"running all tests, since {doubt}"])
    schedule = Schedule(comparison.durations, comparison.set_ups())
    budget = allowance.out_of(schedule.suite_seconds)
    changed, reasons = comparison.changed_sources, comparison.reasons_to_run()
    all_lines, changed_lines = comparison.lines_of(comparison.sources), comparison.lines_of(changed)

    schedule.add(reasons)
    # What these took from the budget is given back in part, if a changed file is left untested.
    reserve = min(schedule.seconds, _RESERVE * budget)
    _cover(changed_lines, schedule, budget)
    if untested := comparison.traced(changed) - comparison.traced(changed, schedule.tests):
        _cover(comparison.lines_of(untested), schedule, schedule.seconds + reserve)
    _cover(all_lines, schedule, budget)
    others = set(everything).difference(schedule.tests)
    schedule.add(sorted(others, key=lambda test: (schedule.cost_of(test), test)), budget)
    if not schedule.tests:
        wanted = changed_lines if changed_lines.covers.nnz else all_lines
        is_idle = np.diff(wanted.covers.indptr) == 0
        schedule.add([min(everything, key=lambda test: (is_idle[test], schedule.cost_of(test)))])

    notes = [
        *_notes_on_choice(schedule, all_lines, reasons),
        *_notes_on_changes(comparison, changed_lines, schedule.tests),
    ]
    return Verdict(schedule.order(), notes)


def _cover(lines: Suite, schedule: Schedule, limit: float) -> None:
    """Adds the tests that cover these lines best, again and again, up to a limit on the time."""
    for _ in range(_MOST_SEARCHES):
        if (left := limit - schedule.seconds) <= 0 or not lines.covers.nnz:
            return
        before, proposed = len(schedule.tests), _proposed(lines, schedule, left)
        schedule.add(proposed, limit)
        if len(schedule.tests) == before + len(proposed):
            return


def _proposed(lines: Suite, schedule: Schedule, left: float) -> list[int]:
    """Further tests that are likely to fit in the time that is left. The first does."""
    lines, taken = replace(lines, durations=schedule.likely_costs(left)), list(schedule.tests)
    known = set(taken)
    too_long = [t for t in range(len(lines.tests)) if t not in known and schedule.cost_of(t) > left]
    # There is no time limit, since each of xdist's workers must come to the same choice.
    budget = duration(lines, taken) + left
    request = Request(budget, taken, too_long, seed=0, time_limit=None, smallest=True)
    is_small = len(lines.tests) <= _MOST_SEARCHED_TESTS and lines.covers.nnz <= _MOST_SEARCHED_PAIRS
    cover = choose(lines, request).tests if is_small else taken
    return [test for test in (*cover, *cover_in_rounds(lines, cover, request)) if test not in known]


def _notes_on_choice(schedule: Schedule, lines: Suite, reasons: dict[int, str]) -> Iterator[str]:
    chosen, count = len(schedule.tests), len(lines.tests)
    yield (
        f"chose {chosen:,} of {counted(count, 'test')} and left out {count - chosen:,}: "
        f"about {schedule.seconds:.3g} s of {schedule.suite_seconds:.3g} s, "
        f"for {_coverage(lines, schedule.tests)} that they run"
    )
    if counts := Counter(reasons.values()).items():
        yield f"always run: {', '.join(f'{count:,} {reason}' for reason, count in counts)}"
    idle = set(np.flatnonzero(np.diff(lines.covers.indptr) == 0).tolist()).difference(reasons)
    if 2 * len(idle) > count:
        yield f"{len(idle):,} tests run no line that could be traced, and so come last"


def _notes_on_changes(comparison: Comparison, lines: Suite, tests: list[int]) -> Iterator[str]:
    changed, collected = comparison.changed_sources, comparison.collected
    traced, reached = comparison.traced(changed), comparison.traced(changed, tests)
    # A new file of tests that was not collected needs no note, and nor does one that is gone.
    untraced = {
        file
        for file in changed - traced
        if collected.hash_of(file) and not is_named_as_test(file, collected.patterns)
    }
    for files, remark in (
        (reached, f"and so first ({_coverage(lines, tests)} that tests run)"),
        (traced - reached, "but NOT TESTED, as no test that runs it was chosen"),
        (untraced, "but cannot be traced to tests, as no line of it is in the record"),
    ):
        if files:
            yield f"changed, {remark}: {named(files)}"


def _coverage(suite: Suite, tests: list[int]) -> str:
    is_run = np.bincount(suite.covers.indices, minlength=len(suite.sizes)) > 0
    return (
        f"{covered_lines(suite, tests):,} of the {counted(int(suite.sizes[is_run].sum()), 'line')}"
    )
