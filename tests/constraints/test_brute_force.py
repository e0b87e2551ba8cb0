"""Random mixes of constraints, on every objective, against all sequences in all orders."""

import functools
import itertools

import numpy as np
import pytest

import instances
import rules
import seqmax
from seqmax.objectives import Callback

SIZES = [(3, 3), (4, 4), (5, 3), (5, 5), (6, 4), (7, 3)]
MIXES = 36


def problems(kind):
    """Each is an objective, k, rules, the solvers' options, and the feasible sequences."""
    for seed in range(MIXES):
        rng = np.random.default_rng([seed, instances.KINDS.index(kind)])
        (n, k), flavour = SIZES[seed % len(SIZES)], rng.choice(["plain", *instances.FLAVOURS])
        objective = instances.make(kind, flavour, n=n, stages=k, seed=seed).objective
        mix, start = rules.mix(rng, n, k), instances.rules(rng, n, k) if seed % 2 else {}
        options = {"constraints": [rule.constraint for rule in mix], **start}
        yield objective, k, mix, options, rules.feasible(objective, k, mix, **start)


def assert_sound(result, objective, k, feasible, best):
    instances.assert_valid(result, objective, k)
    assert {result.sequence, *(sequence for sequence, _ in result.front)} <= set(feasible)
    assert result.upper_bound is None or result.upper_bound >= best - 2e-12 * abs(best)
    if result.optimal:
        assert result.value == pytest.approx(best, rel=2e-12, abs=0)


@pytest.mark.parametrize("kind", instances.KINDS)
def test_searches_find_the_optimum_or_that_nothing_is_feasible(kind):
    maximize, infeasible = functools.partial(seqmax.maximize, seed=0), 0
    for objective, k, _, options, feasible in problems(kind):
        if not feasible:
            infeasible += 1
            for solve in (seqmax.exact, seqmax.exhaustive, maximize):
                with pytest.raises(seqmax.InfeasibleError, match=r"clash|cannot be met"):
                    solve(objective, k, **options)
            continue
        values = rules.values(objective, feasible)
        for solve in (seqmax.exact, maximize, seqmax.exhaustive):
            result = solve(objective, k, **options)
            assert_sound(result, objective, k, feasible, values.max())
            assert result.optimal
        # The enumeration's front has the best value of every length.
        lengths = np.array([len(sequence) for sequence in feasible])
        for length in set(lengths):
            reached = max(value for sequence, value in result.front if len(sequence) <= length)
            assert reached == pytest.approx(values[lengths <= length].max(), rel=2e-12, abs=0)
        for limit in ({"time_limit": 0}, *({"max_evaluations": most} for most in (1, 12, 60))):
            result = maximize(objective, k, **options, **limit)
            assert_sound(result, objective, k, feasible, values.max())
    assert 0 < infeasible < MIXES / 2


@pytest.mark.parametrize("kind", instances.KINDS)
def test_the_other_solvers_obey_each_constraint_or_refuse_it_by_name(kind):
    gsemo = functools.partial(seqmax.gsemo, seed=0, iterations=300)
    for objective, k, mix, options, feasible in problems(kind):
        for solve in (seqmax.greedy, seqmax.generalized_greedy, gsemo) if feasible else ():
            demanding = [
                repr(rule.constraint)
                for rule in mix
                if rule.asks_for_items or not rule.holds(options.get("prefix", ()))
            ]
            try:
                result = solve(objective, k, **options)
            except ValueError as error:
                result = error
            if isinstance(result, ValueError):
                assert any(name in str(result) for name in demanding)
            else:
                assert_sound(
                    result, objective, k, feasible, rules.values(objective, feasible).max()
                )


@pytest.mark.parametrize("form", ["plain", "batched", "reorder", "declared"])
def test_a_callback_gets_the_optimum_and_sees_only_what_it_may(form):
    kind = "dag_sum" if form == "reorder" else "coverage" if form == "declared" else "tasks"
    for built_in, k, mix, options, feasible in problems(kind):
        seen = []

        def function(sequence, built_in=built_in, seen=seen):
            seen.append(sequence)
            return built_in(sequence)

        def batched(rows, function=function):
            return [function(tuple(row[row >= 0].tolist())) for row in rows]

        def reorder(sequence, built_in=built_in):
            return max(itertools.permutations(sequence), key=built_in)

        settings = {
            "batched": {"batched": True},
            "reorder": {"reorder": reorder},
            "declared": {"properties": ["prefix_submodular"]},
        }.get(form, {})
        callback = Callback(
            batched if form == "batched" else function,
            built_in.items,
            repeats=built_in.repeats,
            **settings,
        )
        solvers = [functools.partial(seqmax.maximize, seed=0), seqmax.exhaustive]
        for solve in [*solvers, *[seqmax.exact] * (form == "declared")] if feasible else ():
            result, best = solve(callback, k, **options), rules.values(built_in, feasible).max()
            assert_sound(result, built_in, k, feasible, best)
            assert result.value == pytest.approx(best, rel=2e-12, abs=0)
        # Only a bound asks about starts that are not feasible yet, and never about dear ones.
        budgets = [rule for rule in mix if repr(rule.constraint).startswith("Budget")]
        assert all(rules.obeys(budgets if form == "declared" else mix, s) for s in seen)
