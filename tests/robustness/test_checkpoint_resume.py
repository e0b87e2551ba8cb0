"""However a run is stopped, resuming it ends as the uninterrupted run does."""

import functools
import itertools
import time

import pytest

import child_process
import instances
import seqmax
from seqmax.constraints import Before, Budget, Include, Spacing
from seqmax.objectives import Callback

RUNS = {
    "gsemo": functools.partial(seqmax.gsemo, seed=3, iterations=30_000),
    "maximize": functools.partial(seqmax.maximize, seed=3, max_evaluations=30_000),
    "workers": functools.partial(seqmax.maximize, seed=3, max_evaluations=30_000, workers=2),
}
each_run = pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)


@each_run
@pytest.mark.parametrize("kind", instances.KINDS)
def test_stopping_at_every_improvement_changes_nothing(tmp_path, run, kind):
    objective, rules = instances.make(kind, n=24).objective, instances.rules(len(kind), 24, 6)
    resume = functools.partial(run, objective, 6, checkpoint=tmp_path / "run", **rules)
    stops = 0
    while (result := resume(on_improve=lambda best: True)).stop_reason == "on_improve":
        stops += 1
    assert result == run(objective, 6, **rules) == resume()
    assert stops == len(result.history)
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


@each_run
@pytest.mark.parametrize("form", ["built-in", "callback"])
def test_stopping_under_constraints_changes_nothing(tmp_path, run, form):
    objective = instances.make("cyclic_sum", n=24).objective
    objective = Callback(objective, 24) if form == "callback" else objective
    groups = [item % 5 for item in range(24)]
    constraints = [
        Budget([1 + item % 7 for item in range(24)], 20),
        Spacing(groups, 3),
        Before(3, 1),
    ]
    constraints += [] if run.func is seqmax.gsemo else [Include([1, 3])]
    whole = functools.partial(run, objective, 6, constraints=constraints)
    resume = functools.partial(whole, checkpoint=tmp_path / "run")
    while (result := resume(on_improve=lambda best: True)).stop_reason == "on_improve":
        pass
    assert result == whole()


@each_run
@pytest.mark.parametrize("kind", instances.KINDS)
def test_stopping_by_the_clock_changes_nothing(tmp_path, run, kind):
    objective = instances.make(kind, n=40, stages=20).objective
    resume = functools.partial(run, objective, 10, checkpoint=tmp_path / "run")
    for step in range(8):
        resume(time_limit=0.0005 * step)
    assert resume() == run(objective, 10)


@pytest.mark.parametrize("kind", instances.KINDS)
@pytest.mark.parametrize("name", RUNS)
def test_a_budget_can_be_raised_step_by_step(tmp_path, name, kind):
    objective, run = instances.make(kind, n=24).objective, RUNS[name]
    limit = "iterations" if name == "gsemo" else "max_evaluations"
    for budget in (1, 7, 50, 333, 1000, 2500, 9000, 30_000):
        result = run(objective, 6, checkpoint=tmp_path / "run", **{limit: budget})
    assert result == run(objective, 6)


@pytest.mark.parametrize(
    ("kind", "flavour", "n", "k", "seed"),
    [("dag_sum", "holes", 40, 8, 234), ("coverage", "plain", 6, 4, 34)],
)
def test_a_stop_in_the_middle_of_a_step_changes_nothing(tmp_path, kind, flavour, n, k, seed):
    objective = instances.make(kind, flavour, n=n, stages=2 * k, seed=seed).objective
    options = {"seed": seed, "max_evaluations": 3000, **instances.rules(seed, n, k)}
    resume = functools.partial(
        seqmax.maximize, objective, k, checkpoint=tmp_path / "run", **options
    )
    while (result := resume(on_improve=lambda best: True)).stop_reason == "on_improve":
        pass
    assert result == seqmax.maximize(objective, k, **options)


def test_the_default_amount_of_work_is_the_same_after_a_stop(tmp_path):
    run = functools.partial(
        seqmax.maximize, instances.make("cyclic_sum", n=40).objective, 10, seed=0
    )
    whole = run()
    run(checkpoint=tmp_path / "run", max_evaluations=whole.evaluations // 2)
    assert run(checkpoint=tmp_path / "run") == whole
    assert whole.stop_reason == "work_limit"


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.parametrize("options", [{}, {"cache": False}, {"batched": True}, {"reorder": sorted}])
def test_a_callback_that_keeps_failing_loses_no_work(tmp_path, name, options):
    built_in, calls = instances.make("cyclic_sum", n=12).objective, itertools.count(1)
    function = built_in.evaluate if "batched" in options else built_in
    run = functools.partial(
        RUNS[name], **{"iterations" if name == "gsemo" else "max_evaluations": 900}
    )

    def flaky(argument):
        if next(calls) % 23 == 0:
            raise ConnectionError
        return function(argument)

    failures = 0
    for _ in range(500):
        try:
            result = run(Callback(flaky, 12, **options), 4, checkpoint=tmp_path / "run")
            break
        except ConnectionError:
            failures += 1
    assert failures
    assert result == run(Callback(function, 12, **options), 4)


KILLED_RUN = """
import sys, time, instances, seqmax
graph = instances.make("cyclic_sum", n=12).objective

def slow(sequence):
    time.sleep(0.01)
    return graph(sequence)

solver, limit, path = sys.argv[1:]
getattr(seqmax, solver)(slow, 5, items=12, seed=3, checkpoint=path, **{limit: 3000})
"""


@pytest.mark.parametrize(
    ("solver", "limit"), [("gsemo", "iterations"), ("maximize", "max_evaluations")]
)
def test_a_killed_run_resumes_from_its_periodic_save(tmp_path, solver, limit):
    path, graph = tmp_path / "run", instances.make("cyclic_sum", n=12).objective
    for _ in range(2):
        with child_process.started(KILLED_RUN, solver, limit, path) as child:
            versions = set()
            while len(versions) < 3:
                assert child.poll() is None
                versions.add(path.read_bytes() if path.exists() else None)
                time.sleep(0.02)
    calls = []

    def function(sequence):
        calls.append(sequence)
        return graph(sequence)

    run = functools.partial(getattr(seqmax, solver), function, 5, items=12, seed=3, **{limit: 3000})
    resumed = run(checkpoint=path)
    assert len(calls) < resumed.evaluations
    assert resumed == run()


@pytest.mark.parametrize("solve", [seqmax.gsemo, seqmax.maximize])
def test_a_run_without_a_seed_resumes_with_the_one_it_drew(tmp_path, solve):
    objective, path = instances.make("tasks").objective, tmp_path / "run"
    first = solve(objective, 4, checkpoint=path, on_improve=lambda best: len(best.sequence) > 1)
    assert solve(objective, 4, checkpoint=str(path)) == solve(objective, 4, seed=first.seed)
