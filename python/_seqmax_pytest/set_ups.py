"""Times the fixtures that tests share, so that the test which comes first does not pay for all."""

import time
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pytest

# A quicker set-up may be done again, which leaves the tests free to run best first.
_LEAST_SECONDS = 0.005


class SharedSetUps:
    def __init__(self) -> None:
        self.spent = 0.0
        """The seconds of all that count, with their teardowns."""
        # By a set-up's name: its seconds and its tests. By fixture: the name of its latest set-up.
        self._seconds, self._tests = (
            defaultdict[str, float](float),
            defaultdict[str, list[int]](list),
        )
        self._latest: dict[str, str | None] = {}
        self._starts: list[tuple[float, float]] = []

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(
        self, fixturedef: pytest.FixtureDef[Any], request: Any
    ) -> Iterator[None]:
        if fixturedef.scope == "function":
            self._latest[fixturedef.argname] = None
            yield
            return
        name = f"{request.node.nodeid} {fixturedef.argname} {request.param_index}"
        # Any run pays once for a plain fixture of the session, as it does for collection.
        is_plain = fixturedef.scope == "session" and not hasattr(request, "param")
        self._latest[fixturedef.argname], self._seconds[name] = None if is_plain else name, 0.0
        # Finalizers run last to first, so these two enclose the fixture's own.
        request.addfinalizer(lambda: self._stop(name))
        self._start()
        yield
        self._stop(name)
        request.addfinalizer(self._start)

    def _start(self) -> None:
        self._starts.append((time.perf_counter(), self.spent))

    def _stop(self, name: str) -> None:
        started, spent_before = self._starts.pop()
        # One fixture may ask for another, which has then been counted.
        seconds = time.perf_counter() - started - (self.spent - spent_before)
        if seconds >= _LEAST_SECONDS:
            self._seconds[name] += seconds
            self.spent += seconds

    def note_use(self, fixture: str, test: int) -> None:
        if name := self._latest.get(fixture):
            self._tests[name].append(test)

    def costly(self) -> dict[str, tuple[float, list[int]]]:
        """By name: the seconds, and the tests that used it."""
        seconds = self._seconds
        return {
            name: (seconds[name], tests) for name, tests in self._tests.items() if seconds[name]
        }
