"""Plain, batched and compiled callbacks, the cache, `reorder` and declared properties."""

import ctypes
import gc
import math
import shutil
import subprocess
import sys
import zlib

import numpy as np
import pytest

import instances
import naive
import seqmax
from seqmax.objectives import Callback

COMPILED = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_int32), ctypes.c_size_t)
SOLVERS = {
    "gsemo": lambda *a, **k: seqmax.gsemo(*a, seed=1, iterations=3000, **k),
    "maximize": lambda *a, **k: seqmax.maximize(*a, seed=1, max_evaluations=1500, **k),
    "greedy": seqmax.greedy,
    "generalized_greedy": seqmax.generalized_greedy,
    "exhaustive": seqmax.exhaustive,
}
every_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)


def rugged(sequence):
    """No structure at all: ties, negative values and infeasible sequences."""
    code = zlib.crc32(repr(tuple(sequence)).encode())
    return -math.inf if code % 7 == 0 else float(code % 41 - 30 + 3 * len(sequence))


def batched(function):
    return lambda rows: [function(tuple(row[row >= 0].tolist())) for row in rows]


def found(result):
    """A batch may hold candidates that turn out stale, so the evaluations differ."""
    return result.front, [(step.value, step.iterations) for step in result.history]


@every_solver
@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.parametrize("function", [rugged, instances.make("tasks").formula])
def test_batched_and_compiled_callbacks_equal_the_plain_one(solve, function, repeats):
    plain, as_batch, compiled = (
        solve(Callback(form, 8, repeats=repeats, batched=is_batched), 4, exclude=[2])
        for form, is_batched in [
            (function, False),
            (batched(function), True),
            (COMPILED(lambda items, length: function(items[:length])), False),
        ]
    )
    assert compiled == plain
    if solve is SOLVERS["maximize"]:
        # Its model proposes several rows at once, so it meets the sequences in another order.
        assert as_batch.value == plain.value
    else:
        assert as_batch.front == plain.front
    if solve is SOLVERS["gsemo"]:
        assert found(as_batch) == found(plain)


def test_a_numba_cfunc_equals_the_plain_function():
    numba = pytest.importorskip("numba")

    @numba.cfunc("float64(CPointer(int32), uintp)")
    def compiled(items, length):
        total = 0.0
        for position in range(length):
            total += (items[position] * 7 + position * 3) % 11
        return total

    def plain(items):
        return sum((item * 7 + position * 3) % 11 for position, item in enumerate(items))

    assert seqmax.gsemo(compiled, 4, items=9, seed=0) == seqmax.gsemo(plain, 4, items=9, seed=0)


def test_a_compiled_function_runs_without_the_gil():
    numba = pytest.importorskip("numba")
    holds_gil = ctypes.CFUNCTYPE(ctypes.c_int)(("PyGILState_Check", ctypes.pythonapi))
    compiled = numba.cfunc("float64(CPointer(int32), uintp)")(lambda items, length: holds_gil())
    assert ctypes.pythonapi.PyGILState_Check() == 1
    assert [solve(compiled, 2, items=4).value for solve in SOLVERS.values()] == [0] * len(SOLVERS)


def test_a_compiled_function_with_another_signature_is_refused():
    with pytest.raises(TypeError, match="signature"):
        Callback(ctypes.CFUNCTYPE(ctypes.c_float, ctypes.c_int)(float), 3)
    with pytest.raises(ValueError, match="null pointer"):
        Callback(COMPILED(), 3)


def test_a_batched_callback_gets_many_rows_a_call():
    sizes = []

    def count(rows):
        sizes.append(len(rows))
        return (rows + 1) @ np.cos(np.arange(rows.shape[1]))

    result = seqmax.gsemo(Callback(count, 60, batched=True), 5, seed=0)
    assert sum(sizes) == result.evaluations
    assert np.mean(sizes) > 10


@pytest.mark.parametrize("kind", instances.KINDS)
def test_gsemo_takes_the_same_course_natively_and_through_a_callback(kind):
    objective = instances.make(kind).objective
    reorder = objective._native().best_order if getattr(objective, "acyclic", False) else None
    wrapped = Callback(objective, 8, repeats=objective.repeats, reorder=reorder)
    assert found(SOLVERS["gsemo"](wrapped, 4)) == found(SOLVERS["gsemo"](objective, 4))


@every_solver
@pytest.mark.parametrize("is_batched", [False, True])
def test_the_function_never_sees_a_sequence_twice(solve, is_batched):
    seen = []

    def function(sequence):
        seen.append(sequence)
        return rugged(sequence)

    result = solve(
        Callback(batched(function) if is_batched else function, 7, batched=is_batched), 4
    )
    assert len(seen) == len(set(seen)) == result.evaluations


@pytest.mark.filterwarnings("ignore:the function gave")
@pytest.mark.parametrize("name", ["gsemo", "maximize"])
def test_without_the_cache_a_noisy_function_is_asked_again(name):
    rng, seen = np.random.default_rng(0), []

    def noisy(sequence):
        seen.append(sequence)
        return sum(sequence) + rng.normal(0, 0.01)

    result = SOLVERS[name](Callback(noisy, 5, cache=False), 2)
    assert sorted(result.sequence) == [3, 4]
    assert result.evaluations == len(seen) > len(set(seen))
    assert not result.optimal


@every_solver
@pytest.mark.parametrize("seed", range(6))
def test_a_function_need_not_be_monotone_feasible_or_zero_when_empty(solve, seed):
    objective, rules = Callback(rugged, 6, repeats=seed % 2 == 0), instances.rules(seed, 6, 3)
    result = solve(objective, 3, **rules)
    instances.assert_valid(result, objective, 3, **rules)
    if solve in (SOLVERS["maximize"], seqmax.exhaustive):
        assert result.value == naive.optimum(objective, 3, **rules)


@every_solver
def test_with_nothing_feasible_the_value_is_minus_infinity(solve):
    result = solve(lambda sequence: -math.inf, 2, items=3)
    assert (result.value, result.gap, result.optimal) == (-math.inf, None, False)
    assert result.to_dict()["value"] is None


@pytest.mark.parametrize("name", ["gsemo", "maximize", "exhaustive"])
def test_with_reorder_the_answer_is_the_best_set_in_that_order(name):
    labels, seen = list("abcdef"), []

    def function(sequence):
        seen.append(sequence)
        return rugged(sorted(sequence)) + 50 * len(sequence)

    objective = Callback(function, labels, reorder=lambda items: sorted(items, reverse=True))
    result = SOLVERS[name](objective, 3)
    assert list(result.sequence) == sorted(result.sequence, reverse=True)
    assert result.value == naive.optimum(objective, 3)


def test_a_reorder_that_changes_the_items_is_refused():
    with pytest.raises(ValueError, match="reorder must return the items it gets"):
        seqmax.gsemo(Callback(len, 4, reorder=lambda items: items[1:]), 3, seed=0)


def test_a_callback_has_no_bound_unless_a_property_gives_one():
    function = instances.make("tasks_unstaged", n=30).formula
    for properties in [(), ["prefix_monotone", "suffix_monotone"]]:
        objective = Callback(function, 30, properties=properties)
        result = SOLVERS["maximize"](objective, 4)
        assert (result.upper_bound, result.gap, result.optimal) == (None, None, False)
        with pytest.raises(TypeError, match="exact needs a bound"):
            seqmax.exact(objective, 4)


@pytest.mark.parametrize("kind", ["tasks_unstaged", "coverage_discounted"])
@pytest.mark.parametrize("flavour", ["plain", "ties", "holes"])
def test_declared_properties_give_valid_bounds(kind, flavour):
    for seed in range(12):
        formula = instances.make(kind, flavour, n=6, seed=seed).formula
        # A cost for each item keeps the function submodular, but no longer monotone.
        cost, offset = [(0, 0), (0.15, -2), (0, 3)][seed % 3]
        monotone = ["suffix_monotone"] * (cost == 0 and kind == "tasks_unstaged")
        objective = Callback(
            lambda s, f=formula, cost=cost, offset=offset: f(s) - cost * len(s) + offset,
            6,
            repeats=seed % 2 == 0,
            properties=["prefix_submodular", *monotone],
        )
        rules = instances.rules(seed, 6, 3)
        best = naive.optimum(objective, 3, **rules)
        assert seqmax.exact(objective, 3, **rules).value == pytest.approx(best, rel=1e-11)
        for most in (25, 40, 60, None):
            bound = seqmax.maximize(objective, 3, seed=0, max_evaluations=most, **rules).upper_bound
            assert (bound is None and most) or bound >= best - 1e-11


@pytest.mark.parametrize("seed", range(10))
def test_checked_properties_count_only_up_to_the_length_that_was_checked(seed):
    def value(sequence):
        penalty = sum(len(sequence) - 1 - at for at, item in enumerate(sequence) if item == 0)
        return sum((3, 2, 3)[item] for item in sequence) - penalty

    report = seqmax.check(Callback(value, 3, repeats=True), 3, max_length=4)
    declared = Callback(value, 3, repeats=True, properties=report.properties)
    best = seqmax.maximize(declared, 3, seed=seed)
    assert (best.value, best.upper_bound) == (9, 9)


def test_a_check_that_stopped_short_of_k_proves_nothing():
    def value(sequence):
        return len(sequence) + 10 * (sequence == (2, 1, 0, 3))

    properties = seqmax.check(Callback(value, 6), 2, max_length=2).properties
    assert "prefix_submodular" in properties
    declared = Callback(value, 6, properties=properties)
    assert seqmax.maximize(declared, 4, seed=0, max_evaluations=40).upper_bound is None


@every_solver
@pytest.mark.parametrize("kind", [ctypes.CFUNCTYPE, ctypes.PYFUNCTYPE])
def test_an_exception_in_a_ctypes_callback_ends_the_run(solve, kind):
    pointer = kind(COMPILED._restype_, *COMPILED._argtypes_)(lambda _, length: 1 / (2 - length))
    hook = sys.unraisablehook
    with pytest.raises(ZeroDivisionError) as caught:
        solve(Callback(pointer, 8), 4)
    assert caught.value.partial_result.value in (0.5, 1)
    del caught
    gc.collect()
    assert sys.unraisablehook is hook


def test_an_exception_in_a_numba_cfunc_ends_the_run():
    numba = pytest.importorskip("numba")
    signature = numba.float64(numba.types.CPointer(numba.int32), numba.uintp)
    function = numba.cfunc(signature)(lambda _, length: 1 / (2 - np.int64(length)))
    with pytest.raises(ZeroDivisionError):
        seqmax.maximize(Callback(function, 8), 4, seed=0)


@pytest.mark.parametrize(("library", "holds_gil"), [(ctypes.CDLL, 0), (ctypes.PyDLL, 1)])
def test_only_a_pydll_function_runs_with_the_gil(tmp_path, library, holds_gil):
    if not shutil.which("cc") or sys.platform != "linux":
        pytest.skip("needs Linux and a C compiler")
    source = "int PyGILState_Check(void); double f(int *i, long n) { return PyGILState_Check(); }"
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", tmp_path / "f.so"]
    subprocess.run(command, input=source.encode(), check=True)
    function = library(tmp_path / "f.so").f
    function.restype, function.argtypes = COMPILED._restype_, COMPILED._argtypes_
    assert seqmax.maximize(Callback(function, 3), 2, seed=0).value == holds_gil
