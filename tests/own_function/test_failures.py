"""Functions that raise, or return NaN."""

import ctypes
import functools
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import every_solver
import seqmax
from seqmax.objectives import Callback

COMPILED = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_int32), ctypes.c_size_t)


def on_threads(*arguments, **options):
    with ThreadPoolExecutor(2) as pool:
        return seqmax.maximize(*arguments, executor=pool, workers=2, **options)


SOLVERS = [seqmax.maximize, on_threads, seqmax.gsemo, seqmax.greedy, seqmax.exhaustive]


def fragile(sequence):
    if 5 in sequence:
        raise OSError("the simulator crashed")
    return math.nan if 4 in sequence else float(sum(sequence))


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("is_compiled", [False, True])
def test_skipped_calls_have_no_value_and_one_warning_counts_them(solve, is_compiled):
    calls = []

    def function(sequence):
        calls.append(sequence)
        return fragile(sequence)

    form = COMPILED(lambda items, length: function(items[:length])) if is_compiled else function
    with pytest.warns(UserWarning, match="skipped") as caught:
        result = solve(Callback(form, 6, on_error="skip"), 2)
    failures = sum(bool({4, 5} & set(call)) for call in calls)
    assert (result.value, result.evaluations) == (5, len(calls))
    assert [str(warning.message).split()[1] for warning in caught] == [str(failures)]
    assert caught[0].filename == __file__


def test_a_batch_that_raises_has_no_values_and_a_nan_costs_only_its_row():
    def batch(rows):
        if (rows == 5).any() and rows.shape[1] == 2:
            raise OSError
        return [math.nan if 4 in row else row[row >= 0].sum() for row in rows]

    with pytest.warns(UserWarning, match="skipped 6 calls"):
        result = seqmax.greedy(Callback(batch, 6, batched=True, on_error="skip"), 2)
    assert result.sequence == (5,)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("on_error", ["raise", "skip"])
def test_a_function_that_always_fails_raises_its_error(solve, on_error):
    with pytest.raises(ZeroDivisionError) as caught:
        solve(Callback(lambda sequence: 1 / 0, 4, on_error=on_error), 2)
    assert caught.value.partial_result is None


@pytest.mark.filterwarnings("error")
@every_solver.each({**every_solver.FOR_FUNCTIONS, "threads": on_threads})
def test_a_function_that_raises_only_on_the_empty_sequence_just_works(solve):
    result = solve(lambda sequence: -min(sequence) + len(sequence), 2, items=5)
    assert result.value == 2


@pytest.mark.parametrize("solve", [seqmax.exact, functools.partial(seqmax.maximize, seed=0)])
def test_a_missing_value_for_the_empty_sequence_does_not_spoil_a_proof(solve):
    objective = Callback(lambda s: sum(s) + 0 * max(s), 6, properties=["prefix_submodular"])
    result = solve(objective, 3)
    assert (result.value, result.optimal) == (12, True)


def test_outside_a_run_a_failure_is_raised():
    with pytest.raises(OSError, match="crashed"):
        Callback(fragile, 6, on_error="skip")([5])


def test_neither_ctrl_c_nor_a_wrong_type_is_skipped():
    def interrupted(sequence):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        seqmax.maximize(Callback(interrupted, 4, on_error="skip"), 2)
    with pytest.raises(TypeError, match="returned 'high'"):
        seqmax.maximize(Callback(lambda sequence: "high", 4, on_error="skip"), 2)


def test_a_function_that_may_fail_gets_no_bound():
    objective = Callback(sum, 6, on_error="skip", properties=["prefix_submodular"])
    assert seqmax.maximize(objective, 2).upper_bound is None
    with pytest.raises(ValueError, match="on_error must be 'raise' or 'skip', not 'ignore'"):
        Callback(sum, 6, on_error="ignore")
