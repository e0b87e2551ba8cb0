import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import seqmax
from seqmax.experiments import Solver, Study, run
from seqmax.experiments._estimate import Estimate
from seqmax.experiments._record import Record
from seqmax.experiments._runner import plan
from small_study import draw, study, untimed


@pytest.fixture(scope="module")
def serial():
    return untimed(run(study(), workers=1))


def test_solvers_share_an_instance_that_is_drawn_once_and_their_seeds_replay():
    drawn = []

    def generate(degree, rng):
        drawn.append(draw(degree, rng))
        return drawn[-1]

    runs = run(study(generate=generate, settings=[4]), workers=1)
    assert len(drawn) == 3
    assert list(runs.instance) == [0, 0, 1, 1, 2, 2]
    for (objective, k), (_, own) in zip(drawn, runs.groupby("instance"), strict=True):
        replayed = seqmax.gsemo(objective, k, iterations=40, seed=int(own.seed.iloc[0]))
        assert list(own.value) == [replayed.value, seqmax.greedy(objective, k).value]
        assert own.evaluations.iloc[0] == replayed.evaluations


def test_a_run_depends_on_its_identity_alone(serial):
    solvers = {"gsemo": study().solvers["gsemo"]}
    part = run(study(settings=[4], solvers=solvers, instances=2), workers=1)
    same = serial.query("setting == 4 and solver == 'gsemo' and instance < 2")
    assert_frame_equal(untimed(part), same.reset_index(drop=True))
    assert serial.seed.nunique() == serial.query("solver == 'greedy'").value.nunique() == 6
    assert not set(run(study(seed=1), workers=1).value) & set(serial.value)


@pytest.mark.parametrize(("same_draws", "distinct"), [(False, 6), (True, 3)])
def test_settings_share_random_numbers_only_on_request(same_draws, distinct):
    asked = study(generate=lambda _, rng: draw(3, rng), same_draws=same_draws)
    assert run(asked, workers=1).query("solver == 'greedy'").value.nunique() == distinct


def test_local_workers_take_lambdas_that_print_and_match_a_serial_run(serial):
    asked = study(generate=lambda degree, rng: print("noise") or draw(degree, rng))
    assert_frame_equal(untimed(run(asked, workers=2)), serial)


@pytest.mark.parametrize(
    "pool", [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(1, get_context("spawn"))]
)
def test_any_executor_matches_a_serial_run(serial, pool):
    with pool() as executor:
        assert_frame_equal(untimed(run(study(), executor=executor)), serial)


def test_a_worker_gets_a_study_once_and_not_with_each_run():
    class Counting(ProcessPoolExecutor):
        copies = 0

        def submit(self, function, *arguments):
            self.copies += any(isinstance(argument, Study) for argument in arguments)
            return super().submit(function, *arguments)

    with Counting(1, get_context("spawn")) as executor:
        assert len(run(study(instances=25), executor=executor).dropna(subset="value")) == 100
    assert executor.copies == 1


def test_a_failing_run_is_recorded_and_the_others_go_on():
    def generate(degree, rng):
        return draw(8 // degree, rng)

    solvers = {"none": lambda objective, k: None, "greedy": seqmax.greedy}
    with pytest.warns(RuntimeWarning, match="3 of 4 runs failed.*ZeroDivisionError"):
        runs = run(
            study(generate=generate, settings=[0, 2], solvers=solvers, instances=1), workers=1
        )
    assert list(runs.value.notna()) == list(runs.error.isna()) == [False, False, False, True]
    assert "in generate" in runs.error[0]
    assert "must return a Result or a sequence" in runs.error[2]


def test_a_crashing_worker_costs_only_its_run():
    solvers = {"crash": lambda objective, k: os._exit(7), "greedy": seqmax.greedy}
    with pytest.warns(RuntimeWarning, match="2 of 4 runs failed.*exit code 7"):
        runs = run(study(solvers=solvers, instances=1), workers=2)
    assert list(runs.value.notna()) == [False, True, False, True]


def test_a_study_that_workers_cannot_take_is_refused():
    class Unloadable:
        def __reduce__(self):
            return int, ("x",)

    with pytest.raises(TypeError, match="workers=1"):
        run(study(parameters={"lock": threading.Lock()}), workers=2)
    with pytest.raises(OSError, match=r"could not load.*invalid literal"):
        run(study(parameters={"x": Unloadable()}), workers=2)


def test_a_solver_may_return_a_plain_sequence_of_at_most_k_items():
    def generate(k, rng):
        return seqmax.objectives.Callback(lambda s: len("".join(s)), ["a", "bb", "ccc"]), k

    asked = study(generate=generate, settings=[2, 1], solvers={"own": lambda f, k: ["ccc", "a"]})
    with pytest.warns(RuntimeWarning, match="returned 2 items, but k is 1"):
        runs = run(asked, workers=1)
    assert (runs.value[0], runs.indices[0]) == (4, (2, 0))


def test_options_are_untimed_and_waiting_is_not_cpu_time():
    def options(objective, k):
        time.sleep(0.3)
        return {"length": k - 1}

    def solver(objective, k, length):
        time.sleep(0.25)
        return range(length)

    asked = study(solvers={"own": Solver(solver, options=options)}, settings=[2], instances=1)
    start = time.perf_counter()
    row = run(asked, workers=1).iloc[0]
    assert row.indices == (0, 1)
    assert row.cpu_seconds < 0.25 <= row.seconds <= time.perf_counter() - start - 0.3


def test_history_is_kept_for_the_chosen_settings_only():
    runs = run(study(solvers={"gsemo": Solver(seqmax.gsemo, history=[4])}), workers=1)
    assert list(runs.history.notna()) == [False] * 3 + [True] * 3
    assert runs.history[5][-1][0] == runs.value[5]


def test_all_studies_and_settings_advance_by_the_same_share():
    jobs = plan([study(instances=100), study(name="short", instances=10)], {})
    first = {(job.study, job.setting, job.instance) for job in jobs[: len(jobs) // 2]}
    halves = [("small", 50), ("short", 5)]
    assert first == {(name, d, i) for name, half in halves for d in (2, 4) for i in range(half)}


def test_the_estimate_weighs_runs_by_how_long_their_kind_takes():
    estimate = Estimate(plan([study(settings=[2], instances=10)], {}), [])
    estimate.add(Record("small", 2, 0, "gsemo", 1.0, seconds=9.0))
    for instance in range(10):
        estimate.add(Record("small", 2, instance, "greedy", 1.0, seconds=1.0))
    assert estimate.share_done() == pytest.approx(0.19)


def test_the_bar_is_silent_when_piped_unless_asked_for(capsys):
    run(study(), workers=1)
    assert capsys.readouterr().err == ""
    run(study(), workers=1, progress=True)
    assert "00:00 left, 12/12 runs" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("name", 3),
        ("generate", None),
        ("settings", "abc"),
        ("settings", []),
        ("settings", [1, 1.0]),
        ("settings", [{"n": 3}]),
        ("settings", [np.nan]),
        ("solvers", [seqmax.greedy]),
        ("solvers", {"a": "greedy"}),
        ("solvers", {}),
        ("instances", 0),
        ("seed", -1),
    ],
)
def test_a_bad_study_is_refused_by_argument(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name}"):
        study(**{name: value})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"studies": [study(), study()]}, "two studies are named"),
        ({"studies": "small"}, "studies must be"),
        ({"workers": 0}, "workers"),
        ({"executor": object()}, "executor must be"),
        ({"workers": 2, "executor": ThreadPoolExecutor(1)}, "only one of"),
    ],
)
def test_a_bad_call_is_refused(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(**{"studies": study(), **arguments})
