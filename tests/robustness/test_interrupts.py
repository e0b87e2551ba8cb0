"""How soon a run stops is counted here, and timed in the benchmark `interrupts`."""

import itertools
import json
import signal
import sys
import time

import pytest

import child_process
import every_solver
import instances
import long_runs
import seqmax

INTERRUPTED_RUNS = """
import json, signal, long_runs
signal.signal(signal.SIGINT, signal.default_int_handler)
for name, run in long_runs.runs().items():
    try:
        print(name)
        run(time_limit=30)
        print("not interrupted")
    except KeyboardInterrupt as interrupt:
        best = interrupt.partial_result
        print(json.dumps(best and [best.stop_reason, best.value, run.args[0](best.sequence)]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_one_run_after_another_with_the_best_answer_so_far():
    answered = 0
    with child_process.started(INTERRUPTED_RUNS) as child:
        for name in long_runs.runs():
            assert child.stdout.readline().strip() == name
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            answer = json.loads(child.stdout.readline())
            # On a very busy machine the signal can come before anything is scored.
            if answer is not None:
                reason, value, true_value = answer
                assert (reason, value) == ("interrupted", true_value), name
                answered += 1
        assert child.wait(60) == 0
    assert answered >= len(long_runs.runs()) - 2


@every_solver.each(every_solver.ALL)
def test_an_interrupt_during_set_up_has_no_answer_yet(solve):
    def interrupting():
        raise KeyboardInterrupt
        yield

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(instances.make("dag_sum").objective, 3, exclude=interrupting())
    assert caught.value.partial_result is None


@pytest.mark.parametrize("name", long_runs.runs())
def test_a_time_limit_stops_every_kind_of_run(name):
    run, started = long_runs.runs()[name], time.perf_counter()
    result = run(time_limit=0.1)
    assert 0.1 <= result.seconds <= time.perf_counter() - started
    assert result.stop_reason == "time_limit"
    instances.assert_valid(result, *run.args)


@pytest.mark.parametrize(
    "name", [name for name in long_runs.runs() if name.startswith(("maximize", "gsemo"))]
)
def test_little_work_is_done_once_a_run_should_stop(name):
    """The same look at the clock also takes Ctrl-C."""
    run, seen = long_runs.runs()[name], []

    def outlast_the_limit(result):
        if result.sequence and not seen:
            seen.append(result.evaluations)
            time.sleep(max(0, 0.55 - result.seconds))

    result = run(time_limit=0.5, on_improve=outlast_the_limit)
    is_slow = "callback" in name or "costly" in name
    assert result.stop_reason == "time_limit"
    assert result.evaluations - (seen or [0])[0] <= (500 if is_slow else 20_000)


@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_a_function_is_not_called_after_ctrl_c(solve):
    calls = itertools.count(1)

    def function(sequence):
        if next(calls) == 200:
            signal.raise_signal(signal.SIGINT)
        return hash(sequence) % 10**9

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(function, 3, items=100)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert next(calls) == 201


@every_solver.each(every_solver.ALL)
def test_a_time_limit_of_zero_still_gives_an_answer(solve):
    graph = instances.make("dag_sum", n=40).objective
    instances.assert_valid(solve(graph, 4, prefix=[3], time_limit=0), graph, 4, prefix=[3])


@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_the_time_limit_counts_the_set_up(solve):
    def slowly_listed():
        time.sleep(0.06)
        yield from range(30)

    result = solve(len, 3, items=slowly_listed(), time_limit=0.05)
    assert (result.stop_reason, result.evaluations) == ("time_limit", 1)
    assert result.seconds >= 0.06


def test_a_baselines_result_does_not_depend_on_how_slow_the_function_is():
    def slow(sequence):
        time.sleep(0.25 * (sequence == (1,)))
        return sum(sequence)

    for solve in (seqmax.exhaustive, seqmax.greedy):
        assert solve(slow, 2, items=5) == solve(sum, 2, items=5)
