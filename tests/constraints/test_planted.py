"""Problems that were made from an answer must get one, and counting must refute at once."""

import numpy as np
import pytest

import seqmax
from seqmax.constraints import At, Before, Budget, Include, MinLength, Quota, Requires, Spacing
from seqmax.objectives import Relevance, Transitions


def solve(n, k, rules):
    scores = Relevance(np.random.default_rng(0).random(n))
    return list(seqmax.maximize(scores, k, constraints=rules, seed=0, effort=0).sequence)


@pytest.mark.parametrize("seed", range(20))
def test_tight_budgets_and_quotas_are_met(seed):
    rng = np.random.default_rng(seed)
    costs = np.round(100 * rng.dirichlet(np.ones(4), 400).T * rng.uniform(0.8, 1.2, 400))
    groups = rng.integers(8, size=400)
    planted = rng.choice(np.argsort(costs.sum(0), kind="stable")[:50], 40, replace=False)
    limits, least = np.floor(1.01 * costs[:, planted].sum(1)), np.bincount(groups[planted])
    quota = Quota(groups, at_least=dict(enumerate(least.tolist())))
    found = solve(400, 40, [*map(Budget, costs, limits), quota])
    assert (costs[:, found].sum(1) <= limits).all()
    assert (np.bincount(groups[found]) >= least).all()


def pins_of(seed, length, count):
    rng = np.random.default_rng(seed)
    items, places = rng.permutation(100).tolist(), rng.permutation(length)[:count].tolist()
    return [(items[at], at - length * int(rng.integers(2))) for at in places]


@pytest.mark.parametrize(
    ("n", "k", "pins"),
    [
        (100, 30, [(23, -16), (19, 14)]),
        (1500, 340, [(item, ~item - item // 10) for item in range(300)]),
        (2400, 1205, [(7 * at % 2400, at) for at in range(1200)]),
        *((100, 30, pins_of(seed, 25, count)) for seed in range(6) for count in (12, 24)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_pins_from_both_ends_are_met(n, k, pins):
    found = solve(n, k, [At(*pin) for pin in pins])
    assert [(found[at], at) for _, at in pins] == pins


def test_items_behind_worthless_prerequisites_are_reached():
    """Ten chains of five pay 10 at their ends, and fifty loose items pay 1."""
    worth = np.r_[np.tile([0, 0, 0, 0, 10], 10), np.ones(50)]
    rules = [Requires(item, [item - 1]) for item in range(50) if item % 5]
    assert seqmax.maximize(Relevance(worth), 30, constraints=rules, seed=0).value == 60


@pytest.mark.parametrize(("distance", "most"), [(2, 21), (3, 16), (6, 13)])
def test_spacing_is_refuted_by_counting_exactly_where_it_cannot_fit(distance, most):
    rule = Spacing([0] * 50 + list(range(1, 11)), distance)
    assert len(solve(60, 30, [rule, MinLength(most)])) == most
    with pytest.raises(seqmax.InfeasibleError, match=r"Spacing.*clash"):
        solve(60, 30, [rule, MinLength(most + 1)])


def test_a_clash_is_named_when_time_has_run_out():
    rules = [*(Requires(i, range(max(0, i - 60), i)) for i in range(1, 4000)), Include([3999])]
    with pytest.raises(seqmax.InfeasibleError, match=r"Requires.*clash"):
        seqmax.maximize(Relevance(np.ones(4000)), 3999, constraints=rules, time_limit=0)


def test_a_start_under_many_rules_is_kept_when_time_has_run_out():
    rules = [*(Before(2 * i, 2 * i + 1) for i in range(10_000)), MinLength(3)]
    scores = Relevance(np.ones(200_000))
    result = seqmax.maximize(scores, 20, constraints=rules, initial=[0, 1, 2], time_limit=0)
    assert len(result.sequence) >= 3


def test_the_stop_reason_claims_no_proof_that_the_result_lacks():
    steps = Transitions([[0, 5e5, 0], [-0.001, 0, 2], [3, 0, 0]])
    result = seqmax.exact(steps, 3, constraints=[Budget([2, 2, 2], 3)])
    assert result.value == 0
    assert (result.stop_reason == "optimal") == result.optimal


@pytest.mark.parametrize("quota", [{"at_most": 6}, {"at_least": {0: 6, 1: 6, 2: 6, 3: 6}}])
def test_a_quota_against_a_budget_is_refuted_exactly_where_it_costs_too_much(quota):
    groups = np.arange(100) % 5
    costs = 1 + groups + np.arange(100) // 5
    allowed = 6 * np.arange(1, 5).sum() + 4 * np.arange(6).sum()
    if "at_most" in quota:
        allowed = np.sort(costs[:30])[:24].sum()
    rules = [Quota(groups, **quota), MinLength(24)]
    assert len(solve(100, 30, [*rules, Budget(costs, allowed)])) == 24
    with pytest.raises(seqmax.InfeasibleError, match="clash"):
        solve(100, 30, [*rules, Budget(costs, allowed - 1)])
