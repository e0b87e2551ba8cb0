"""`seqmax.suites.select`, against the command and against brute force."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest

from made_up_suites import THREE, write
from seqmax.objectives import Coverage
from seqmax.suites import select

FILES = (".coverage", "junit.xml")


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_random(seed, tests, lines):
    """Returns each test's lines in x.py and its time, by node id."""
    rng = np.random.default_rng(seed)
    runs = {f"t{at}": set(rng.integers(1, lines, 5).tolist()) for at in range(tests)}
    times = {test: int(rng.integers(1, 9)) for test in runs}
    write({test: {"x.py": own} for test, own in runs.items()}, times)
    return {f"t.py::{test}": (runs[test], times[test]) for test in runs}


@pytest.mark.parametrize("seed", range(4))
def test_the_choice_is_that_of_brute_force(seed):
    suite = write_random(seed, tests=9, lines=15)

    def covered(tests):
        return len(set().union(*(suite[test][0] for test in tests)))

    def time(tests):
        return sum(suite[test][1] for test in tests)

    subsets = [tests for size in range(10) for tests in itertools.combinations(suite, size)]
    for budget, limit in [(0, 0), (6, 6), ("9s", 9), ("25%", time(suite) / 4)]:
        result = select(*FILES, budget)
        most = max(covered(tests) for tests in subsets if time(tests) <= limit)
        assert result.value == covered(result.sequence) == most == result.upper_bound
        assert result.budgets == ((time(result.sequence), pytest.approx(limit)),)
        assert time(result.sequence) <= limit
        assert (result.gap, result.optimal, result.stop_reason) == (0, True, "optimal")
    full = select(*FILES)
    assert full.value == covered(full.sequence) == covered(suite) == full.upper_bound
    assert time(full.sequence) == min(time(s) for s in subsets if covered(s) == full.value)
    assert (full.optimal, full.budgets) == (True, ())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"budget": 7.5, "seed": 5},
        {"budget": "12s", "include": "t.py::t3", "exclude": "t.py::t4"},
        {"budget": "20%", "only": "x.py"},
        {"budget": "100%"},
        {"budget": 30, "time_limit": 0},
    ],
    ids=str,
)
def test_it_agrees_with_the_command(solve, options):
    write_random(0, tests=20, lines=30)
    flags = (f"--{name.replace('_', '-')}={value}" for name, value in options.items())
    answer, _ = solve(".coverage", "--junit", "junit.xml", *flags)
    fields = select(*FILES, **options).to_dict()
    for name in ("sequence", "value", "upper_bound", "optimal", "budgets", "seed", "stop_reason"):
        assert fields[name] == answer[name]
    assert fields["gap"] == pytest.approx(answer["gap"])


def test_a_full_cover_that_may_not_be_the_quickest_is_not_called_optimal(solve):
    write_random(0, tests=80, lines=60)
    answer, _ = solve(".coverage", "--junit", "junit.xml", "--time-limit", 0)
    result = select(*FILES, time_limit=0)
    assert result.value == answer["suite"]["lines"]
    assert (result.upper_bound, result.gap, result.optimal) == (None, None, False)
    assert (answer["optimal"], answer["stop_reason"]) == (False, result.stop_reason)
    assert result.stop_reason == "time_limit"


def test_the_result_is_like_any_other():
    write(THREE, {"c": 1, "b": 2, "a": 3})
    result = select(*FILES, 4, seed=None)
    lines = Coverage.from_coveragepy(".coverage", junit="junit.xml")
    assert result.sequence == tuple(lines.items[index] for index in result.indices)
    assert result.front[-1] == (result.sequence, lines(result.sequence))
    assert result == pickle.loads(pickle.dumps(result)) == select(*FILES, 4, seed=result.seed)
    assert "budget    4 of 4 used" in str(result)


def test_without_a_report_a_budget_counts_tests():
    write(THREE, {})
    assert select(Path(".coverage"), budget=1).sequence == ("t.py::a",)


@pytest.mark.parametrize("form", [list, set, iter])
def test_tests_may_be_named_in_any_collection(form):
    write(THREE, dict.fromkeys("abc", 1))
    result = select(*FILES, 2, include=form(["t.py::c"]), exclude=form(["t.py::a"]))
    assert result.sequence == ("t.py::b", "t.py::c")


def test_a_chosen_test_that_failed_gets_a_warning_at_the_call():
    write({"a": {"x.py": [1]}}, {})
    Path("junit.xml").write_text('<testcase classname="t" name="a" time="1"><failure/></testcase>')
    with pytest.warns(UserWarning, match="1 chosen test failed.*t.py::a") as caught:
        select(*FILES)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"coverage": None}, TypeError, "coverage takes paths"),
        ({"coverage": "missing"}, FileNotFoundError, "missing"),
        ({"junit": 0.5}, TypeError, "junit takes paths"),
        ({"junit": []}, ValueError, "`junit=` names no report"),
        *(
            ({"budget": text}, ValueError, "budget: expected seconds, or a share")
            for text in ("", "s", "ten%", "-1s", "5m", "5s%", "nan", "inf%")
        ),
        *(({"budget": number}, ValueError, "budget must") for number in (-1, np.nan, np.inf)),
        ({"budget": True}, TypeError, "budget must be a number"),
        ({"budget": "2s", "junit": None}, ValueError, "`budget=` is in seconds.*`junit=`"),
        ({"budget": 1, "include": "t.py"}, ValueError, "`include=` cost 3, but `budget=` is 1"),
        ({"include": "t.py::aa"}, ValueError, "`include=`: .*did you mean 't.py::a'"),
        ({"exclude": ["u.py"]}, ValueError, "`exclude=`: there is no test 'u.py'"),
        ({"include": "t.py::a", "exclude": Path("t.py")}, ValueError, "`include=` and `exclude=`"),
        ({"include": [1]}, TypeError, "include takes node ids"),
        ({"exclude": 1}, TypeError, "exclude takes node ids"),
        ({"seed": -1}, ValueError, "seed must"),
        ({"time_limit": "1"}, TypeError, "time_limit must"),
        ({"time_limit": -1}, ValueError, "time_limit must"),
    ],
)
def test_bad_input_is_refused_by_the_name_of_its_argument(options, error, message):
    write(THREE, dict.fromkeys("abc", 1))
    with pytest.raises(error, match=message):
        select(**{"coverage": ".coverage", "junit": "junit.xml", **options})
