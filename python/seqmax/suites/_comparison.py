"""What a record says of the tests that pytest has collected, and what has changed since it."""

import math
import time
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax._suite.lines import is_named_as_test
from seqmax._suite.read import Suite, with_empty_rows, with_skipped_last
from seqmax.suites._record import Record

# A record is stale at this age if any file has changed, and at any age if most have, beyond a few.
_STALE_DAYS = 30
_FEW_FILES = 10
_MOST_NAMED = 5


@dataclass(frozen=True)
class Collected:
    """What pytest would run. Paths and node ids start from its root folder."""

    tests: Sequence[str]
    files: Sequence[Sequence[str]]
    """By test: the file that it was collected from, and any other that defines it."""
    failed: Collection[int]
    """The tests that failed in the last run."""
    project_files: Collection[str]
    """All Python files, and the configuration files that are in use."""
    hash_of: Callable[[str], str | None]
    patterns: Sequence[str] = ()
    """pytest's setting python_files."""


def named(files: Collection[str]) -> str:
    more = f" and {len(files) - _MOST_NAMED:,} more" * (len(files) > _MOST_NAMED)
    return ", ".join(sorted(files)[:_MOST_NAMED]) + more


def _is_conftest(file: str) -> bool:
    return file.rpartition("/")[2] == "conftest.py"


class Comparison:
    """Tests go by their places among the collected ones. One that is new has no lines."""

    def __init__(self, record: Record, collected: Collected) -> None:
        self.record, self.collected = record, collected
        files = {*record.hashes, *collected.project_files}
        self.changed = {
            file
            for file in files
            if file not in record.hashes or collected.hash_of(file) != record.hashes[file]
        }
        # A module with doctests has tests too, but is not named so.
        with_tests = {test.partition("::")[0] for test in (*record.tests, *collected.tests)}
        self.sources = {
            file
            for file in files
            if not _is_conftest(file)
            and not (file in with_tests and is_named_as_test(file, collected.patterns))
        }
        self.changed_sources = self.changed & self.sources
        rows = {test: row for row, test in enumerate(record.tests)}
        self.rows = np.array([rows.get(test, -1) for test in collected.tests])
        self.outcomes = np.array([*record.outcomes, "new"])[self.rows]
        self.durations = np.append(record.durations, record.durations.mean())[self.rows]
        covers = with_empty_rows(record.covers, 1)  # The new tests take that last row.
        self._covers = with_skipped_last(
            covers[self.rows], np.isin(self.outcomes, ("skipped", "xfailed"))
        )

    def doubt(self) -> str | None:
        """Why the record cannot be trusted at all."""
        record, changed = self.record, self.changed
        days = (time.time() - record.made) / 86_400
        if settings := {file for file in changed if file.endswith((".ini", ".toml", ".cfg"))}:
            return f"the configuration has changed since the record ({named(settings)})"
        if "conftest.py" in changed:
            return "conftest.py has changed since the record"
        if changed and days > _STALE_DAYS:
            return f"the record is stale: it is {days:.0f} days old, and files have changed"
        if (count := len(changed & record.hashes.keys())) > max(_FEW_FILES, len(record.hashes) / 2):
            return f"the record is stale: {count:,} of its files have changed"
        if any(test.startswith("::") for test in self.collected.tests):
            return "some tests lie outside pytest's root folder: give it --rootdir=."
        if not self._groups_in(self.sources).size:
            return (
                "the record has only the tests' own lines: the project must lie under pytest's "
                "root folder, and be installed in editable mode"
            )
        return None

    def _groups_in(self, files: Collection[str]) -> NDArray[np.intp]:
        is_among = np.array([file in files for file in self.record.hashes])
        return np.flatnonzero(is_among[self.record.files])

    def lines_of(self, files: Collection[str]) -> Suite:
        groups, times = self._groups_in(files), self.durations
        covers, sizes = self._covers[:, groups], self.record.sizes[groups]
        return Suite(list(self.collected.tests), covers, sizes, times, math.fsum(times), [], None)

    def traced(self, files: Collection[str], tests: list[int] | None = None) -> set[str]:
        """Those of the files of which these tests, or else any in the record, run a line."""
        groups, names = self._groups_in(files), list(self.record.hashes)
        if tests is not None:
            groups = np.intersect1d(groups, self._covers[tests].indices)
        return {names[file] for file in np.unique(self.record.files[groups])}

    def set_ups(self) -> list[tuple[float, list[int]]]:
        """The seconds of each shared set-up, and the collected tests that use it."""
        places = {row: test for test, row in enumerate(self.rows.tolist())}
        found = (
            (seconds, [places[row] for row in rows if row in places])
            for seconds, rows in self.record.set_ups
        )
        return [(seconds, tests) for seconds, tests in found if tests]

    def reasons_to_run(self) -> dict[int, str]:
        """By test, for those that always run. The likeliest to fail come first."""
        collected, changed, outcomes = self.collected, self.changed, self.outcomes
        runs_edited = np.diff(self.lines_of(changed - self.sources).covers.indptr) > 0
        is_in_edited = [not changed.isdisjoint(files) for files in collected.files]
        tests: dict[str, Iterable[Any]] = {
            "failed in the last run": sorted(collected.failed),
            "failed in the record": np.flatnonzero(outcomes == "failed"),
            "new": np.flatnonzero(outcomes == "new"),
            "edited": np.flatnonzero(runs_edited | is_in_edited),
            **{
                f"under the changed {file}": self._under(file)
                for file in sorted(filter(_is_conftest, changed))
            },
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
        return [at for at, files in enumerate(self.collected.files) if files[0].startswith(folder)]
