"""pytest runs as people make them, on made-up projects. The ids that we write must run."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from made_up_suites import THREE, write

SHOP = "def price():\n    return 1\ndef tax():\n    return 2\n"
PRICE = "import shop\ndef test_price():\n    assert shop.price()\n"
TAX = "import shop\ndef test_tax():\n    assert shop.tax()\n"
INPUTS = [".coverage", "--junit", "junit.xml"]


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_pytest(*arguments):
    own = {name: text for name, text in os.environ.items() if not name.startswith(("COV", "PYT"))}
    own |= {"COVERAGE_CORE": "ctrace", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-p", "pytest_cov.plugin", *arguments]
    return subprocess.run(command, env=own, capture_output=True, text=True, check=True).stdout


def record(files, options="--cov=shop --cov-context=test"):
    for name, text in {"shop.py": SHOP, **files}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    run_pytest("--junitxml=junit.xml", *options.split())


def names(answer):
    return sorted(test.partition("::")[2] for test in answer[0]["sequence"])


@pytest.mark.parametrize(
    ("files", "options"),
    [
        ({"in|out/test_a.py": PRICE, "plain/test_b.py": TAX}, ""),
        ({"@acme/test_a.py": PRICE, "v@2/test_b.py": TAX}, ""),
        ({"tests/test_a.py": PRICE + TAX, "ci/pytest.ini": "[pytest]"}, "-c ci/pytest.ini"),
    ],
)
def test_the_written_ids_run(solve, files, options):
    record(files, f"--cov=shop --cov-context=test {options} {'tests' * bool(options)}")
    solve(*INPUTS, "--ids", "chosen.txt")
    assert "2 passed" in run_pytest(*options.split(), "@chosen.txt")


def test_ids_without_a_file_are_refused(solve):
    files = {"tests/test_a.py": PRICE, "ci/pytest.ini": "[pytest]"}
    record(files, "--cov=shop --cov-context=test -c ci/pytest.ini tests/test_a.py")
    assert "--rootdir=." in solve(*INPUTS, status=2)[1]


def test_the_lines_of_the_tests_themselves_do_not_count(solve):
    both = "def test_both():\n    assert shop.price() + shop.tax()\n"
    record({"test_shop.py": PRICE + both}, "--cov=. --cov-context=test")
    assert names(solve(*INPUTS)) == ["test_both"]


@pytest.mark.parametrize("way", ["skip", "xfail"])
def test_a_test_that_checks_nothing_does_not_displace_one_that_passes(solve, way):
    slow = "import pytest, time\ndef test_slow():\n    time.sleep(0.1)\n    shop.price()\n"
    record({"test_shop.py": f"{PRICE}    pytest.{way}()\n{slow}"})
    assert names(solve(*INPUTS)) == ["test_slow"]


def test_include_keeps_a_test_without_lines(solve):
    record({"test_shop.py": PRICE + "def test_smoke(): pass\n"})
    assert names(solve(*INPUTS, "--include", "test_shop.py")) == ["test_price", "test_smoke"]


def test_only_names_a_file_that_no_test_runs(solve):
    files = {"test_shop.py": f"import refund\n{PRICE}", "refund.py": "def back():\n    return 3\n"}
    record(files, "--cov=shop --cov=refund --cov-context=test")
    assert "no test runs a line of refund.py" in solve(*INPUTS, "--only", "shop.py", "refund.py")[1]


@pytest.mark.parametrize("changed", [[], ["README.md"]])
def test_a_diff_without_measured_files_needs_no_test(solve, changed):
    write(THREE, dict.fromkeys("abc", 1))
    assert names(solve(*INPUTS, "--only", *changed)) == []


def test_dynamic_contexts_are_named(solve):
    settings = "[run]\ndynamic_context = test_function\n"
    record({"test_shop.py": PRICE, ".coveragerc": settings}, "--cov=shop")
    assert "dynamic_context" in solve(*INPUTS, status=2)[1]


def test_lines_of_subprocesses_are_explained(solve):
    child = "subprocess.run([sys.executable, '-c', 'import shop; shop.price()'])"
    test = f"import subprocess, sys\ndef test_price():\n    {child}\n"
    record({"test_shop.py": test, ".coveragerc": "[run]\npatch = subprocess\n"})
    assert "subprocess" in solve(*INPUTS, status=2)[1]


@pytest.mark.parametrize("group", ["db", "db:main", "a@b"])
def test_an_xdist_group_is_no_part_of_an_id(solve, group):
    test = f"a[me@home]@{group}"
    write({test: {"x.py": [1]}}, {test: 1})
    assert names(solve(*INPUTS)) == ["a[me@home]"]


def test_data_of_the_sysmon_core_is_noticed_by_its_many_tests_without_lines(solve):
    write({f"t{n}": {"x.py": [n + 1]} for n in range(5)}, {f"t{n}": 1 for n in range(40)})
    assert "COVERAGE_CORE=ctrace" in solve(*INPUTS)[1]
