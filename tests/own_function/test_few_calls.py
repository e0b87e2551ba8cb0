"""What `maximize` does with a function's first calls."""

import math
import random
import statistics

import numpy as np
import pytest

import every_solver
import rules
import seqmax
from seqmax.constraints import Before, MinLength
from seqmax.objectives import Callback, Relevance

WORTHS = np.random.default_rng(0).random(80).tolist()


def discounted(sequence):
    return sum(WORTHS[item] * 0.85**position for position, item in enumerate(sequence))


def recorded(function, calls):
    return lambda sequence: calls.append(sequence) or function(sequence)


def test_two_hundred_calls_beat_a_random_search_with_a_hundred_times_as_many():
    rng = random.Random(0)
    at_random = max(discounted(rng.sample(range(80), 8)) for _ in range(20_000))
    runs = (seqmax.maximize(discounted, 8, items=80, max_evaluations=200, seed=s) for s in range(5))
    assert statistics.mean(run.value for run in runs) > at_random


def test_the_first_sequences_are_of_full_length_and_random_under_a_least_length():
    calls = []
    objective = Callback(recorded(discounted, calls), 80, repeats=True)
    seqmax.maximize(objective, 8, constraints=[MinLength(6)], max_evaluations=4, seed=0)
    assert [len(set(sequence)) > 5 for sequence in calls[1:]] == [True] * 3


@pytest.mark.parametrize("constraints", [[], [MinLength(8)]])
@pytest.mark.parametrize("noisy", [False, True])
def test_the_search_goes_on_from_initial(constraints, noisy):
    calls, initial = [], tuple(np.argsort(WORTHS)[-8:].tolist())
    objective = Callback(recorded(discounted, calls), 80, noisy=noisy)
    options = {"constraints": constraints, "max_evaluations": 40, "seed": 0}
    seqmax.maximize(objective, 8, initial=initial, **options)
    assert initial in calls[:3]
    assert statistics.mean(len(set(initial) & set(sequence)) for sequence in calls[2:12]) > 4


def test_without_effort_initial_is_improved_and_no_greedy_is_run():
    calls, initial = [], tuple(np.argsort(WORTHS)[-8:].tolist())
    result = seqmax.maximize(recorded(discounted, calls), 8, items=80, initial=initial, effort=0)
    assert result.sequence == initial[::-1]
    assert min(map(len, calls[1:])) >= 7


@pytest.mark.parametrize("seed", range(40))
def test_every_call_obeys_the_constraints_and_none_is_repeated(seed):
    rng, calls = np.random.default_rng(seed), []
    mix, is_ordered = rules.mix(rng, 12, 5), seed % 3 > 0
    objective = Callback(recorded(len, calls), 12, repeats=seed % 2 == 0, ordered=is_ordered)
    options = {"constraints": [rule.constraint for rule in mix], "max_evaluations": 120}
    try:
        result = seqmax.maximize(objective, 5, exclude=[3], seed=0, **options)
    except seqmax.InfeasibleError:
        assert calls == []
        return
    assert all(rules.obeys(mix, sequence) and 3 not in sequence for sequence in calls)
    assert len({s if is_ordered else tuple(sorted(s)) for s in calls}) == result.evaluations


def test_a_function_with_values_for_short_sequences_only_is_searched_among_those():
    def short_only(sequence):
        return discounted(sequence) if 0 < len(sequence) <= 3 else -math.inf

    result = seqmax.maximize(short_only, 20, items=80, max_evaluations=300, seed=0)
    assert result.value > 0.9 * discounted(np.argsort(WORTHS)[:-4:-1])


@pytest.mark.parametrize(("factor", "offset"), [(1e-300, 0), (1e300, 0), (1, 1e9), (5e307, -1e308)])
def test_the_scale_of_the_values_does_not_matter(factor, offset):
    def scaled(sequence):
        return 2 * (offset / 2 + factor / 2 * discounted(sequence))

    result = seqmax.maximize(scaled, 8, items=80, max_evaluations=300, seed=0)
    assert discounted(result.sequence) > 0.95 * discounted(np.argsort(WORTHS)[:-9:-1])


def test_a_time_limit_does_not_make_the_course_depend_on_the_clock():
    options = {"items": 80, "time_limit": 30, "max_evaluations": 4000, "seed": 1}
    assert seqmax.maximize(discounted, 8, **options) == seqmax.maximize(discounted, 8, **options)


def test_the_trace_has_each_call_with_its_value():
    calls = []
    objective = 2 * Callback(recorded(discounted, calls), 80)
    result = seqmax.maximize(objective, 8, max_evaluations=50, seed=0)
    assert result.trace == tuple(enumerate((2 * discounted(call) for call in calls), 1))


@every_solver.each(every_solver.FOR_FUNCTIONS)
@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.parametrize("options", [{}, {"prefix": [5]}, {"constraints": [Before(4, 1)]}])
def test_a_function_of_sets_sees_no_set_twice(solve, repeats, options):
    calls = []
    function = recorded(lambda chosen: sum(sorted(WORTHS[item] for item in chosen)), calls)
    result = solve(Callback(function, 7, ordered=False, repeats=repeats), 3, **options)
    assert len({tuple(sorted(call)) for call in calls}) == len(calls) == result.evaluations
    best = seqmax.exhaustive(Callback(function, 7, repeats=repeats), 3, **options)
    assert result.value == best.value


def test_nor_does_it_in_a_sum_that_minds_the_order():
    calls = []
    bonus = Callback(
        recorded(lambda chosen: 5.0 * ({0, 1} <= set(chosen)), calls), 7, ordered=False
    )
    objective = bonus + Relevance(WORTHS[:7], discount=[3, 2, 1])
    result = seqmax.maximize(objective, 3, constraints=[Before(1, 0)], seed=0)
    assert len(set(map(frozenset, calls))) == len(calls)
    assert {0, 1} <= set(result.sequence)


def test_a_set_has_no_order_to_give():
    with pytest.raises(ValueError, match="reorder cannot go with ordered=False"):
        Callback(len, 3, ordered=False, reorder=sorted)
