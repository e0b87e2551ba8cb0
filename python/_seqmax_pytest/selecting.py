"""`--seqmax-budget`: deselects the tests that are worth least, and runs the best first."""

import functools
import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from _seqmax_pytest.project import ProjectPlugin
from seqmax.suites._allowance import parse_allowance
from seqmax.suites._changes import Verdict, choose_for_changes
from seqmax.suites._comparison import Collected
from seqmax.suites._record import Record


def _files_of(item: pytest.Item) -> Iterator[Path]:
    """A test may be inherited or imported from a file that is not collected."""
    yield item.path
    if isinstance(item, pytest.Function):
        code = getattr(inspect.unwrap(item.function), "__code__", None)
        yield from [Path(code.co_filename)] if code else []


class Selector(ProjectPlugin):
    def __init__(self, config: pytest.Config) -> None:
        super().__init__(config)
        try:
            self._allowance = parse_allowance(config.option.seqmax_budget)
        except ValueError as error:
            raise pytest.UsageError(f"--seqmax-budget: {error}") from None

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> Iterator[None]:
        yield  # Now -k, -m and all other plugins have narrowed the suite.
        if not items:
            return
        verdict = self._verdict(items)
        self.notes, kept = verdict.notes, set(verdict.tests)
        if left_out := [item for index, item in enumerate(items) if index not in kept]:
            self.config.hook.pytest_deselected(items=left_out)
        items[:] = [items[index] for index in verdict.tests]
        if self.worker_output is not None:
            self.worker_output["seqmax"] = self.notes

    def _verdict(self, items: list[pytest.Item]) -> Verdict:
        try:
            return choose_for_changes(
                Record.read(self.path), self._collected(items), self._allowance
            )
        except FileNotFoundError:
            reason = f"there is no record at {self.path}: make one with --seqmax-record"
        except Exception as error:  # Whatever went wrong, it must not hide a test.
            reason = str(error) or repr(error)
        return Verdict(list(range(len(items))), [f"running all tests, since {reason}"])

    def _collected(self, items: list[pytest.Item]) -> Collected:
        cache, name_of = getattr(self.config, "cache", None), functools.cache(self.name_of)
        last = {} if cache is None else cache.get("cache/lastfailed", {})
        tests = list(map(self.id_of, items))
        # A file that could not be collected is listed by its own name.
        names = (
            (item.nodeid, test, test.partition("::")[0])
            for item, test in zip(items, tests, strict=True)
        )
        failed = [index for index, own in enumerate(names) if any(name in last for name in own)]
        files = [list(map(name_of, _files_of(item))) for item in items]
        patterns = self.config.getini("python_files")
        return Collected(tests, files, failed, self.project_files(), self.hash_of, patterns)

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        self.notes = getattr(node, "workeroutput", {}).get("seqmax", self.notes)
