"""Which lines each test runs, through coverage.py's own API."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seqmax._extras import require
from seqmax._warning import warn

from . import RUN
from .paths import Parts, chosen_files, parts_of

# pytest-cov's context: perhaps a static one, then the node id and the phase.
_CONTEXT = re.compile(r"(.+)\|(?:setup|run|teardown)", re.DOTALL)
_TEST_FILES = ("test_*.py", "*_test.py", "test.py", "tests.py")
_NO_TEST_RUNS = "Lines that run on import or in a subprocess belong to no test"
# The first pages of a data file, which name its tables.
_HEAD_BYTES = 1 << 16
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
    """Takes off what xdist's --dist=loadgroup adds to a test's name, which pytest does not know."""
    own, bracket, group = name.rpartition("]")
    return own + bracket + group.partition("@")[0]


def _node_id(context: str, contexts: Collection[str], folder: Path) -> str | None:
    """A bar may follow a static context, or be part of a folder's name."""
    if not (match := _CONTEXT.fullmatch(context)):
        return None
    path, marks, rest = match[1].partition("::")
    # What runs on import has the static context alone, or an empty one if there is none.
    while "|" in path and not os.path.exists(folder / path):
        static, _, shorter = path.partition("|")
        if static not in contexts and "" in contexts:
            break
        path = shorter
    return path + marks + without_group(rest)


def is_named_as_test(file: str, patterns: Iterable[str] = ()) -> bool:
    """By the usual names, or by a project's own patterns."""
    return any(map(PurePosixPath(file).match, filter(None, (*_TEST_FILES, *patterns))))


def _is_test_code(file: Parts, tests: Collection[Parts]) -> bool:
    """A module with doctests has tests too, but is not named so."""
    is_test = any(file[start:] in tests for start in range(len(file)))
    return file[-1] == "conftest.py" or (is_test and is_named_as_test(file[-1]))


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
    contexts, folder = data.measured_contexts(), path.resolve().parent
    ids = {each: test for each in contexts if (test := _node_id(each, contexts, folder))}
    if not ids:
        hint = _NO_TEST_RUNS
        if any("test" in context for context in contexts):
            hint = "The setting dynamic_context gives no node ids, so take it out"
        raise ValueError(
            f"{path} does not say which test ran which line; make it with: {RUN}. {hint}"
        )
    tests = sorted(set(ids.values()))
    if pathless := [test for test in tests if test.startswith("::")]:
        raise ValueError(
            f"{path} has a test without a file, {pathless[0]}, as it lay outside pytest's root "
            "folder: make the run again with --rootdir=."
        )
    numbers = {test: number for number, test in enumerate(tests)}
    test_of = {context: numbers.get(ids.get(context, ""), _NO_TEST) for context in [*contexts, ""]}

    files = defaultdict[Parts, list[str]](list)
    for name in data.measured_files():
        files[parts_of(name, folder)].append(name)
    # Each test runs its own lines, so those would leave none to spare.
    own = {tuple(test.partition("::")[0].split("/")) for test in tests}
    sources = [file for file in files if not _is_test_code(file, own)] or list(files)
    named = {} if only is None else chosen_files(only, files, folder)
    groups, reached = Counter[bytes](), set[Parts]()
    for file in sorted(sources if only is None else set().union(*named.values())):
        for own_contexts in _contexts_by_line(data, files[file]):
            running = np.fromiter(map(test_of.__getitem__, [*own_contexts, ""]), np.int32)
            running.sort()
            # Each test once. The empty context sorts first, and so drops out with its like.
            if group := running[1:][running[1:] != running[:-1]].tobytes():
                groups[group] += 1
                reached.add(file)
    if unreached := [name for name, found in named.items() if found and not found & reached]:
        warn(f"`only=`: no test runs a line of {', '.join(unreached)}")
    if not groups and only is None:
        raise ValueError(
            f"no test runs a line of {path}; check the name after --cov=. {_NO_TEST_RUNS}"
        )

    members = np.frombuffer(b"".join(groups), dtype=np.int32)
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
