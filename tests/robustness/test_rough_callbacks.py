import contextlib
import decimal
import fractions
import functools
import gc
import math
import threading
import traceback
import weakref

import numpy as np
import pytest

import every_solver
import instances
import seqmax
from seqmax.objectives import Callback, Graph

# At k = 1 the paper's budget is a few dozen iterations, which may never draw a given item.
thorough_gsemo = functools.partial(seqmax.gsemo, seed=0, iterations=1000)
each_solver = every_solver.each(every_solver.FOR_FUNCTIONS | {"gsemo": thorough_gsemo})


@pytest.mark.parametrize(
    "kind", [int, np.float32, np.int8, np.uint64, np.array, fractions.Fraction, decimal.Decimal]
)
def test_any_kind_of_real_number_may_be_returned(kind):
    def score_rows(rows):
        return [kind(int(total)) for total in rows.clip(0).sum(axis=1)]

    for objective in (Callback(lambda s: kind(sum(s)), 4), Callback(score_rows, 4, batched=True)):
        value = seqmax.maximize(objective, 2, seed=0).value
        assert (type(value), value) == (float, 5)


@each_solver
@pytest.mark.parametrize(
    "returned",
    [math.nan, math.inf, 10**400, None, "1.5", [1.0], np.ones(2), 1j, np.str_(1)],
    ids=lambda returned: repr(returned)[:20],
)
def test_a_return_that_is_no_number_is_an_error_that_shows_the_sequence(solve, returned):
    with pytest.raises(
        (ValueError, TypeError), match=r"function returned .* for \('b',\)"
    ) as caught:
        solve(lambda sequence: returned if sequence == ("b",) else 0, 1, items=["a", "b"])
    assert caught.value.partial_result.value == 0


@each_solver
@pytest.mark.parametrize(
    "function",
    [
        lambda rows: None,
        lambda rows: 1.0,
        lambda rows: np.zeros(len(rows) + 1),
        lambda rows: np.zeros(1),
        lambda rows: np.zeros((len(rows), 2)),
        lambda rows: ["1"] * len(rows),
        lambda rows: [None] * len(rows),
        lambda rows: np.full(len(rows), np.nan),
    ],
)
def test_a_bad_batch_is_an_error(solve, function):
    with pytest.raises((ValueError, TypeError), match="callback function"):
        solve(Callback(function, 20, batched=True), 3)


class Failing:
    """Raises its error at one call, and keeps what it returned before."""

    def __init__(self, error, at):
        self.error, self.at, self.returned = error, at, []

    def __call__(self, sequence):
        if len(self.returned) == self.at:
            raise self.error
        self.returned.append(len(sequence) + math.sin(sum(sequence)) / 2)
        return self.returned[-1]


@each_solver
@pytest.mark.parametrize(
    "kind", [KeyError, TypeError, StopIteration, KeyboardInterrupt, SystemExit]
)
def test_an_exception_arrives_unchanged_with_the_best_answer_so_far(solve, kind):
    function = Failing(kind("mine"), at=5)
    with pytest.raises(kind) as caught:
        solve(function, 1, items=12)
    assert caught.value is function.error
    assert traceback.extract_tb(caught.tb)[-1].name == "__call__"
    best = caught.value.partial_result
    assert (best.value, best.evaluations) == (max(function.returned), 5)
    assert best.stop_reason == ("interrupted" if kind is KeyboardInterrupt else "error")


@each_solver
def test_an_exception_at_the_first_call_has_no_answer(solve):
    with pytest.raises(KeyError) as caught:
        solve(Failing(KeyError(), at=0), 3, items=5)
    assert caught.value.partial_result is None


@pytest.mark.parametrize("solve", [seqmax.maximize, seqmax.omega, seqmax.sequence_greedy])
def test_an_exception_of_a_users_h_arrives_too(solve):
    graph = Graph(np.triu(np.ones((5, 5))), combine=lambda edges: 1 / (3 - len(edges)))
    with pytest.raises(ZeroDivisionError) as caught:
        solve(graph, 4)
    assert caught.value.partial_result.stop_reason == "error"


def test_an_exception_on_a_worker_thread_reaches_the_caller():
    def function(sequence):
        threading.Event().wait(0.001)
        if threading.current_thread() is not threading.main_thread():
            raise KeyError("on a worker")
        return len(sequence)

    with pytest.raises(KeyError, match="on a worker") as caught:
        seqmax.maximize(function, 5, items=50, workers=3, seed=0)
    assert caught.value.partial_result.stop_reason == "error"


@each_solver
def test_a_function_may_keep_and_change_its_argument(solve):
    kept, reused = [], np.empty(2000)

    def tidy(rows):
        return np.where(rows < 0, 0, np.sin(rows * np.arange(1, rows.shape[1] + 1))).sum(axis=1)

    def untidy(rows):
        reused[: len(rows)] = tidy(rows)
        rows[:] = 999
        kept.append(rows)
        return reused[: len(rows)]

    assert solve(Callback(untidy, 8, batched=True), 3) == solve(Callback(tidy, 8, batched=True), 3)
    assert all((rows == 999).all() for rows in kept)


@each_solver
def test_a_function_may_call_seqmax_again(solve):
    inner = instances.make("cascade", n=4, repeats=False).objective

    def completed(sequence):
        return solve(inner, 3, prefix=sequence).value + solve(len, 1, items=2).value * len(sequence)

    assert solve(completed, 1, items=4).value == max(completed((item,)) for item in range(4))


def test_an_inner_runs_exception_carries_the_outer_runs_answer():
    def function(sequence):
        return seqmax.greedy(Failing(KeyError(), at=2), 2, items=4).value if sequence else -7

    with pytest.raises(KeyError) as caught:
        seqmax.gsemo(function, 2, items=3, seed=0)
    assert caught.value.partial_result.value == -7


class Uncopyable:
    def __call__(self, sequence):
        return sum(sequence)

    def __reduce_ex__(self, protocol):
        raise AssertionError("the function was copied or pickled")


def test_the_function_is_never_copied_or_pickled(tmp_path):
    function = Uncopyable()
    searched = seqmax.maximize(function, 2, items=5, workers=2, checkpoint=tmp_path / "a")
    evolved = thorough_gsemo(function, 2, items=5, checkpoint=tmp_path / "b")
    assert searched.value == evolved.value == 7


@each_solver
def test_neither_a_result_nor_a_cycle_keeps_the_function_alive(solve):
    function = Failing(KeyError(), at=6)
    function.objective, alive = Callback(function, 9), weakref.ref(function)
    result = solve(function.objective, 0)
    with contextlib.suppress(KeyError):
        solve(function.objective, 3)
    del function
    gc.collect()
    assert alive() is None
    assert result.sequence == ()
