"""seqmax's plugin for pytest. It is outside the package, which plain pytest must not import."""

from __future__ import annotations

import os
from collections.abc import Iterator

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("seqmax", "choosing tests for a time budget").addoption
    add("--seqmax-record", action="store_true", help="store what each test runs, and its time")
    add(
        "--seqmax-budget",
        metavar="LIMIT",
        help="run what is worth most in this time: 30s, or a share such as 10%%",
    )
    add(
        "--seqmax-file",
        metavar="PATH",
        help="the record (default: .seqmax-record in the rootdir); write it with an equals sign",
    )


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> Iterator[None]:
    """pytest-cov starts in this hook. Python 3.14's default core notes one test for a line."""
    if (
        early_config.known_args_namespace.seqmax_record
        and os.environ.get("COVERAGE_CORE") != "pytrace"
    ):
        environment = pytest.MonkeyPatch()
        environment.setenv("COVERAGE_CORE", "ctrace")
        early_config.add_cleanup(environment.undo)
    yield


def pytest_configure(config: pytest.Config) -> None:
    if config.option.seqmax_record:
        from _seqmax_pytest.recording import Recorder

        config.pluginmanager.register(Recorder(config), "seqmax-recorder")
    elif config.option.seqmax_budget is not None:
        from _seqmax_pytest.selecting import Selector

        config.pluginmanager.register(Selector(config), "seqmax-selector")
