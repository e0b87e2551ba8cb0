"""A run depends on nothing around it, and disturbs nothing."""

import functools
import multiprocessing
import pickle
import random
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import child_process
import every_solver
import instances
import seqmax
from seqmax import objectives
from seqmax.constraints import Budget, Quota

LABELLED_RUNS = """
import sys, every_solver, instances, seqmax
weights = instances.make("dag_sum", "ties", n=12).weights
graph = seqmax.objectives.Graph(weights, items=[f"item {i}" for i in range(12)])
rules = {"exclude": {"item 1", "item 5", "item 7"}, "prefix": ["item 3"]}
for solve in every_solver.ALL.values():
    print(solve(graph, 4, **rules).front)
for name, solve in every_solver.SEEDED.items():
    result = solve(lambda s: graph(s), 4, items=graph.items, checkpoint=sys.argv[1] + name, **rules)
    print(result.front, result.evaluations)
"""


def test_answers_and_checkpoints_do_not_depend_on_the_hash_seed(tmp_path):
    first, fresh, resumed = (
        child_process.output(LABELLED_RUNS, tmp_path / files, PYTHONHASHSEED=seed)
        for seed, files in [("1", "a"), ("2", "b"), ("3", "a")]
    )
    assert first == fresh == resumed
    assert len(first.splitlines()) == 10


def test_no_global_state_is_touched():
    def state():
        legacy = np.random.get_state()  # noqa: NPY002
        return random.getstate(), legacy[1].tolist(), legacy[2:], signal.getsignal(signal.SIGINT)

    before, graph = state(), instances.make("dag_sum").objective
    for solve in (*every_solver.ALL.values(), seqmax.gsemo, seqmax.maximize):
        solve(graph, 3)
    assert state() == before


@pytest.mark.parametrize("wrapped", [False, True])
def test_threads_may_share_one_objective(wrapped):
    graph = instances.make("dag_coverage", n=12).objective
    objective = objectives.Callback(graph, 12) if wrapped else graph
    solvers = [*(every_solver.FOR_FUNCTIONS if wrapped else every_solver.ALL).values()] * 2
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda solve: solve(objective, 3), solvers))
    assert together == [solve(objective, 3) for solve in solvers]


@pytest.mark.parametrize("solve", [seqmax.gsemo, seqmax.maximize])
def test_python_threads_run_during_a_native_search(solve):
    graph, counted = objectives.Graph(np.random.default_rng(0).random((200, 200))), [0]
    running, done = threading.Event(), threading.Event()

    def count():
        running.wait()
        while not done.wait(0.001):
            counted[0] += 1

    thread = threading.Thread(target=count)
    thread.start()
    running.set()
    solve(graph, 30, time_limit=0.4)
    done.set()
    thread.join()
    # A run that held the GIL would let the thread in only at its 10 looks for a signal.
    assert counted[0] > 20


def test_another_thread_may_change_the_arrays_during_a_run():
    probability = np.random.default_rng(0).random((9, 30, 20)) / 5
    objective, done = objectives.Tasks(probability), threading.Event()
    expected = seqmax.gsemo(objective, 5, seed=0, iterations=500_000)

    def spoil():
        probability[:] = np.nan
        done.set()

    def start_spoiling(best):
        if not best.sequence:
            threading.Thread(target=spoil).start()
            done.wait()

    assert (
        seqmax.gsemo(objective, 5, seed=0, iterations=500_000, on_improve=start_spoiling)
        == expected
    )


def test_spawned_processes_give_the_same_results_and_return_partial_ones():
    solve = functools.partial(seqmax.maximize, k=3, seed=0)
    problems = [instances.make(kind).objective for kind in instances.KINDS]
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(solve, problems)) == list(map(solve, problems))
        error = pool.submit(solve, sum, items=["text"]).exception()
    assert isinstance(error, TypeError)
    assert error.partial_result.sequence == ()


EXIT_DURING_A_RUN = """
import sys, threading, time, seqmax
called = threading.Event()
def function(sequence):
    called.set()
    time.sleep(0.001)
    return hash(sequence) % 1000
class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.1)
lingering = Lingering()
options = {"items": 50, "time_limit": 60, "workers": int(sys.argv[1])}
threading.Thread(target=seqmax.maximize, args=(function, 9), kwargs=options, daemon=True).start()
called.wait()
print("leaving")
"""


@pytest.mark.parametrize("workers", [1, 2])
def test_python_exits_cleanly_while_a_daemon_thread_is_in_a_callback(workers):
    assert child_process.output(EXIT_DURING_A_RUN, workers) == "leaving\n"


def through_odd_addresses(value):
    """As Dask sends it: each array becomes a view of one message, wherever it lies in that."""
    buffers = []
    pickled = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    shifted = [memoryview(b"\0" + bytes(buffer.raw()))[1:] for buffer in buffers]
    return pickle.loads(pickled, buffers=shifted)


@pytest.mark.parametrize("kind", instances.KINDS)
def test_a_problem_whose_arrays_arrive_unaligned_gives_the_same_answer(kind):
    rules = [Budget(np.arange(8.0), 9), Quota(np.arange(8) % 3, at_most=1)]
    problem = {"objective": instances.make(kind).objective, "k": 3, "constraints": rules}
    assert seqmax.exact(**through_odd_addresses(problem)) == seqmax.exact(**problem)
