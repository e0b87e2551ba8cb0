"""Functions whose calls on one sequence differ."""

import random
import statistics
import time

import pytest

import every_solver
import seqmax
from seqmax.objectives import Callback, Relevance

WORTHS = [item / 30 for item in range(30)]


def truth(sequence):
    return sum(WORTHS[item] for item in sequence)


def measuring(calls, seed=0, **options):
    """The noise depends on the number of the call, so a resumed run meets the same."""

    def measure(sequence):
        value = truth(sequence) + random.Random(f"{seed} {len(calls)}").gauss(0, 0.4)
        calls.append((sequence, value))
        return value

    return Callback(measure, 30, **{"noisy": True, "ordered": False, **options})


@pytest.mark.parametrize(("budget", "fresh"), [(300, 30), (55, 10), (20, 10), (9, 4), (2, 1)])
def test_the_value_is_the_mean_of_the_last_calls_which_all_measure_the_answer(budget, fresh):
    calls = []
    result = seqmax.maximize(measuring(calls), 4, max_evaluations=budget, seed=0)
    sequences, values = zip(*calls[-fresh:], strict=True)
    assert len(calls) == result.evaluations == budget
    assert set(sequences) == {result.sequence}
    assert result.value == pytest.approx(statistics.mean(values))
    error = statistics.stdev(values) / fresh**0.5 if fresh > 1 else None
    assert result.standard_error == pytest.approx(error)


def test_the_true_value_is_mostly_within_two_standard_errors_and_near_the_best():
    runs = [seqmax.maximize(measuring([], s), 4, max_evaluations=150, seed=s) for s in range(60)]
    errors = [(run.value - truth(run.sequence)) / run.standard_error for run in runs]
    assert sum(abs(error) < 2 for error in errors) >= 50
    assert abs(statistics.mean(errors)) < 0.5
    assert statistics.mean(truth(run.sequence) for run in runs) > 0.88 * sum(WORTHS[-4:])


@pytest.mark.filterwarnings("error")
@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_no_solver_claims_anything_and_each_measures_afresh(solve):
    calls = []
    noisy = measuring(calls, properties=["prefix_submodular"])
    result = solve(noisy + Relevance([0.0] * 30), 1)
    assert (result.upper_bound, result.optimal, result.evaluations) == (None, False, len(calls))
    assert result.stop_reason != "optimal"
    assert {sequence for sequence, _ in calls[-10:]} == {result.sequence}
    assert "standard error" in str(result)


def test_exact_refuses_it():
    with pytest.raises(TypeError, match="neither noisy"):
        seqmax.exact(measuring([], properties=["prefix_submodular"]), 2)


@pytest.mark.parametrize("solve", [seqmax.maximize, seqmax.exact, seqmax.exhaustive])
def test_a_value_that_changes_without_the_cache_withdraws_the_proof(solve):
    options = {"cache": False, "properties": ["prefix_submodular"]}
    with pytest.warns(UserWarning, match="noisy=True"):
        result = solve(measuring([], noisy=False, **options), 1)
    assert (result.upper_bound, result.optimal) == (None, False)
    assert result.stop_reason != "optimal"
    assert solve(Callback(truth, 30, **options), 1).optimal


@pytest.mark.parametrize("stop", [1, 40, 95])
def test_an_interrupted_run_ends_as_a_whole_one_would(tmp_path, stop):
    class Interrupting(list):
        def append(self, call):
            if len(self) == stop and not hasattr(self, "has_raised"):
                self.has_raised = True
                raise KeyboardInterrupt
            super().append(call)

    calls, options = Interrupting(), {"max_evaluations": 100, "seed": 3}
    with pytest.raises(KeyboardInterrupt) as caught:
        seqmax.maximize(measuring(calls), 4, checkpoint=tmp_path / "run", **options)
    assert caught.value.partial_result.evaluations == stop
    resumed = seqmax.maximize(measuring(calls), 4, checkpoint=tmp_path / "run", **options)
    assert resumed == seqmax.maximize(measuring([]), 4, **options)
    assert resumed == seqmax.maximize(measuring(calls), 4, checkpoint=tmp_path / "run", **options)
    assert len(calls) == 100


def test_a_finished_run_goes_on_under_a_higher_limit(tmp_path):
    calls = []
    for budget in (50, 200):
        result = seqmax.maximize(
            measuring(calls), 4, max_evaluations=budget, checkpoint=tmp_path / "run", seed=0
        )
        assert len(calls) == result.evaluations == budget
        assert {sequence for sequence, _ in calls[-10:]} == {result.sequence}


def test_a_time_limit_leaves_time_to_measure_the_answer():
    def slow(sequence):
        time.sleep(0.002)
        return random.random()

    result = seqmax.maximize(Callback(slow, 30, noisy=True), 4, time_limit=1)
    assert result.stop_reason == "time_limit"
    assert result.standard_error is not None


def test_a_target_or_a_listener_ends_the_search_but_not_the_measuring():
    for options, reason in [({"target": 2}, "target"), ({"on_improve": bool}, "on_improve")]:
        result = seqmax.maximize(measuring([]), 4, seed=0, **options)
        assert (result.stop_reason, result.evaluations < 100) == (reason, True)
        assert result.standard_error is not None


def test_a_seed_replays_the_calls_on_several_threads():
    objective = Callback(lambda s: time.sleep(random.random() / 2000) or truth(s), 30, noisy=True)
    first, second = (
        seqmax.maximize(objective, 4, workers=3, max_evaluations=80, seed=0) for _ in range(2)
    )
    assert first.trace == second.trace
