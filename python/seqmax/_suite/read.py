"""A suite's tests, with their lines and their durations."""

import math
import os
import statistics
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from . import RUN
from .junit import Case, Report, key_of
from .lines import read_lines

PathName: TypeAlias = str | os.PathLike[str]
PathNames: TypeAlias = PathName | Iterable[PathName] | None

# With a smaller share of the tests in it, a report is taken to be from another run.
_LEAST_MATCHED = 0.5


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


def read_suite(
    path: PathName, junit: PathNames, only: PathNames, extra: Iterable[str] = ()
) -> Suite:
    """The `extra` node ids become tests without lines, if only the report has them."""
    (name,) = listed_names("path", [path])
    lines = read_lines(Path(name), None if only is None else listed_names("only", only))
    if junit is None:
        count = len(lines.tests)
        return Suite(lines.tests, lines.covers, lines.sizes, np.ones(count), count, [], None)

    if not (reports := listed_names("junit", junit)):
        raise ValueError("`junit=` names no report")
    report = Report(map(Path, reports), lines.tests)
    unmeasured = {test for test in extra if key_of(test) in report.cases} - set(lines.tests)
    tests, covers = [*lines.tests, *sorted(unmeasured)], lines.covers
    if unmeasured:
        starts = np.pad(covers.indptr, (0, len(unmeasured)), mode="edge")
        covers = sparse.csr_array(
            (covers.data, covers.indices, starts), (len(tests), covers.shape[1])
        )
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
