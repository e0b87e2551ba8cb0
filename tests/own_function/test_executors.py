"""`maximize` on threads, processes and a Dask cluster."""

import math
import os
import random
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import distributed
import pytest

import rules
import seqmax
from seqmax.objectives import Callback, Relevance


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
        return
    is_threads = request.param == "threads"
    with (
        ThreadPoolExecutor(2)
        if is_threads
        else ProcessPoolExecutor(2, get_context("spawn")) as pool
    ):
        yield pool


def test_a_lambda_with_awkward_failures_is_solved_on_any_executor(executor):
    class AwkwardError(Exception):
        def __init__(self, code, text):
            super().__init__(f"{code}: {text}")

    def function(letters):
        if "f" in letters:
            raise AwkwardError(7, "no licence")
        return sum(map(ord, letters))

    objective = Callback(function, list("abcdef"), ordered=False, on_error="skip")
    with pytest.warns(UserWarning, match="skipped 6 calls.*7: no licence"):
        result = seqmax.maximize(objective, 2, executor=executor, workers=2)
    assert (result.sequence, result.stop_reason) == (("d", "e"), "exhausted")
    assert result.evaluations == 1 + 6 + math.comb(6, 2)


def test_dask_calls_a_noisy_function_anew_each_time(client):
    objective = Callback(lambda _: random.random(), 9, noisy=True)
    result = seqmax.maximize(objective, 2, executor=client, workers=2, max_evaluations=30)
    assert len({value for _, value in result.trace}) == 30


def dying_once(marker):
    def function(sequence):
        with open(marker, "a") as file:
            file.write("x")
        if os.path.getsize(marker) >= 12 and not os.path.exists(f"{marker}.died"):
            os.mkdir(f"{marker}.died")
            os._exit(1)
        return sum(sequence)

    return function


def test_a_dask_worker_that_dies_costs_nothing(client, tmp_path):
    options = {"executor": client, "workers": 2, "max_evaluations": 25}
    result = seqmax.maximize(dying_once(str(tmp_path / "calls")), 3, items=30, **options)
    assert (tmp_path / "calls.died").exists()
    assert result.evaluations == 25


def test_a_pool_that_breaks_loses_no_finished_call(tmp_path):
    function = dying_once(str(tmp_path / "calls"))
    options = {"items": 30, "max_evaluations": 25, "checkpoint": tmp_path / "run"}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, pytest.raises(BrokenExecutor) as end:
        seqmax.maximize(function, 3, executor=pool, **options)
    assert end.value.partial_result.evaluations == 11
    with ThreadPoolExecutor(1) as pool:
        result = seqmax.maximize(function, 3, executor=pool, **options)
    assert result.trace[:11] == end.value.partial_result.trace
    assert (result.evaluations, (tmp_path / "calls").stat().st_size) == (25, 26)


def test_a_slow_call_holds_up_no_other_and_the_workers_are_the_most_at_once():
    started, running, most, others_are_done = [], set(), [], threading.Event()

    def function(sequence):
        started.append(sequence)
        running.add(sequence)
        most.append(len(running))
        if len(started) == 40:
            others_are_done.set()
        assert others_are_done.wait(30) if sequence == started[0] else not time.sleep(0.002)
        running.remove(sequence)
        return sum(sequence)

    with ThreadPoolExecutor(8) as pool:
        result = seqmax.maximize(
            function, 3, items=30, executor=pool, workers=3, max_evaluations=40
        )
    assert (result.evaluations, len(set(started)), max(most)) == (40, 40, 3)


@pytest.mark.parametrize("is_interrupted", [False, True])
def test_a_stop_keeps_the_finished_calls_and_waits_for_no_other(is_interrupted):
    values, lock, is_over = [], threading.Lock(), threading.Event()

    def function(sequence):
        with lock:
            if is_quick := len(values) < 3:
                values.append(len(values))
            value = len(values)
        return value if is_quick else is_over.wait(30)

    def interrupt(_):
        time.sleep(0.3)
        raise KeyboardInterrupt

    options = {"on_improve": interrupt} if is_interrupted else {"time_limit": 0.5}
    with ThreadPoolExecutor(5) as pool:
        try:
            result = seqmax.maximize(function, 3, items=30, executor=pool, workers=5, **options)
        except KeyboardInterrupt as error:
            result = error.partial_result
        is_over.set()
    assert (result.evaluations, result.value) == (3, 3)


def test_every_option_of_a_problem_holds_on_an_executor():
    calls, mix = [], [rules.budget([1, 2, 3, 1, 2, 3, 1], 6), rules.include([1])]
    function = Callback(lambda s: calls.append(s) or -len(s) / 10, 7, ordered=False)
    objective = function + Relevance(range(7), discount=[1, 0.9, 0.8, 0.7])
    options = {"constraints": [rule.constraint for rule in mix], "prefix": [0], "exclude": [4]}
    with ThreadPoolExecutor(2) as pool:
        result = seqmax.maximize(objective, 4, executor=pool, workers=2, **options)
    assert all(rules.obeys(mix, call) and call[0] == 0 and 4 not in call for call in calls)
    best = seqmax.exhaustive(objective, 4, **options)
    assert (result.sequence, result.front, result.budgets) == (
        best.sequence,
        best.front,
        best.budgets,
    )


def test_what_cannot_run_on_an_executor_is_named():
    with pytest.raises(TypeError, match="executor must be a concurrent"):
        seqmax.maximize(len, 2, items=3, executor=4)
    lock = threading.Lock()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        with pytest.raises(ValueError, match="executor is for your own function"):
            seqmax.maximize(Relevance([1, 2]), 1, executor=pool)
        with pytest.raises(TypeError, match="executor cannot send the function"):
            seqmax.maximize(lambda _: lock.locked(), 2, items=3, executor=pool)
