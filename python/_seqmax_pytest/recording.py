"""`--seqmax-record`: notes each test's lines, time and outcome."""

import array
import contextlib
import os
import sys
import time
import warnings
from collections.abc import Generator, Iterator
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, Any

import pytest

from _seqmax_pytest.project import ProjectPlugin
from _seqmax_pytest.set_ups import SharedSetUps

if TYPE_CHECKING:
    from seqmax.suites._record import Part

_INSTALLED = ("site-packages", "dist-packages")


@dataclass
class _Test:
    node_id: str
    outcome: str = "passed"
    seconds: float = 0.0


class Recorder(ProjectPlugin):
    def __init__(self, config: pytest.Config) -> None:
        super().__init__(config)
        try:
            import coverage
        except ImportError:
            raise pytest.UsageError(
                '--seqmax-record needs: pip install "seqmax[coverage]"'
            ) from None
        if self.path.is_dir():
            raise pytest.UsageError(f"--seqmax-file: {self.path} is a folder; give a file name")
        self._library, self._started = coverage, time.time()
        self._coverage: Any = None
        self._tests: list[_Test] = []
        # By coverage.py's context, its tests.
        self._contexts: dict[str, set[int]] = {}
        # The current context, and by fixture the one in which it was last set up.
        self._context = ""
        self._set_up_in: dict[str, str] = {}
        self._set_ups = SharedSetUps()
        config.pluginmanager.register(self._set_ups, "seqmax-set-ups")
        self._parts: list[Part] = []
        self._is_running = False
        # Why no record can be made.
        self._obstacle: str | None = None
        if config.option.seqmax_budget is not None:
            self.notes.append("--seqmax-budget has no effect beside --seqmax-record")

    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Iterator[None]:
        """Inside pytest-cov's wrapper, so that the user's coverage still runs at the end."""
        option = self.config.option
        is_dry = option.collectonly or getattr(option, "setuponly", False)
        self._obstacle = self._obstacle_to_sharing() if session.items else None
        if not session.items or is_dry or self._obstacle:  # xdist's controller has no items.
            yield
            return
        with self._tracing():
            yield
            lines = self._lines()
        files = {*lines, *self._modules(), *self.project_files()}
        files.update(map(self.name_of, {item.path for item in session.items}))
        self._parts.append(
            {
                "started": self._started,
                "tests": list(map(astuple, self._tests)),
                "set_ups": self._set_ups.costly(len(self._tests)),
                "lines": lines,
                "hashes": {file: self._hash_as_run(file) for file in sorted(files)},
            }
        )

    def _obstacle_to_sharing(self) -> str | None:
        if (users := self._library.Coverage.current()) is None:
            return None
        if users.get_option("run:dynamic_context"):
            return "your coverage run has the setting dynamic_context: add --no-cov"
        return None if sys.gettrace() else "your coverage run needs COVERAGE_CORE=ctrace"

    @contextlib.contextmanager
    def _tracing(self) -> Iterator[None]:
        """Python has room for one tracer, so where the user's coverage runs, that is shared."""
        self._coverage = self._library.Coverage.current()
        if self._coverage is not None:
            yield
            return
        omit = [f"*/{folder}/*" for folder in _INSTALLED if folder not in self.root.parts]
        self._coverage = self._library.Coverage(
            data_file=None, config_file=False, source=[str(self.root)], omit=omit
        )
        self._coverage.set_option("run:disable_warnings", ["no-data-collected"])
        self._coverage.start()
        try:
            yield
        finally:
            self._coverage.stop()

    def _switch(self, item: pytest.Item, phase: str) -> None:
        """The names are those of pytest-cov's --cov-context=test, so that both can be on."""
        if self._is_running:
            context, static = f"{item.nodeid}|{phase}", self._coverage.get_option("run:context")
            self._context = f"{static}|{context}" if static else context
            self._contexts.setdefault(self._context, set()).add(len(self._tests) - 1)
            # The marker no_cover pauses the user's coverage.
            with contextlib.suppress(self._library.CoverageException):
                self._coverage.switch_context(context)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, Any, None]:
        self._tests.append(test := _Test(self.id_of(item)))
        self._is_running = self._coverage is not None
        self._switch(item, "setup")
        tracer, shared_before, started = sys.gettrace(), self._set_ups.spent, self._set_ups.clock()
        outcome = yield
        self._is_running = False
        # pytest's own durations are nonsense if a fixture freezes time.
        elapsed = self._set_ups.clock() - started
        seconds = test.seconds if 0 <= test.seconds <= elapsed else elapsed
        test.seconds = max(seconds - (self._set_ups.spent - shared_before), 0)
        if outcome.excinfo:
            self._tests.pop()
        # A test of a debugger may switch tracing off, which would lose all later tests' lines.
        if sys.gettrace() is None:
            sys.settrace(tracer)

    @pytest.hookimpl(tryfirst=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef[Any]) -> None:
        self._set_up_in[fixturedef.argname] = self._context

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_call(self, item: pytest.Item) -> None:
        """A shared fixture is set up once, but its lines count for each test that uses it."""
        for name in getattr(item, "fixturenames", ()):
            if context := self._set_up_in.get(name):
                self._contexts[context].add(len(self._tests) - 1)
        self._switch(item, "run")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> None:
        self._set_ups.note_uses(item, len(self._tests) - 1)
        self._switch(item, "teardown")

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        # A subtest's time is part of its test's.
        if self._is_running:
            test = self._tests[-1]
            test.seconds += report.duration if type(report) is pytest.TestReport else 0
            if report.failed:
                test.outcome = "failed"
            elif report.skipped and test.outcome == "passed":
                test.outcome = "xfailed" if hasattr(report, "wasxfail") else "skipped"

    def _is_own(self, name: str) -> bool:
        parts = name.split("/")
        return parts[0] != ".." and not any(folder in parts for folder in _INSTALLED)

    def _lines(self) -> dict[str, dict[int, bytes]]:
        """By file and line, the indices of the tests that run it."""
        self._coverage.switch_context("")
        with warnings.catch_warnings(action="ignore"):
            data, lines = self._coverage.get_data(), {}
        for file in data.measured_files():
            if self._is_own(name := self.name_of(self.config.invocation_params.dir / file)):
                found = data.contexts_by_lineno(file).items()
                tests = {
                    line: {test for each in own for test in self._contexts.get(each, ())}
                    for line, own in found
                }
                if run := {
                    line: array.array("i", own).tobytes() for line, own in tests.items() if own
                }:
                    lines[name] = run
        return lines

    def _modules(self) -> Iterator[str]:
        """The project's imported files, of which some run only on import."""
        for module in list(sys.modules.values()):
            # A lazy module may load itself, and fail, if it is asked in the usual way.
            with contextlib.suppress(Exception):
                file = object.__getattribute__(module, "__dict__")["__file__"]
                if os.path.isfile(file) and self._is_own(name := self.name_of(file)):
                    yield name

    def _hash_as_run(self, name: str) -> str:
        """A file that was saved during the run counts as changed from then on."""
        with contextlib.suppress(OSError):
            if self._started < (self.root / name).stat().st_mtime <= time.time():
                return ""
        return self.hash_of(name) or ""

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        parts, obstacle = getattr(node, "workeroutput", {}).get("seqmax", ([], None))
        self._parts, self._obstacle = self._parts + parts, self._obstacle or obstacle

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if self.worker_output is not None:
            self.worker_output["seqmax"] = (self._parts, self._obstacle)
            return
        is_over = exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED)
        ran = sum(len(part["tests"]) for part in self._parts)
        if (
            not is_over
            or ran < max(session.testscollected, 1)
            or session.shouldfail
            or session.shouldstop
        ):
            reason = self._obstacle or "the tests did not all run"
            self.notes.append(f"the record was not written, since {reason}")
            return
        from seqmax.suites._record import Record

        record, left_out = Record.of(self._parts), set[str]()
        with contextlib.suppress(OSError, ValueError):
            left_out = set(Record.read(self.path).tests).difference(record.tests)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            record.write(self.path)
        except OSError as error:
            self.notes.append(f"the record was not written: {error}")
            return
        self.notes.append(f"recorded {len(record.tests):,} tests in {self.path}")
        if left_out:
            self.notes.append(
                f"the old record had {len(left_out):,} tests that did not run now: "
                "any that still exist count as new, and so always run"
            )
