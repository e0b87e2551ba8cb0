"""No shortcut, instruction set or way of calling a function may change what a seed gives."""

import numpy as np
import pytest

import instances
import seqmax
from seqmax import _native
from seqmax._solvers import gsemo as gsemo_module
from seqmax.constraints import Before, Budget, Quota, Spacing

# (n, k, iterations): tiny and stagnant, middling, long and saturated, and many items.
SIZES = [(2, 3, 500), (7, 4, 4000), (30, 6, 8000), (40, 35, 4000)]


def assert_shortcuts_change_nothing(monkeypatch, objective, k, **options):
    quick = seqmax.gsemo(objective, k, **options)
    with monkeypatch.context() as patch:
        patch.setattr(gsemo_module, "_SHORTCUTS", False)
        literal = seqmax.gsemo(objective, k, **options)
    assert quick == literal
    assert quick.iterations == options["iterations"]
    return quick


@pytest.mark.parametrize("flavour", instances.FLAVOURS)
@pytest.mark.parametrize("kind", instances.KINDS)
def test_gsemo_is_the_same_with_shortcuts_on_and_off(monkeypatch, kind, flavour):
    for step, (n, k, iterations) in enumerate(SIZES):
        seed = step + 4 * instances.FLAVOURS.index(flavour) + 40 * instances.KINDS.index(kind)
        objective = instances.make(kind, flavour, n=n, stages=2 * k, seed=seed).objective
        rules = instances.rules(seed, n, k)
        cap = k if seed % 3 == 0 else None
        quick = assert_shortcuts_change_nothing(
            monkeypatch, objective, k, seed=seed, iterations=iterations, max_length=cap, **rules
        )
        instances.assert_valid(quick, objective, k, **rules)


@pytest.mark.parametrize("kind", instances.KINDS)
def test_shortcuts_hold_for_thousands_of_items(monkeypatch, kind):
    objective = instances.make(kind, n=2100, stages=8).objective
    assert_shortcuts_change_nothing(monkeypatch, objective, 4, seed=0, iterations=60_000)


def limits(kind, n, seed):
    rng = np.random.default_rng(seed)
    return {
        "quota": [Quota(rng.integers(4, size=n), at_most=2)],
        "real costs": [Budget(rng.random(n), 2.5)],
        "whole costs": [Budget(rng.integers(5, size=n), 9)],
        "two budgets": [Budget(costs, 2.5) for costs in rng.random((2, n))],
        "budget and rules": [
            Budget(rng.random(n), 2.5),
            Before(3, 1),
            Spacing(np.arange(n) % 5, 2),
        ],
    }[kind]


@pytest.mark.parametrize("flavour", ["plain", "near_ties"])
@pytest.mark.parametrize(
    "limit", ["quota", "real costs", "whole costs", "two budgets", "budget and rules"]
)
@pytest.mark.parametrize("kind", instances.KINDS)
def test_shortcuts_hold_under_constraints(monkeypatch, kind, limit, flavour):
    objective = instances.make(kind, flavour, n=60, stages=12).objective
    options = {"constraints": limits(limit, 60, len(kind)), "seed": 1, "iterations": 25_000}
    assert_shortcuts_change_nothing(monkeypatch, objective, 12, **options)


@pytest.fixture
def on_each_instruction_set():
    if len(_native.instruction_sets()) < 2:
        pytest.skip("this machine has one instruction set, so there is nothing to compare")

    def results(solve):
        for name in _native.instruction_sets():
            assert _native.use_instruction_set(name)
            yield solve()

    yield results
    _native.use_instruction_set(_native.instruction_sets()[0])


@pytest.mark.parametrize("flavour", ["plain", "near_ties", "huge", "wide"])
@pytest.mark.parametrize("kind", instances.KINDS)
def test_each_instruction_set_gives_the_same_result(on_each_instruction_set, kind, flavour):
    def solve():
        objective = instances.make(kind, flavour, n=25).objective
        return (
            seqmax.gsemo(objective, 6, seed=1, iterations=10_000),
            seqmax.maximize(objective, 6, seed=1, max_evaluations=3000),
        )

    first, *others = on_each_instruction_set(solve)
    assert all(other == first for other in others)
