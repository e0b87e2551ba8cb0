"""Real pytest on a small made-up project, then the command, then pytest on what it chose."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import coverage
import pytest

from seqmax.objectives import Coverage

PARTS = "abcdefghijkl"
CODE = "".join(
    f"def {name}():\n" + "    x = 0\n" * size + "    return 1\n\n\n"
    for size, name in enumerate(PARTS)
)
TESTS = """
import time

import pytest

import parts


@pytest.fixture
def around():
    parts.a()
    yield
    parts.b()


def test_phases(around):
    pass


class TestOuter:
    class TestInner:
        def test_café(self):
            parts.c()


@pytest.mark.parametrize("name", "defgh", ids=["1.5.py", "x::y", "p|run", "a word [z]", "é@home"])
def test_ids(name):
    getattr(parts, name)()


@pytest.mark.xdist_group("one")
def test_grouped():
    parts.i()


def test_slow_twin():
    time.sleep(0.3)
    parts.c(), parts.d()


def test_slow_and_alone():
    time.sleep(0.3)
    parts.j()


def test_failing():
    assert not parts.k()


def test_skipping():
    parts.l()
    pytest.skip()


@pytest.mark.skip
def test_skipped():
    parts.a()
"""
RUNS = {
    "plain": ([], ""),
    "branches": (
        ["--cov-branch", "--junit-prefix=ci.linux"],
        "relative_files = True\ncontext = linux",
    ),
    "xdist": (["-n2", "--dist=loadgroup"], ""),
}
ALL_LINES = sum(range(1, len(PARTS) + 1))


def run_pytest(folder, *arguments):
    """The names of the cases in the order in which they ran, and the lines that tests ran."""
    command = [
        sys.executable,
        "-m",
        "pytest",
        "--cov=parts",
        "--cov-context=test",
        "--junitxml=junit.xml",
    ]
    environment = {
        name: text for name, text in os.environ.items() if not name.startswith(("COV", "PYTEST"))
    }
    done = subprocess.run(
        [*command, *arguments],
        cwd=folder,
        env={**environment, "PYTHONUTF8": "1", "COVERAGE_CORE": "ctrace"},
        capture_output=True,
    )
    assert done.returncode in (0, 1), done.stdout + done.stderr
    data = coverage.CoverageData(str(folder / ".coverage"))
    data.read()
    data.set_query_contexts(["::"])
    names = [case.get("name") for case in ElementTree.parse(folder / "junit.xml").iter("testcase")]
    return names, sum(len(data.lines(name)) for name in data.measured_files())


@pytest.mark.parametrize("run", RUNS)
def test_the_chosen_tests_run_in_their_order_and_cover_what_was_promised(tmp_path, solve, run):
    options, settings = RUNS[run]
    (tmp_path / "checks" / "v1.0").mkdir(parents=True)
    files = {
        "parts.py": CODE,
        "pytest.ini": "[pytest]",
        ".coveragerc": f"[run]\n{settings}",
        "checks/v1.0/test_parts.py": TESTS,
        "checks/test_broken.py": "import nothing_of_the_kind",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert run_pytest(tmp_path, "--continue-on-collection-errors", *options)[1] == ALL_LINES
    inputs, ids = [tmp_path / ".coverage", "--junit", tmp_path / "junit.xml"], tmp_path / "ids.txt"
    assert Coverage.from_coveragepy(inputs[0], junit=inputs[2]).durations.max() >= 0.3

    text, told = solve(*inputs, as_json=False)
    assert "1 failed, 2 skipped, 1 ran no measured line, 1 could not be collected" in text
    assert "1 chosen test failed" in told
    everything, _ = solve(*inputs)
    assert (everything["value"], len(everything["sequence"])) == (ALL_LINES, 11)
    assert everything["sequence"][-1].endswith("::test_slow_and_alone")
    assert everything["untimed"] == []

    quick, _ = solve(*inputs, "--budget", "0.29", "--ids", ids)
    assert quick["value"] == ALL_LINES - 10
    assert ids.read_text(encoding="utf-8").splitlines() == quick["sequence"]
    names, lines = run_pytest(tmp_path, "@ids.txt")
    assert lines == quick["value"]
    assert all(
        test.endswith(f"::{name}") for test, name in zip(quick["sequence"], names, strict=True)
    )
