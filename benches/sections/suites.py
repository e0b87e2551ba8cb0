"""Choosing tests: a real suite with proved optima, and a very large made-up one."""

import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import coverage
import numpy as np
from scipy import sparse

import real_data
import seeded_faults
import seqmax
from measure import in_child, peak_megabytes, timed
from seqmax._command import main
from seqmax.objectives import Coverage
from seqmax.suites._allowance import Allowance
from seqmax.suites._changes import choose_for_changes
from seqmax.suites._comparison import Collected
from seqmax.suites._record import Record
from tables import Table, at_least, at_most

MARKDOWN = real_data.FOLDER / "markdown-tests"
# By budget: the most lines, as HiGHS proved, and greedy's value with that as the horizon.
KNOWN = {0.1: (1822, 1211.9), 0.25: (2230, 1667.6), 0.5: (2565, 2006.7), 1: (2923, 2353.8)}


def real_suite(cache):
    """The command gets a `cache` of bytecode, as installed packages have."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
    call = partial(subprocess.check_output, env=environment)
    data, junit = MARKDOWN / "coverage.sqlite", MARKDOWN / "junit.xml"
    command = [sys.executable, "-m", "seqmax", "solve", "tests", data, "--junit", junit, "--json"]
    call(command)
    for budget, (optimum, by_greedy) in KNOWN.items():
        output, seconds = timed(call, [*command, "--budget", str(budget)])
        answer = json.loads(output)
        early = seqmax.maximize(Coverage.from_coveragepy(data, junit=junit, horizon=budget), seed=0)
        yield [
            f"{budget} s",
            at_least(answer["value"], optimum, "{}"),
            answer["greedy"]["lines"],
            at_most(answer["gap"], 0.01, "{:.2%}"),
            at_most(answer["seconds"], 1, "{:.2f} s"),
            at_most(seconds, 3, "{:.2f} s"),
            at_least(early.value, by_greedy, "{:.1f}"),
            f"{early.gap:.1%}, {early.seconds:.2f} s",
        ]
    output, seconds = timed(call, command)
    answer = json.loads(output)
    times = f"{answer['duration']:.3f} s, and {answer['greedy']['duration']:.3f} s"
    yield [
        "none",
        answer["value"],
        times,
        f"{answer['gap']:.2%}",
        f"{answer['seconds']:.2f} s",
        f"{seconds:.2f} s",
        "",
        "",
    ]


def write_suite(folder, tests, block):
    """Ten lines for each test, in files of 400. A test runs 200 lines of five files, in blocks."""
    rng, data = np.random.default_rng(0), coverage.CoverageData(str(folder / ".coverage"))
    for test in range(tests):
        files = rng.choice(tests // 40, 5, replace=False)
        firsts = block * rng.random((5, 400 // block)).argsort()[:, : 200 // block]
        lines = (firsts[:, :, None] + np.arange(1, block + 1)).reshape(5, -1).tolist()
        data.set_context(f"t.py::test_{test}|run")
        data.add_lines({f"{file}.py": own for file, own in zip(files, lines, strict=True)})
    data.write()
    times = enumerate(rng.lognormal(-3, 1, tests))
    cases = (f'<testcase classname="t" name="test_{test}" time="{x:.3f}"/>' for test, x in times)
    (folder / "junit.xml").write_text(f"<testsuite>{''.join(cases)}</testsuite>")


def run_command(folder, options):
    arguments = [
        "solve",
        "tests",
        f"{folder}/.coverage",
        "--junit",
        f"{folder}/junit.xml",
        "--json",
    ]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        _, seconds = timed(main, [*arguments, *options])
    answer = json.loads(printed.getvalue())
    return [
        at_least(answer["value"], answer["greedy"]["lines"], "{:,}"),
        f"{answer['duration']:.1f} s, and {answer['greedy']['duration']:.1f} s",
        f"{answer['gap']:.1%}",
        at_most(seconds, 30, "{:.1f} s"),
        at_most(peak_megabytes(), 2000, "{:.0f} MB"),
    ]


def made_up_suites(tests):
    # With blocks of one line, none can be merged.
    for block, options in ((10, ["--budget", "0.1%"]), (1, ["--budget", "0.1%"]), (1, [])):
        with tempfile.TemporaryDirectory() as folder:
            write_suite(Path(folder), tests, block)
            name = f"blocks of {block}, {' '.join(options) or 'no budget'}"
            yield [name, *in_child(run_command, folder, options)]


def faults_caught():
    table = seeded_faults.measure(real_data.FOLDER / "click-faults.npz")
    ours, greedy, random = table.round(1).tolist()
    yield ["seqmax", *(at_least(*pair, "{}") for pair in zip(ours, greedy, strict=True))]
    yield from (["Greedy that starts again", *greedy], ["Random order", *random])


def choosing_by_a_record(tests, groups):
    """The plugin's whole work after collection, for tests that each run so many groups of lines."""
    rng, ids = np.random.default_rng(0), [f"t.py::test_{test}" for test in range(tests)]
    width, hashes = 10 * tests, {f"{file}.py": "" for file in range(tests // 40)}
    firsts = (width - groups) * rng.random(tests) ** 2
    columns = (firsts.astype(np.int32)[:, None] + np.arange(groups, dtype=np.int32)).reshape(-1)
    cells = (np.ones(len(columns), bool), columns, np.arange(tests + 1, dtype=np.int32) * groups)
    lines = (sparse.csr_array(cells, (tests, width)), np.ones(width), np.arange(width) // 400)
    record = Record(
        time.time(), hashes, ids, ["passed"] * tests, rng.lognormal(-3, 1, tests), *lines
    )
    collected = Collected(ids, [["t.py"]] * tests, [], [], (hashes | {"3.py": "edited"}).get)
    with tempfile.TemporaryDirectory() as folder:
        record.write(path := Path(folder, "record"))
        _, seconds = timed(
            lambda: choose_for_changes(Record.read(path), collected, Allowance(10, "%"))
        )
    return [f"{tests * groups:,}", at_most(seconds, 3, "{:.2f} s")]


def run(quick):
    if MARKDOWN.is_dir() and not quick:
        header = ["Choice", "10%", "25%", "50%", "10%, --only"]
        yield Table("Percentage of Click's seeded faults caught", header, [*faults_caught()])
    rows = [choosing_by_a_record(400 if quick else 20_000, groups) for groups in (10, 1000)]
    yield Table("The plugin's choice of 10% of 20,000 tests", ["Pairs", "Time"], rows)
    header = ["Budget", "Lines", "Greedy's", "Gap", "Search", "Whole command", "With a horizon"]
    if MARKDOWN.is_dir():
        with tempfile.TemporaryDirectory() as cache:
            yield Table("Python-Markdown", [*header, "Its gap and time"], [*real_suite(cache)])
    else:
        yield real_data.ABSENT
    tests = 200 if quick else 20_000
    header = [
        "Suite",
        "Lines (target: greedy's)",
        "Their time, and greedy's",
        "Gap",
        "Time",
        "Memory",
    ]
    yield Table(f"{tests:,} tests, {1000 * tests:,} pairs", header, [*made_up_suites(tests)])
