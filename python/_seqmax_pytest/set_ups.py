"""Times the fixtures that tests share, so that the test which comes first does not pay for all."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pytest

# A quicker set-up may be done again, which leaves the tests free to run best first.
_LEAST_SECONDS = 0.005


@dataclass
class _SetUp:
    """All those of one fixture, with one parameter, for one module, class or session."""

    seconds: float = 0.0
    count: int = 0
    is_for_session: bool = False
    tests: list[int] = field(default_factory=list)


class SharedSetUps:
    def __init__(self) -> None:
        self.clock = time.perf_counter
        """The real one, also while a fixture freezes time or mocks it."""
        self.spent = 0.0
        """The seconds of all set-ups that count, with their teardowns."""
        self._by_name = defaultdict[str, _SetUp](_SetUp)
        # By fixture, its latest set-up if that is shared.
        self._latest: dict[str, _SetUp | None] = {}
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
        self._latest[fixturedef.argname] = set_up = self._by_name[name]
        set_up.count += 1
        set_up.is_for_session = fixturedef.scope == "session" and not hasattr(request, "param")
        # Finalizers run last to first, so these two enclose the fixture's own.
        request.addfinalizer(lambda: self._stop(set_up))
        self._start()
        yield
        self._stop(set_up)
        request.addfinalizer(self._start)

    def _start(self) -> None:
        self._starts.append((self.clock(), self.spent))

    def _stop(self, set_up: _SetUp) -> None:
        started, spent_before = self._starts.pop()
        # One fixture may ask for another, which has then been counted.
        seconds = self.clock() - started - (self.spent - spent_before)
        if seconds >= _LEAST_SECONDS:
            set_up.seconds += seconds
            self.spent += seconds

    def note_uses(self, item: pytest.Item, test: int) -> None:
        # Only the request knows the fixtures that a test has asked for as it ran.
        asking = getattr(item, "_request", None) or item
        for fixture in getattr(asking, "fixturenames", ()):
            if set_up := self._latest.get(fixture):
                set_up.tests.append(test)

    def costly(self, tests: int) -> dict[str, tuple[float, list[int]]]:
        """By name: the seconds, and those of so many tests that used it.

        One that serves most of the session is left out. Any run pays for it, as for collection.
        """
        return {
            name: (each.seconds, each.tests)
            for name, each in self._by_name.items()
            if each.seconds
            and not (each.is_for_session and each.count == 1 and 2 * len(each.tests) > tests)
        }
