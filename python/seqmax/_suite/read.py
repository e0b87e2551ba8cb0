"""A suite's tests, with their lines and their durations."""

import math
import os
import statistics
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seqmax._warning import warn

from . import RUN
from .junit import Case, Key, Report, key_of, node_ids_within
from .lines import Lines, read_lines

PathName: TypeAlias = str | os.PathLike[str]
PathNames: TypeAlias = PathName | Iterable[PathName] | None

# With a smaller share of the tests in it, a report is taken to be from another run.
_LEAST_MATCHED = 0.5
# Among this many real tests, some run the same line.
_LEAST_TESTS_THAT_SHARE = 10


@dataclass(frozen=True)
class Suite:
    tests: list[str]
    """The node ids, in the order of the report, and else sorted."""
    covers: sparse.csr_array
    sizes: NDArray[np.float64]
    durations: NDArray[np.float64]
    """In seconds, or one each without a report."""
    total_duration: float
    """That of the tests that ran no measured line too."""
    untimed: list[str]
    """The tests that the report has no time for. They are given the mean of the others."""
    report: Report | None


def listed_names(name: str, paths: PathName | Iterable[PathName], kind: str = "paths") -> list[str]:
    """The argument `name`, which takes one of this `kind` or several, as a list of texts."""
    listed = [paths] if isinstance(paths, str) or not isinstance(paths, Iterable) else list(paths)
    if wrong := [path for path in listed if not isinstance(path, str | os.PathLike)]:
        raise TypeError(f"{name} takes {kind}, not {wrong[0]!r}")
    return [os.fspath(path) for path in listed]


def is_within(test: str, word: str) -> bool:
    """As for pytest, a word is a node id, or a folder, file, class or function with tests in it."""
    start = word.removeprefix("./").rstrip("/")
    return test == start or test.startswith((f"{start}/", f"{start}::", f"{start}["))


def _warn_of_sysmon(name: str, lines: Lines, lineless: int, only: PathNames) -> None:
    is_many = len(lines.sizes) >= _LEAST_TESTS_THAT_SHARE or lineless >= _LEAST_TESTS_THAT_SHARE
    if only is None and is_many and lines.covers.nnz == len(lines.sizes):
        warn(
            f"in {name} no two tests run the same line. From Python 3.14 on, coverage.py notes "
            "only a line's first test, unless pytest is run with COVERAGE_CORE=ctrace"
        )


def with_skipped_last(covers: sparse.csr_array, is_skipped: NDArray[np.bool_]) -> sparse.csr_array:
    """A test that skips, or is expected to fail, counts only for lines that no other test runs."""
    if not is_skipped.any():
        return covers
    covers = covers.copy()
    checks = np.repeat(~is_skipped, np.diff(covers.indptr))
    is_checked = np.zeros(covers.shape[1], bool)
    is_checked[covers.indices[checks]] = True
    covers.data = checks | ~is_checked[covers.indices]
    covers.eliminate_zeros()
    return covers


def with_empty_rows(covers: sparse.csr_array, count: int) -> sparse.csr_array:
    cells = (covers.data, covers.indices, np.pad(covers.indptr, (0, count), mode="edge"))
    return sparse.csr_array(cells, (covers.shape[0] + count, covers.shape[1]))


def _with_lineless(lines: Lines, lineless: list[Key], words: list[str], folder: Path) -> Lines:
    """With an empty row for each test of the report that ran no line and that the `words` name."""
    files = {test.partition("::")[0] for test in lines.tests}
    found = (test for word in words for test in node_ids_within(word, lineless, files, folder))
    named = {key_of(test): test for test in found}
    named |= {key_of(word): word for word in words if key_of(word) in lineless}
    more = sorted(test for test in named.values() if any(is_within(test, word) for word in words))
    return Lines([*lines.tests, *more], with_empty_rows(lines.covers, len(more)), lines.sizes)


def read_suite(
    path: PathName, junit: PathNames, only: PathNames, extra: Iterable[str] = ()
) -> Suite:
    """A test that the `extra` words name, and only the report has, gets no lines."""
    (name,) = listed_names("path", [path])
    lines = read_lines(Path(name), None if only is None else listed_names("only", only))
    if junit is None:
        _warn_of_sysmon(name, lines, 0, only)
        count = len(lines.tests)
        return Suite(lines.tests, lines.covers, lines.sizes, np.ones(count), count, [], None)

    if not (reports := listed_names("junit", junit)):
        raise ValueError("`junit=` names no report")
    report = Report(map(Path, reports), lines.tests)
    measured = set(map(key_of, lines.tests))
    lineless = [key for key in report.cases if key not in measured]
    _warn_of_sysmon(name, lines, sum(not report.cases[key].is_skipped for key in lineless), only)
    skips = [report.cases.get(key_of(test), Case()).is_skipped for test in lines.tests]
    lines = replace(lines, covers=with_skipped_last(lines.covers, np.array(skips, bool)))
    lines = _with_lineless(lines, lineless, list(extra), Path(name).resolve().parent)
    tests, covers = lines.tests, lines.covers
    keys = list(map(key_of, tests))
    times = [report.cases.get(key, Case()).seconds for key in keys]
    known = [seconds for seconds in times if seconds is not None]
    untimed = [test for test, seconds in zip(tests, times, strict=True) if seconds is None]
    if len(known) < _LEAST_MATCHED * len(tests):
        raise ValueError(
            f"{' and '.join(reports)} has a time for only {len(known):,} of the {len(tests):,} "
            f"tests in {name}, and none for {untimed[0]}. Make both in one run: {RUN}"
        )
    mean = statistics.fmean(known)
    if untimed:
        warnings.warn(
            f"the report has no duration for {len(untimed):,} of the tests, such as {untimed[0]}; "
            f"each is given the mean, {mean:.3g} s",
            stacklevel=3,
        )
    durations = np.array([mean if seconds is None else seconds for seconds in times])
    total = math.fsum(case.seconds or 0 for case in report.cases.values()) + mean * len(untimed)
    places = {key: place for place, key in enumerate(report.cases)}
    order = np.argsort([places.get(key, len(places)) for key in keys], kind="stable")
    ordered = [tests[index] for index in order]
    return Suite(ordered, covers[order], lines.sizes, durations[order], total, untimed, report)
