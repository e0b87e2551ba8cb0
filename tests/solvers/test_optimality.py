"""Bounds and proofs against brute force over all sequences in all orders."""

import pytest

import instances
import naive
import seqmax

SIZES = [(1, 3), (3, 5), (5, 4), (6, 1), (7, 3), (7, 4), (9, 2)]


def small_problems(kind, flavour):
    for seed, (n, k) in enumerate(SIZES):
        objective = instances.make(kind, flavour, n=n, stages=k + seed % 2, seed=seed).objective
        rules = instances.rules([seed, instances.FLAVOURS.index(flavour), len(kind)], n, k)
        yield objective, k, rules, naive.optimum(objective, k, **rules)


def assert_honest(result, best):
    assert result.upper_bound >= best - 2e-12 * abs(best)
    assert result.value <= best
    if result.stop_reason == "optimal":
        assert result.optimal


@pytest.mark.parametrize("flavour", instances.FLAVOURS)
@pytest.mark.parametrize("kind", instances.KINDS)
def test_exact_and_exhaustive_find_the_optimum(kind, flavour):
    for objective, k, rules, best in small_problems(kind, flavour):
        for solver in (seqmax.exact, seqmax.exhaustive):
            result = solver(objective, k, **rules)
            instances.assert_valid(result, objective, k, **rules)
            assert_honest(result, best)
            assert (result.optimal, result.gap, result.stop_reason) == (True, 0, "optimal")


@pytest.mark.parametrize("flavour", instances.FLAVOURS)
@pytest.mark.parametrize("kind", instances.KINDS)
def test_no_bound_is_below_the_optimum_wherever_the_run_stops(kind, flavour):
    for objective, k, rules, best in small_problems(kind, flavour):
        results = [
            seqmax.exact(objective, k, time_limit=0, **rules),
            seqmax.maximize(objective, k, seed=0, time_limit=0, **rules),
            seqmax.maximize(objective, k, seed=0, target=best / 2, **rules),
            seqmax.maximize(objective, k, seed=0, **rules),
            *(
                seqmax.maximize(objective, k, seed=0, max_evaluations=most, **rules)
                for most in (1, 10, 40, 150, 600)
            ),
        ]
        for result in results:
            instances.assert_valid(result, objective, k, **rules)
            assert_honest(result, best)
