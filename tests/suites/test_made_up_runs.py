"""The command on data files that are written here, against brute force."""

import itertools
import sqlite3
import sys
from pathlib import Path

import numpy as np
import pytest

import seqmax
from made_up_suites import THREE, write
from seqmax.constraints import Budget
from seqmax.objectives import Coverage

INPUTS = [".coverage", "--junit", "junit.xml"]


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names(answer):
    return [test.removeprefix("t.py::") for test in answer["sequence"]]


@pytest.mark.parametrize("seed", range(12))
def test_the_choice_and_its_order_are_the_best(solve, seed):
    rng = np.random.default_rng(seed)
    lines = {test: {int(n) for n in rng.integers(1, 15, 5)} for test in "abcdefghi"}
    times = {test: int(rng.integers(6)) / 10 for test in lines}
    write({test: {"x.py": own} for test, own in lines.items()}, times)
    forced = ["a"] * (seed % 3 == 0)

    def covered(tests):
        return len(set().union(*map(lines.get, tests)))

    def time(tests):
        return round(sum(map(times.get, tests)), 9)

    def waiting(order):
        ends = range(1, len(order) + 1)
        return sum(
            time(order[:end]) * (covered(order[:end]) - covered(order[: end - 1])) for end in ends
        )

    subsets = [s for n in range(10) for s in itertools.combinations(lines, n) if {*forced} <= {*s}]
    for budget in (0.5, 0.8, 99, None):
        options = ["--budget", budget] * (budget is not None) + ["--include", "t.py::a"] * len(
            forced
        )
        answer, _ = solve(*INPUTS, *options, "--smallest")
        chosen, whole = names(answer), names(solve(*INPUTS, *options)[0])
        # Without the flag the same tests lead, and then no other fits.
        assert whole[: len(chosen)] == chosen
        assert time(whole) <= (budget or time(chosen))
        assert not budget or all(time([*whole, test]) > budget for test in {*lines} - {*whole})
        most = max(covered(s) for s in subsets if budget is None or time(s) <= budget)
        assert answer["value"] == covered(chosen) == most == answer["upper_bound"]
        assert answer["optimal"]
        assert time(chosen) <= (budget or 99)
        if most == covered(lines):
            assert time(chosen) == min(time(s) for s in subsets if covered(s) == most)
        assert {*forced} <= {*chosen}
        assert all(covered({*chosen} - {test}) < most for test in {*chosen} - {*forced})
        assert waiting(chosen) == pytest.approx(min(map(waiting, itertools.permutations(chosen))))


@pytest.mark.parametrize("seed", range(8))
def test_the_rest_of_the_budget_covers_the_lines_again_and_again(seed):
    rng = np.random.default_rng(seed)
    lines = {
        f"t{at}": {int(n) for n in rng.integers(1, 12, rng.integers(1, 7))} for at in range(40)
    }
    times = dict(zip(lines, rng.random(40).tolist(), strict=True))
    write({test: {"x.py": own} for test, own in lines.items()}, times)
    first, whole = (
        [test[6:] for test in seqmax.suites.select(*INPUTS[::2], 9, smallest=flag).sequence]
        for flag in (True, False)
    )
    expected, covered = list(first), set()
    while fit := [
        t for t in lines if t not in expected and sum(map(times.get, [*expected, t])) <= 9
    ]:
        covered = covered if any(lines[test] - covered for test in fit) else set()
        expected.append(max(fit, key=lambda test: len(lines[test] - covered) / times[test]))
        covered |= lines[expected[-1]]
    assert whole == first + [test for test in lines if test in expected[len(first) :]]


def test_a_budget_is_a_share_of_the_whole_suite_and_without_a_report_a_number_of_tests(solve):
    write(THREE, {"a": 3, "b": 2, "c": 1, "no_lines": 4})
    answer, _ = solve(*INPUTS, "--budget", "30%", "--plot", "curve.svg")
    assert (answer["budgets"], answer["value"]) == ([[3, 3]], 3)
    assert all(label in Path("curve.svg").read_text() for label in ("greedy", "own order"))
    assert names(solve(".coverage", "--budget", 1)[0]) == ["a"]
    assert "Covered 5 lines (100.0%) with 3 tests.\n" in solve(".coverage", as_json=False)[0]


def test_the_text_says_what_greedy_would_have_covered(solve):
    write({"a": {"x.py": [1, 2]}, "b": {"x.py": range(3, 13)}}, {"a": 1, "b": 10})
    assert solve(*INPUTS, "--budget", 10, as_json=False)[0].splitlines()[2:] == [
        "position  new lines  covered  seconds  test",
        "       1         10    83.3%   10.000  t.py::b",
        "",
        "Covered 10 lines (83.3%) with 1 test in 10.000 s, of 10.000 s allowed.",
        "The gap is 0% (proved optimal).",
        "Greedy would have covered 2 lines (16.6%) with 1 test in 1.000 s.",
    ]


@pytest.mark.parametrize("root", ["", "{here}/", "/builds/job/", "C:\\job\\"])
@pytest.mark.parametrize(
    ("only", "expected"),
    [
        ("pkg/x.py", "a"),
        ("./pkg/sub", "b"),
        ("pkg/", "ab"),
        ("y.py", "c"),
        ("{here}/pkg/x.py", "a"),
    ],
)
def test_only_finds_a_file_however_either_side_names_it(solve, root, only, expected):
    root, only = root.format(here=Path.cwd()), only.format(here=Path.cwd())
    mark = "\\" if "\\" in root else "/"
    moved = {
        t: {root + f.replace("/", mark): n for f, n in own.items()} for t, own in THREE.items()
    }
    write(moved, dict.fromkeys("abc", 1))
    answer, told = solve(*INPUTS, "--only", only, "README.md")
    assert names(answer) == [*expected]
    assert "left out: README.md" in told


@pytest.mark.parametrize("budget", [[], ["--budget", 2]])
def test_without_any_time_to_search_the_choice_is_still_as_good_as_greedys(solve, budget):
    write(
        {f"t{at}": {"x.py": [at + 1, (at + 1) % 5 + 1]} for at in range(5)},
        {f"t{at}": 1 for at in range(5)},
    )
    answer, _ = solve(*INPUTS, *budget, "--time-limit", 0)
    assert answer["value"] == answer["greedy"]["lines"] == (4 if budget else 5)


def test_only_does_not_take_another_file_here_for_the_measured_one(solve):
    write(THREE, dict.fromkeys("abc", 1))
    for folder in map(Path, ("pkg", "tools/pkg")):
        folder.mkdir(parents=True)
        (folder / "x.py").touch()
    assert "not measured" in solve(*INPUTS, "--only", "tools/pkg/x.py")[1]


def test_of_several_reports_the_slowest_run_counts_whatever_their_prefixes(solve):
    write(THREE, {"a": 1, "b": 5})
    cases = (f'<testcase classname="ci.t" name="{test}" time="2"/>' for test in "abc")
    Path("more.xml").write_text(f"<testsuite>{''.join(cases)}</testsuite>")
    assert solve(*INPUTS, "more.xml")[0]["duration"] == 2 + 5 + 2


def test_a_file_under_two_names_counts_once(solve):
    write({"a": {"x.py": [1, 2]}, "b": {str(Path("x.py").resolve()): [2, 3]}}, {"a": 1, "b": 1})
    assert solve(*INPUTS)[0]["value"] == 3


def test_a_test_without_a_duration_gets_the_mean_and_is_reported(solve):
    write(THREE, {"a": 1, "b": 3, "c": ""})
    answer, told = solve(*INPUTS)
    assert (answer["untimed"], answer["duration"]) == (["t.py::c"], 6)
    assert "no duration for 1 of the tests" in told
    with pytest.warns(UserWarning, match="t.py::c"):
        assert Coverage.from_coveragepy(".coverage", junit="junit.xml").durations.tolist() == [
            1,
            3,
            2,
        ]


def test_a_test_that_ran_no_line_can_be_included_and_others_excluded(solve):
    write(THREE, {"a": 1, "b": 1, "c": 1, "smoke": 1})
    answer, _ = solve(*INPUTS, "--include", "t.py::smoke", "--exclude", "t.py::b")
    assert (names(answer), answer["value"]) == (["a", "c", "smoke"], 4)
    assert solve(*INPUTS, "--exclude", "t.py::smoke")[0]["value"] == 5


def test_an_empty_choice_comes_with_a_warning(solve):
    write(THREE, dict.fromkeys("abc", 1))
    answer, told = solve(*INPUTS, "--budget", 0, "--ids", "ids.txt", "--plot", "curve.png")
    assert (answer["sequence"], answer["gap"], Path("ids.txt").read_text()) == ([], 0, "")
    assert "pytest runs all" in told


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing"], "missing: No such file"),
        (["junit.xml"], "not coverage.py's data file"),
        ([".coverage", "--junit", ".coverage"], "not a junit report"),
        ([*INPUTS, "--budget", "ten%"], "a share such as 10%"),
        ([".coverage", "--budget", "2s"], "it needs the durations of --junit"),
        ([*INPUTS, "--budget", 1, "--include", "t.py"], "--include cost 3, but --budget is 1"),
        ([*INPUTS, "--include", "t.py::aa"], "did you mean 't.py::a'"),
        ([*INPUTS, "--include", "t.py::a", "--exclude", "t.py"], "both --include and --exclude"),
        ([*INPUTS, "--only", "x.py"], "could be pkg/sub/x.py or pkg/x.py"),
        ([*INPUTS, "--ids", "junit.xml"], "would be overwritten"),
    ],
)
def test_bad_arguments_are_refused_in_one_line(solve, arguments, message):
    write(THREE, dict.fromkeys("abc", 1))
    assert message in solve(*arguments, status=2)[1]


@pytest.mark.parametrize(
    ("context", "times", "message"),
    [
        ("", dict.fromkeys("abc", 1), "which test ran which line; make it with: pytest --cov"),
        ("t.{}", dict.fromkeys("abc", 1), "--cov-context=test"),
        ("t.py::{}|run", {"a": 1, "other": 1}, "Make both in one run: pytest"),
        ("t.py::{}|run", {"a": 1, "b": "nan", "c": 1}, "the time of b is 'nan'"),
    ],
)
def test_inputs_of_the_wrong_kind_get_told_what_to_run(solve, context, times, message):
    write(THREE, times, context)
    assert message in solve(*INPUTS, status=2)[1]


def test_another_database_is_left_as_it_is(solve):
    sqlite3.connect("other.db").execute("create table own (x)").connection.close()
    before = Path("other.db").read_bytes()
    assert "not coverage.py's" in solve("other.db", status=2)[1]
    assert Path("other.db").read_bytes() == before


def test_the_missing_extra_is_named_with_its_command(solve, monkeypatch):
    monkeypatch.setitem(sys.modules, "coverage", None)
    assert 'pip install "seqmax[coverage]"' in solve(".coverage", status=2)[1]


@pytest.mark.parametrize(
    ("budget", "optimum", "greedy_by_horizon"),
    [(0.1, 1822, 1211.9), (0.25, 2230, 1667.6), (0.5, 2565, 2006.7), (1, 2923, 2353.8)],
)
def test_the_choice_in_a_real_suite_is_within_a_few_lines_of_the_proved_optimum(
    solve, data, budget, optimum, greedy_by_horizon
):
    data, junit = (data / "markdown-tests" / name for name in ("coverage.sqlite", "junit.xml"))
    answer, _ = solve(data, "--junit", junit, "--budget", budget)
    assert (answer["suite"]["tests"], answer["suite"]["lines"]) == (1135, 3032)
    # The first local optimum is 13 to 28 lines short, and greedy 38 to 90.
    least = optimum - 5
    assert least <= answer["value"] <= optimum <= answer["upper_bound"] < 1.01 * optimum
    lines = Coverage.from_coveragepy(data, junit=junit)
    most = seqmax.maximize(lines, constraints=[Budget(lines.durations, budget)], seed=0)
    assert least <= most.value <= optimum
    early = seqmax.maximize(Coverage.from_coveragepy(data, junit=junit, horizon=budget), seed=0)
    assert early.value > greedy_by_horizon + 0.05
    assert early.gap < 0.1


def test_data_that_has_only_the_first_test_of_each_line_is_pointed_out(solve):
    lines = {name: {"x.py": [line]} for line, name in enumerate("abcdefghij", 1)}
    write(lines, dict.fromkeys(lines, 1))
    assert "COVERAGE_CORE=ctrace" in solve(*INPUTS)[1]
