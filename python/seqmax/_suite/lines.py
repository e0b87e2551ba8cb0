"""Which lines each test runs, through coverage.py's own API."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seqmax._extras import require

from . import RUN
from .paths import Parts, chosen_files, parts_of

# pytest-cov's context: perhaps a static one, then the node id and the phase.
_CONTEXT = re.compile(r"(?:(?:(?!::).)*\|)?(.+)\|(?:setup|run|teardown)", re.DOTALL)
# What xdist's --dist=loadgroup adds to a node id. pytest does not know the test by that.
_GROUP = re.compile(r"@[^\]:/]*$")
# The first pages of a data file, which name its tables.
_HEAD_BYTES = 1 << 16
# Among this many real tests, some run the same line.
_LEAST_TESTS_THAT_SHARE = 10
_NO_TEST = -1


@dataclass(frozen=True)
class Lines:
    tests: list[str]
    """The node ids, sorted."""
    covers: sparse.csr_array
    """By test and by group of lines. A group is all the lines that the same tests run."""
    sizes: NDArray[np.float64]
    """The lines in each group."""


def without_group(name: str) -> str:
    return _GROUP.sub("", name)


def _check_kind(path: Path) -> None:
    """coverage.py would write its tables into an empty file, or into another database."""
    if path.name == ".coverage" and not path.exists() and any(path.parent.glob(".coverage.*")):
        raise ValueError(f"{path} is still in parts: run coverage combine")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head.startswith(b"SQLite format 3") or b"coverage_schema" not in head:
        raise ValueError(f"{path} is not coverage.py's data file; .coverage is made by: {RUN}")


def _contexts_by_line(data: Any, names: list[str]) -> Iterator[list[str]]:
    """For one file, which a combined run may have under several names."""
    lines = data.contexts_by_lineno(names[0])
    for name in names[1:]:
        for line, contexts in data.contexts_by_lineno(name).items():
            lines.setdefault(line, []).extend(contexts)
    # Line 0 stands for an empty module.
    return (contexts for line, contexts in sorted(lines.items()) if line > 0)


def _read(data: Any, path: Path, only: Iterable[str] | None) -> Lines:
    matches = {context: _CONTEXT.fullmatch(context) for context in data.measured_contexts()}
    ids = {context: without_group(match[1]) for context, match in matches.items() if match}
    if not ids:
        raise ValueError(f"{path} does not say which test ran which line; make it with: {RUN}")
    tests = sorted(set(ids.values()))
    numbers = {test: number for number, test in enumerate(tests)}
    test_of = {context: numbers.get(ids.get(context, ""), _NO_TEST) for context in [*matches, ""]}

    folder, files = path.resolve().parent, defaultdict[Parts, list[str]](list)
    for name in data.measured_files():
        files[parts_of(name, folder)].append(name)
    groups = Counter[bytes]()
    for file in sorted(files if only is None or not files else chosen_files(only, files, folder)):
        for contexts in _contexts_by_line(data, files[file]):
            running = np.fromiter(map(test_of.__getitem__, [*contexts, ""]), np.int32)
            running.sort()
            # Each test once. The empty context sorts first, and so drops out with its like.
            groups[running[1:][running[1:] != running[:-1]].tobytes()] += 1
    # These lines run only on import.
    del groups[b""]
    if not groups:
        which = f"{path}; check the name after --cov=" if only is None else "the files of `only=`"
        raise ValueError(f"no test runs a line of {which}")

    members = np.frombuffer(b"".join(groups), dtype=np.int32)
    if len(members) == len(groups) >= _LEAST_TESTS_THAT_SHARE and only is None:
        warnings.warn(
            f"in {path} no two tests run the same line. From Python 3.14 on, coverage.py notes "
            "only a line's first test, unless pytest is run with COVERAGE_CORE=ctrace",
            stacklevel=2,
        )
    starts = np.cumsum([0, *(len(group) // members.itemsize for group in groups)], dtype=np.int32)
    columns = (np.ones(len(members), dtype=bool), members, starts)
    covers = sparse.csc_array(columns, shape=(len(tests), len(groups))).tocsr()
    if only is None:  # Older versions of the tools also record a test that ran no line.
        ran = np.flatnonzero(np.diff(covers.indptr))
        if len(ran) < len(tests):
            tests, covers = [tests[number] for number in ran], covers[ran]
    return Lines(tests, covers, np.array(list(groups.values()), dtype=np.float64))


def read_lines(path: Path, only: Iterable[str] | None) -> Lines:
    """A test's set-up and teardown count as its own. Of branch data, only the lines count."""
    coverage = require("coverage", "coverage")
    _check_kind(path)
    try:
        data = coverage.CoverageData(str(path))
        data.read()
        return _read(data, path, only)
    except (coverage.CoverageException, AssertionError, TypeError) as error:
        raise ValueError(f"{path} cannot be read ({error}); make it again with: {RUN}") from None
