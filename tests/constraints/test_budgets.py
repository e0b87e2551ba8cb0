"""What each solver does about costs."""

import numpy as np
import pytest
from scipy import optimize

import instances
import seqmax
from seqmax.constraints import Budget, Quota
from seqmax.objectives import Coverage, Graph


def literal_greedy(objective, k, costs, limit, anywhere):
    """Adds by gain for cost while anything fits, and returns the best sequence on the way."""
    held = [()]
    while len(sequence := held[-1]) < k:
        rated = [
            ((objective(longer) - objective(sequence)) / costs[item], longer)
            for item in objective.items
            if (objective.repeats or item not in sequence)
            and costs[[*sequence, item]].sum() <= limit
            for slot in range(0 if anywhere else len(sequence), len(sequence) + 1)
            for longer in [(*sequence[:slot], item, *sequence[slot:])]
        ]
        if not rated:
            break
        held.append(max(rated, key=lambda pair: pair[0])[1])
    return max(held, key=objective)


@pytest.mark.parametrize("kind", instances.KINDS)
@pytest.mark.parametrize("solve", [seqmax.greedy, seqmax.generalized_greedy])
def test_the_greedy_solvers_choose_by_gain_for_cost(solve, kind):
    for seed in range(4):
        objective = instances.make(kind, n=12, seed=seed).objective
        costs = np.random.default_rng(seed).random(12) + 0.1
        literal = literal_greedy(objective, 6, costs, 2, solve is seqmax.generalized_greedy)
        result = solve(objective, 6, constraints=[Budget(costs, 2)])
        assert result.value == pytest.approx(objective(literal), rel=1e-9)


def test_the_best_single_item_is_a_start():
    values, costs = np.diag([2.0, 100]), [1, 100]
    options = {"objective": Graph(values), "constraints": [Budget(costs, 100)]}
    assert seqmax.greedy(**options).value == 2
    assert seqmax.maximize(**options, effort=0).sequence == (1,)


@pytest.mark.parametrize(("dear_worth", "chosen"), [(3.1, {0}), (2.9, {1, 2, 3})])
def test_the_search_trades_one_dear_item_for_several_cheap_ones_and_back(dear_worth, chosen):
    # Items 1 to 3 are worth something only together. The many others mislead every greedy start.
    def worth(items):
        others = sum(item > 3 for item in items)
        return dear_worth * (0 in items) + 3 * ({1, 2, 3} <= set(items)) + 1.1 * min(others, 2)

    costs = [3, 1, 1, 1, *[1.1] * 8]
    wrong = [1, 2, 3] if chosen == {0} else [0]
    result = seqmax.maximize(worth, items=12, constraints=[Budget(costs, 3)], initial=wrong, seed=0)
    assert set(result.sequence) == chosen


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_of_a_coverage_is_within_one_percent_of_the_linear_relaxation(seed):
    rng, (n, m) = np.random.default_rng(seed), (150, 400)
    covers, weights, costs = rng.random((n, m)) < 0.03, rng.random(m), rng.random(n) + 0.2
    rows = np.block([[-1.0 * covers.T, np.eye(m)], [costs, np.zeros(m)]])
    limits, gains = [*np.zeros(m), 10], [*np.zeros(n), *weights]
    relaxed = -optimize.linprog(-np.array(gains), rows, limits, bounds=(0, 1)).fun
    objective = Coverage(covers, weights=weights)
    result = seqmax.maximize(objective, constraints=[Budget(costs, 10)], seed=0)
    assert result.value <= result.upper_bound <= 1.01 * relaxed


def test_gsemo_keeps_a_cheap_sequence_that_length_alone_would_lose():
    # Every pair of the cheap items is beaten by the dear one, which is shorter.
    seen = []

    def worth(items):
        seen.append(items)
        return 10 if 0 in items else 11 if len(items) == 6 else len(items)

    budget = Budget([6, *[1] * 6], 6)
    result = seqmax.gsemo(worth, items=7, constraints=[budget], iterations=3000, seed=0)
    assert result.value == 11
    assert all(items == (0,) or 0 not in items for items in seen)


def test_gsemos_archive_is_bounded_where_every_set_has_its_own_cost(tmp_path):
    costs, sizes = np.random.default_rng(0).random(40), []
    for iterations in (20_000, 200_000):
        options = {"iterations": iterations, "seed": 0, "checkpoint": tmp_path / "run"}
        result = seqmax.gsemo(Graph(np.diag(costs)), constraints=[Budget(costs, 5)], **options)
        sizes.append((tmp_path / "run").stat().st_size)
    assert result.value > 4.999
    assert sizes[1] < 1.5 * sizes[0] < 15_000


def test_a_result_shows_what_it_uses_of_each_budget():
    constraints = [Budget([1, 2, 4], 5), Quota(["a", "a", "b"], at_most=1)]
    constraints.append(Budget({0: 10, 1: 0, 2: 30}, 80))
    result = seqmax.maximize(Graph(np.eye(3)), constraints=constraints)
    assert result.budgets == ((5, 5), (40, 80))
    assert "budget    5 of 5 used (100.0%)\nbudget    40 of 80 used (50.0%)" in str(result)
