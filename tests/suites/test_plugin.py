"""The pytest plugin, on a made-up project. Each run is a process of its own, as coverage needs."""

import contextlib
import dataclasses
import re
import shutil
from pathlib import Path

import coverage
import pytest

from seqmax.suites._record import Record

SAMPLE = Path(__file__).parents[1] / "samples" / "pytest-record-1.bin"
PROJECT = {
    "pytest.ini": "[pytest]\npythonpath = .\nmarkers = taxes\n",
    "rates.py": "RATE = 2\n",
    "price.py": "def price(n):\n    if n:\n        return 1\n    return 2\n",
    "tax.py": "from rates import RATE\n\n\ndef tax():\n    return RATE\n",
    "tests/conftest.py": "",
    "tests/test_price.py": (
        "import time, pytest, price\n"
        "@pytest.mark.parametrize('n', range(8))\n"
        "def test_price(n):\n    time.sleep(0.02)\n    assert price.price(n)\n"
    ),
    "tests/test_tax.py": (
        "import time, pytest, tax\n"
        "@pytest.mark.taxes\n@pytest.mark.parametrize('n', 'ab')\n"
        "def test_tax(n):\n    time.sleep(0.03)\n    assert tax.tax()\n"
    ),
}
# Each of the others that are installed would slow every run.
PLUGINS = ("-p", "_seqmax_pytest", "-p", "xdist.plugin", "-p", "pytest_cov.plugin")
TAXES = {"test_tax[a]", "test_tax[b]"}


@pytest.fixture
def run(pytester, monkeypatch):
    """Gives the tests that ran, and what the plugin said. The sample is the project's record."""
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    for name, text in PROJECT.items():
        (pytester.path / name).parent.mkdir(exist_ok=True)
        (pytester.path / name).write_text(text)
    shutil.copy(SAMPLE, pytester.path / ".seqmax-record")

    def run(*arguments, status=0):
        result = pytester.runpytest_subprocess(*PLUGINS, "-rpf", *arguments)
        assert result.ret == status
        ran = re.findall(r"^(?:PASSED|FAILED) \S+::(\S+)", result.stdout.str(), re.MULTILINE)
        return ran, "\n".join(
            line for line in result.outlines + result.errlines if "seqmax" in line
        )

    return run


def renew(**changes):
    """The sample grows old, and would then be stale as soon as a file changes."""
    path = Path(".seqmax-record")
    dataclasses.replace(Record.read(path), **{"made": 1e12, **changes}).write(path)


def edit(name, more="# edited\n"):
    with Path(name).open("a") as file:
        file.write(more)


def lines_by_test(path):
    record = Record.read(Path(path))
    files, found = list(record.hashes), {test: {} for test in record.tests}
    for test, group in zip(*record.covers.nonzero(), strict=True):
        own, file = found[record.tests[test]], files[record.files[group]]
        if not file.startswith("tests/"):
            own[file] = own.get(file, 0) + record.sizes[group]
    return found


@pytest.mark.parametrize(
    "options", ["", "-n2", "--cov=price --cov=tax", "-n2 --cov=. --cov-context=test --cov-branch"]
)
def test_a_record_has_each_tests_lines_however_it_is_made(run, options):
    ran, said = run("--seqmax-record", "--seqmax-file=new/record", *options.split())
    assert len(ran) == 10
    assert "recorded 10 tests" in said
    found = lines_by_test("new/record")
    assert found == lines_by_test(SAMPLE)
    assert found["tests/test_price.py::test_price[0]"] == {"price.py": 2}
    assert found["tests/test_tax.py::test_tax[b]"] == {"tax.py": 1}
    assert Record.read(Path("new/record")).hashes == Record.read(SAMPLE).hashes
    if "--cov" in options:
        (data := coverage.CoverageData()).read()
        assert sorted(data.lines(str(Path("price.py").resolve()))) == [1, 2, 3, 4]


@pytest.mark.parametrize("options", ["", "-n2"])
def test_a_budget_runs_the_tests_that_cover_most_from_any_folder(run, monkeypatch, options):
    monkeypatch.chdir("tests")
    ran, said = run("--seqmax-budget=38%", *options.split())
    assert len(ran) == 3
    assert "test_price[0]" in ran
    assert len(TAXES.intersection(ran)) == 1
    assert "chose 3 of 10 tests and left out 7" in said


@pytest.mark.parametrize("narrowing", [("-k", "tax"), ("-m", "taxes"), ("tests/test_tax.py",)])
def test_a_share_is_of_what_pytest_leaves(run, narrowing):
    ran, said = run("--seqmax-budget=60%", *narrowing)
    assert {*ran} < TAXES
    assert "chose 1 of 2 tests" in said


def test_one_test_runs_at_least_and_all_at_most(run):
    assert len(run("--seqmax-budget=0s")[0]) == 1
    assert len(run("--seqmax-budget=100%")[0]) == 10
    run("--seqmax-budget=10%", "-k", "nothing", status=pytest.ExitCode.NO_TESTS_COLLECTED)


def test_the_lines_of_a_changed_file_come_first_again_and_again(run):
    renew()
    edit("tax.py")
    edit("rates.py")
    ran, said = run("--seqmax-budget=33%")
    assert {*ran} == TAXES
    assert re.search(r"cannot be traced to tests.*rates\.py", said)


def test_edited_tests_do_not_crowd_out_those_of_a_changed_file(run):
    renew()
    edit("tests/test_price.py")
    edit("tax.py")
    assert len(TAXES.intersection(run("--seqmax-budget=40%")[0])) == 1
    assert re.search(r"NOT TESTED.*tax\.py", run("--seqmax-budget=1%")[1])


def test_a_shared_fixture_counts_for_each_test_that_uses_it(run):
    Path("tests/test_shared.py").write_text(
        "import pytest, tax\n@pytest.fixture(scope='module')\ndef due():\n    return tax.tax()\n"
        "def test_1(due): pass\ndef test_2(due): pass\ndef test_3(): pass\n"
    )
    assert "had 10 tests that did not run now" in run("--seqmax-record", "-k", "shared")[1]
    assert list(lines_by_test(".seqmax-record").values()) == [{"tax.py": 1}, {"tax.py": 1}, {}]


def test_new_edited_and_failed_tests_always_run(run):
    renew()
    Path("tests/test_new.py").write_text("def test_new():\n    pass\n")
    edit("tests/test_tax.py")
    assert {*run("--seqmax-budget=0s")[0]} == {"test_new", *TAXES}
    Path("tests/test_new.py").unlink()
    Path("tests/test_tax.py").write_text(PROJECT["tests/test_tax.py"], newline="\r\n")
    Path("price.py").write_text("def price(n):\n    return n != 5\n")
    run(status=1)
    assert run("--seqmax-budget=0s", status=1)[0] == ["test_price[5]"]
    run("--seqmax-record", status=1)
    ran, said = run("--seqmax-budget=0s", "--cache-clear", status=1)
    assert (ran, "1 failed in the record" in said) == (["test_price[5]"], True)


@pytest.mark.parametrize(
    ("trouble", "reason"),
    [
        (lambda: Path(".seqmax-record").unlink(), "no record"),
        (lambda: Path(".seqmax-record").write_bytes(SAMPLE.read_bytes()[:-99]), "damaged"),
        (lambda: (renew(made=0), edit("tax.py")), "stale"),
        (lambda: (renew(), edit("pytest.ini")), "configuration.*pytest.ini"),
        (lambda: (renew(), edit("tests/conftest.py")), "tests/conftest.py"),
        (lambda: (renew(), edit("conftest.py")), "conftest.py has changed"),
    ],
)
def test_in_doubt_everything_runs(run, trouble, reason):
    trouble()
    ran, said = run("--seqmax-budget=1%")
    assert len(ran) == 10
    assert re.search(reason, said)


def test_a_damaged_bit_is_noticed_or_harmless(tmp_path):
    whole, path = SAMPLE.read_bytes(), tmp_path / "record"
    for at in range(0, len(whole), 2):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 7]) + whole[at + 1 :])
        with contextlib.suppress(ValueError):
            assert lines_by_test(path) == lines_by_test(SAMPLE)


def test_a_run_that_is_cut_short_leaves_the_old_record(run):
    Path("price.py").write_text("def price(n):\n    return 0\n")
    assert "not written" in run("--seqmax-record", "-x", status=1)[1]
    assert Path(".seqmax-record").read_bytes() == SAMPLE.read_bytes()


def test_a_bad_budget_is_a_usage_error(run):
    assert "--seqmax-budget: expected" in run("--seqmax-budget=soon", status=4)[1]


def test_it_is_installed_and_without_its_flags_imports_nothing(pytester):
    pytester.makepyfile(
        "import sys\ndef test_it():\n    assert '_seqmax_pytest' in sys.modules\n"
        "    assert not {'seqmax', 'numpy'} & set(sys.modules)\n"
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


COSTLY = {
    "module": "(scope='module')\ndef base():\n    note()\n    yield\n    sleep(0.1)\n",
    "class": "(scope='class')\ndef base():\n    note()\n    sleep(0.1)\n",
}


@pytest.mark.parametrize(("scope", "options"), [("module", ""), ("class", ""), ("module", "-n2")])
def test_a_costly_fixture_is_paid_for_and_set_up_once(run, scope, options):
    for name in "abc":
        Path(f"{name}.py").write_text("".join(f"def f{n}():\n    pass\n" for n in range(10)))
        Path(f"tests/test_{name}.py").write_text(
            f"import pytest, {name}\nfrom time import sleep\n"
            f"def note():\n    sleep(0.1)\n    with open('log', 'a') as log: log.write('{name}')\n"
            f"@pytest.fixture{COSTLY[scope]}"
            "class TestIt:\n    @pytest.mark.parametrize('n', range(10))\n"
            f"    def test_{name}(self, base, n):\n        getattr({name}, f'f{{n}}')()\n"
        )
    run("--seqmax-record", "-k", "TestIt", *options.split())
    record = Record.read(Path(".seqmax-record"))
    assert [(seconds >= 0.2, len(tests)) for seconds, tests in record.set_ups] == [(True, 10)] * 3
    # Fixed times, with which the best tests come from each file in turn.
    renew(
        set_ups=[(0.2, tests) for _, tests in record.set_ups],
        durations=[0.001 + 0.0001 * int(test[-2]) for test in record.tests],
    )
    Path("log").unlink()
    ran, _ = run("--seqmax-budget=0.5s", "-k", "TestIt")
    assert len(ran) == 20
    assert len(Path("log").read_text()) == 2


def test_the_sample_with_a_shared_fixture_opens():
    record = Record.read(SAMPLE.with_name("pytest-record-1-shared.bin"))
    ((seconds, tests),) = record.set_ups
    assert (round(seconds, 1), tests) == (0.2, [0, 1])
    assert record.outcomes == ["passed", "xfailed"]


def test_a_record_without_the_projects_lines_is_not_trusted(run):
    Path("tests/pytest.ini").write_text("[pytest]\npythonpath = ..\nmarkers = taxes\n")
    run("--seqmax-record", "tests")
    ran, said = run("--seqmax-budget=1%", "tests")
    assert (len(ran), "only the tests' own lines" in said) == (10, True)


def test_a_module_with_doctests_stays_source(run):
    edit("price.py", '\n\ndef other():\n    """\n    >>> other()\n    """\n')
    run("--seqmax-record", "--doctest-modules")
    edit("price.py")
    ran, said = run("--seqmax-budget=0s", "--doctest-modules")
    assert (ran, "of the 4 lines" in said) == (["price.other"], True)


def test_an_inherited_test_counts_as_edited_and_an_unseen_file_is_named(run):
    Path("base.py").write_text("class Base:\n    def test_it(self):\n        pass\n")
    Path("tests/test_heir.py").write_text("import base\nclass TestHeir(base.Base):\n    pass\n")
    Path("script.py").write_text("print()\n")
    run("--seqmax-record")
    for name in ("base.py", "script.py", "new.py"):
        edit(name)
    ran, said = run("--seqmax-budget=0s")
    assert (ran, "1 edited" in said) == (["test_it"], True)
    assert re.search(r"cannot be traced.*: new\.py, script\.py", said)


def test_an_expected_failure_does_not_stand_in_for_a_test(run):
    Path("tests/test_known.py").write_text(
        "import pytest, tax\n@pytest.mark.xfail\ndef test_known():\n    assert not tax.tax()\n"
    )
    run("--seqmax-record")
    edit("tax.py")
    assert len(TAXES.intersection(run("--seqmax-budget=0s")[0])) == 1


@pytest.mark.parametrize(
    ("body", "options", "status"),
    [
        ("pass", "--setup-plan", 0),
        ("pytest.exit('', 0)", "", 0),
        ("os._exit(1)", "-n2", 1),
        ("pass", "--cov=. --cov-config=dynamic", 0),
    ],
)
def test_a_run_that_tells_too_little_leaves_the_old_record(run, body, options, status):
    Path("dynamic").write_text("[run]\ndynamic_context = test_function\n")
    Path("tests/test_z.py").write_text(f"import os, pytest\ndef test_z():\n    {body}\n")
    assert "not written" in run("--seqmax-record", *options.split(), status=status)[1]
    assert Path(".seqmax-record").read_bytes() == SAMPLE.read_bytes()


def test_tracing_goes_on_after_a_test_has_switched_it_off(run):
    Path("tests/test_a.py").write_text("import sys\ndef test_off():\n    sys.settrace(None)\n")
    run("--seqmax-record")
    assert lines_by_test(".seqmax-record") == {"tests/test_a.py::test_off": {}} | lines_by_test(
        SAMPLE
    )


def test_tests_whose_fixture_does_not_fit_leave_the_time_to_others(run):
    Path("tests/test_many.py").write_text(
        "import time, pytest, tax\n@pytest.fixture(scope='module')\ndef base():\n"
        "    time.sleep(1)\n@pytest.mark.parametrize('n', range(300))\n"
        "def test_many(base, n):\n    assert tax.tax()\n"
    )
    run("--seqmax-record")
    edit("tax.py")
    assert {*run("--seqmax-budget=0.5s")[0]} >= TAXES


SLOW = "@pytest.fixture(scope='{}')\ndef base({}):\n    time.sleep(0.1)\n"
USING = "def test_1(base): pass\ndef test_2(base): pass\n"


@pytest.mark.parametrize(
    ("text", "users"),
    [
        (SLOW.format("session", "") + USING, 2),
        (
            SLOW.format("module", "")
            + "def test_1(request): request.getfixturevalue('base')\ntest_2 = test_1\n",
            2,
        ),
        (
            "@pytest.fixture(scope='session', params=range(2))\ndef kind(): pass\n"
            + SLOW.format("session", "kind")
            + "@pytest.mark.parametrize('n', range(6))\ndef test_1(base, n): pass\n",
            12,
        ),
        (
            SLOW.format("module", "")
            + "    with mock.patch('time.perf_counter'):\n        yield\n"
            + USING,
            2,
        ),
    ],
    ids=["session", "asked for late", "derived from a parameter", "with a mocked clock"],
)
def test_each_kind_of_shared_fixture_is_timed(run, text, users):
    Path("tests/test_kind.py").write_text(f"import time, pytest\nfrom unittest import mock\n{text}")
    run("--seqmax-record")
    seconds, tests = max(Record.read(Path(".seqmax-record")).set_ups)
    assert (0.1 <= seconds < 60, len(tests)) == (True, users)


def test_an_imported_file_is_named_even_in_a_folder_that_is_not_searched(run):
    Path("build").mkdir()
    Path("build/limits.py").write_text("MOST = 1\n")
    edit("tax.py", "import build.limits\n")
    run("--seqmax-record")
    edit("build/limits.py")
    assert re.search(r"cannot be traced.*build/limits\.py", run("--seqmax-budget=10%")[1])
