"""Chooses among the tests that pytest has collected, by a record and what has changed since."""

import math
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seqmax._suite.read import Suite
from seqmax._wording import counted
from seqmax.suites._allowance import Allowance
from seqmax.suites._choice import choose, cover_in_rounds
from seqmax.suites._measures import covered_lines, duration
from seqmax.suites._record import Record
from seqmax.suites._request import Request

# A record is stale at this age if any file has changed, and at any age if most have, beyond a few.
_STALE_DAYS = 30
_FEW_FILES = 10
# On more tests, or pairs of a test and a group of lines, the search would keep the user waiting.
_MOST_SEARCHED_TESTS, _MOST_SEARCHED_PAIRS = 5000, 300_000
# A changed file may get this share of the budget, however long the tests take that always run.
_RESERVE = 0.5
_MOST_NAMED = 5


@dataclass(frozen=True)
class Collected:
    """What pytest would run. Paths and node ids start from its root folder."""

    tests: Sequence[str]
    files: Sequence[str]
    """By test."""
    failed: Collection[int]
    """The tests that failed in the last run."""
    settings: Collection[str]
    """The conftest.py and configuration files that are in use."""
    hash_of: Callable[[str], str | None]


@dataclass(frozen=True)
class Verdict:
    tests: list[int]
    """Those to run, in order."""
    notes: list[str]


def _named(files: Collection[str]) -> str:
    more = f" and {len(files) - _MOST_NAMED:,} more" * (len(files) > _MOST_NAMED)
    return ", ".join(sorted(files)[:_MOST_NAMED]) + more


def _is_conftest(file: str) -> bool:
    return file.rpartition("/")[2] == "conftest.py"


def _doubt(record: Record, changed: set[str]) -> str | None:
    """Why the record cannot be trusted at all."""
    days = (time.time() - record.made) / 86_400
    if settings := {file for file in changed if file.endswith((".ini", ".toml", ".cfg"))}:
        return f"the configuration has changed since the record ({_named(settings)})"
    if "conftest.py" in changed:
        return "conftest.py has changed since the record"
    if changed and days > _STALE_DAYS:
        return f"the record is stale: it is {days:.0f} days old, and files have changed"
    if len(changed) > max(_FEW_FILES, len(record.hashes) / 2):
        return f"the record is stale: {len(changed):,} of its files have changed"
    if not len(record.sizes):
        return "the record has no lines of this project's files"
    return None


class _Comparison:
    """The collected tests as the record knows them. One that is new has no lines."""

    def __init__(self, record: Record, collected: Collected, changed: set[str]) -> None:
        self.record, self.collected, self.changed = record, collected, changed
        known = {test: row for row, test in enumerate(record.tests)}
        self.rows = np.array([known.get(test, -1) for test in collected.tests])
        # With an empty last row, which the new tests take.
        old = record.covers
        cells = (old.data, old.indices, np.pad(old.indptr, (0, 1), mode="edge"))
        covers = sparse.csr_array(cells, shape=(len(record.tests) + 1, len(record.sizes)))
        times = np.append(record.durations, record.durations.mean())[self.rows]
        tests = list(collected.tests)
        self.suite = Suite(
            tests, covers[self.rows], record.sizes, times, math.fsum(times), [], None
        )
        self.test_files = {test.partition("::")[0] for test in record.tests}
        self.test_files |= {*collected.files, *filter(_is_conftest, [*record.hashes, *changed])}

    def groups_in(self, files: Collection[str]) -> NDArray[np.intp]:
        is_among = np.array([file in files for file in self.record.hashes])
        return np.flatnonzero(is_among[self.record.files])

    def lines_of(self, files: Collection[str]) -> Suite:
        groups = self.groups_in(files)
        return replace(
            self.suite, covers=self.suite.covers[:, groups], sizes=self.suite.sizes[groups]
        )

    def traced(self, files: Collection[str], tests: list[int] | None = None) -> set[str]:
        """Those of the files of which these tests, or else any in the record, run a line."""
        groups, names = self.groups_in(files), list(self.record.hashes)
        if tests is not None:
            groups = np.intersect1d(groups, self.suite.covers[tests].indices)
        return {names[file] for file in np.unique(self.record.files[groups])}

    def reasons_to_run(self) -> dict[int, str]:
        """By test, for those that always run. The likeliest to fail come first."""
        collected, changed = self.collected, self.changed
        outcomes = np.array([*self.record.outcomes, "new"])[self.rows]
        conftests = sorted(filter(_is_conftest, changed))
        is_edited = np.diff(self.lines_of(changed & self.test_files).covers.indptr) > 0
        tests: dict[str, Iterable[Any]] = {
            "failed in the last run": sorted(collected.failed),
            "failed in the record": np.flatnonzero(outcomes == "failed"),
            "new": np.flatnonzero(outcomes == "new"),
            "edited": np.flatnonzero(is_edited | [file in changed for file in collected.files]),
            **{f"under the changed {file}": self._under(file) for file in conftests},
            "skipped in the record": np.flatnonzero(outcomes == "skipped"),
        }
        reasons: dict[int, str] = {}
        for reason, indices in tests.items():
            for index in indices:
                reasons.setdefault(int(index), reason)
        return reasons

    def _under(self, conftest: str) -> list[int]:
        # One above the root folder is over all tests.
        folder = conftest.removesuffix("conftest.py").replace("../", "")
        return [at for at, file in enumerate(self.collected.files) if file.startswith(folder)]


def _further(suite: Suite, taken: list[int], budget: float) -> list[int]:
    """The tests that cover a suite's lines best, again and again, in what is left of a budget."""
    if duration(suite, taken) >= budget or not suite.covers.nnz:
        return []
    # There is no time limit, since each of xdist's workers must come to the same choice.
    request = Request(budget, include=taken, exclude=[], seed=0, time_limit=None)
    if len(suite.tests) > _MOST_SEARCHED_TESTS or suite.covers.nnz > _MOST_SEARCHED_PAIRS:
        return cover_in_rounds(suite, taken, request)
    chosen, known = choose(suite, request).tests, set(taken)
    return [test for test in chosen if test not in known]


def _filled(suite: Suite, tests: list[int], budget: float) -> list[int]:
    """With the quickest of the tests that run no measured line, as far as they fit."""
    left, chosen = budget * (1 + 1e-9) - duration(suite, tests), list(tests)
    for test in sorted(set(range(len(suite.tests))).difference(tests), key=suite.durations.item):
        if (left := left - suite.durations[test]) < 0:
            break
        chosen.append(test)
    return chosen


def choose_for_changes(record: Record, collected: Collected, allowance: Allowance) -> Verdict:
    everything = list(range(len(collected.tests)))
    files = {*record.hashes, *collected.settings}
    changed = {file for file in files if collected.hash_of(file) != record.hashes.get(file)}
    if doubt := _doubt(record, changed):
        return Verdict(everything, [f"running all tests, since {doubt}"])
    comparison = _Comparison(record, collected, changed)
    sources, edited = files - comparison.test_files, changed - comparison.test_files
    suite, reasons = comparison.lines_of(sources), comparison.reasons_to_run()
    budget = allowance.amount * (suite.total_duration / 100 if allowance.unit == "%" else 1)
    tests, of_changes = list(reasons), comparison.lines_of(edited)
    tests += _further(of_changes, tests, budget)
    # Edited tests may use up the budget, though the code that changed with them needs tests too.
    if missed := comparison.traced(edited) - comparison.traced(edited, tests):
        reserve = min(duration(suite, list(reasons)), _RESERVE * budget)
        tests += _further(comparison.lines_of(missed), tests, duration(suite, tests) + reserve)
    tests += _further(suite, tests, budget)
    tests = _filled(suite, tests, budget) or [
        _best_alone(of_changes if of_changes.covers.nnz else suite)
    ]

    notes = [
        f"chose {len(tests):,} of {counted(len(everything), 'test')} and left out "
        f"{len(everything) - len(tests):,}: about {duration(suite, tests):.3g} s of "
        f"{suite.total_duration:.3g} s, for {_coverage(suite, tests)} that they run"
    ]
    if reasons:
        counts = Counter(reasons.values()).items()
        notes.append(f"always run: {', '.join(f'{count:,} {reason}' for reason, count in counts)}")
    traced, reached = comparison.traced(edited), comparison.traced(edited, tests)
    for named, remark in (
        (reached, f"and so first ({_coverage(of_changes, tests)} that tests run)"),
        (traced - reached, "but NOT TESTED, as no test that runs it was chosen"),
        (edited - traced, "but cannot be traced to tests, as no line of it is in the record"),
    ):
        notes += [f"changed, {remark}: {_named(named)}"] if named else []
    return Verdict(tests, notes)


def _best_alone(suite: Suite) -> int:
    """Where none fits: the quickest that runs a line."""
    return int(np.lexsort((suite.durations, np.diff(suite.covers.indptr) == 0))[0])


def _coverage(suite: Suite, tests: list[int]) -> str:
    is_run = np.bincount(suite.covers.indices, minlength=len(suite.sizes)) > 0
    return (
        f"{covered_lines(suite, tests):,} of the {counted(int(suite.sizes[is_run].sum()), 'line')}"
    )
