"""Tours, forbidden steps and `Travel`. test_brute_force mixes them with other constraints."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse

import naive
import seqmax
from seqmax.constraints import At, Before, Budget, Include, MinLength, Requires, Travel
from seqmax.objectives import Callback, Coverage, Graph, Relevance, Transitions


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def on_a_circle(n, seed=0):
    """Shuffled points whose shortest tour is known: it goes round. Returns its length too."""
    angles = np.random.default_rng(seed).uniform(0, 2 * np.pi, n)
    lengths, order = distances(np.c_[np.cos(angles), np.sin(angles)]), np.argsort(angles)
    return lengths, lengths[order, np.roll(order, 1)].sum()


@pytest.mark.parametrize("pins", [[], [At(5, 0)], [At(5, -1)]])
@pytest.mark.parametrize("is_negated", [False, True])
def test_a_tour_of_a_circle_goes_round_it(pins, is_negated):
    lengths, shortest = on_a_circle(150)
    steps = -Transitions(lengths, closed=True) if is_negated else Transitions(-lengths, closed=True)
    result = seqmax.maximize(steps, constraints=[MinLength(150), *pins], seed=0, effort=0.3)
    assert result.value == pytest.approx(-shortest)
    assert result.gap < 0.05


def test_a_directed_tour_is_bounded_at_least_by_the_assignment():
    lengths = np.random.default_rng(0).integers(1, 1000, (120, 120)) + np.diag([np.inf] * 120)
    result = seqmax.maximize(
        Transitions(-lengths, closed=True), constraints=[MinLength(120)], seed=0
    )
    assert -result.upper_bound >= lengths[optimize.linear_sum_assignment(lengths)].sum()
    assert result.gap < 0.1


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_on_a_small_tour_holds_before_any_branching(seed):
    rng = np.random.default_rng(seed)
    weights, closed, prefix = rng.normal(size=(7, 7)), seed % 2 == 0, [3, 1][: seed % 3]
    steps = Transitions(weights + weights.T if seed % 4 < 2 else weights, closed=closed)
    orders = [order for order in itertools.permutations(range(7)) if [*order[: seed % 3]] == prefix]
    result = seqmax.maximize(steps, constraints=[MinLength(7)], prefix=prefix, max_evaluations=1)
    assert steps.evaluate(orders).max() - 1e-12 <= result.upper_bound


def test_precedences_are_kept_and_the_planted_order_is_found():
    rng = np.random.default_rng(0)
    order, costs = rng.permutation(60), rng.integers(5, 30, (60, 60)).astype(float)
    costs[order[:-1], order[1:]] = 1
    pairs = np.sort(rng.choice(60, (80, 2)), axis=1)
    rules = [Before(order[a], order[b]) for a, b in pairs if a < b]
    result = seqmax.maximize(-Transitions(costs), constraints=[MinLength(60), *rules], seed=0)
    assert result.indices == tuple(order)


def forbidding(form, closed, seed):
    rng = np.random.default_rng(seed)
    weights = np.where(rng.random((5, 5)) < 0.45, -np.inf, rng.normal(size=(5, 5)))
    return weights, Transitions(form(weights), closed=closed)


@pytest.mark.parametrize("form", [np.array, np.float32, sparse.csr_array])
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("factor", [1, 0, -2])
def test_a_forbidden_step_has_no_value_under_any_factor_and_no_solver_takes_it(
    form, closed, factor
):
    for seed in range(6):
        weights, steps = forbidding(form, closed, seed)
        objective = pickle.loads(pickle.dumps(factor * steps + Relevance(np.ones(5))))
        values = {}
        for sequence in naive.allowed(5, 5, repeats=False):
            total = naive.transitions(weights, [*sequence, *sequence[: closed * len(sequence) > 1]])
            values[sequence] = total if total == -math.inf else factor * total + len(sequence)
            assert objective(sequence) == pytest.approx(values[sequence], rel=1e-5)
        rows = [[*sequence, *[-1] * (5 - len(sequence))] for sequence in values]
        assert objective.evaluate(rows) == pytest.approx(list(values.values()), rel=1e-5)
        for solve in (seqmax.maximize, seqmax.exact, seqmax.exhaustive):
            assert solve(objective).value == pytest.approx(max(values.values()), rel=1e-5)
        for solve in (seqmax.greedy, seqmax.generalized_greedy, seqmax.gsemo):
            assert values[solve(objective).sequence] > -math.inf


def test_forbidden_steps_that_leave_no_tour_are_named():
    weights = np.zeros((4, 4))
    weights[:, 2] = -np.inf
    with pytest.raises(seqmax.InfeasibleError, match="forbidden steps of Transitions"):
        seqmax.maximize(Transitions(weights, closed=True), constraints=[MinLength(4)])


def test_a_tour_is_found_where_most_steps_are_forbidden(tmp_path):
    lengths = distances(np.random.default_rng(1).random((60, 2)))
    steps = Transitions(np.where(lengths < 0.3, -lengths, -np.inf), closed=True)
    options = {"constraints": [MinLength(60)], "seed": 0, "checkpoint": tmp_path / "run"}
    assert seqmax.maximize(steps, **options).gap < 0.05


def test_a_limit_a_little_above_the_shortest_tour_can_be_met():
    lengths = distances(np.random.default_rng(0).random((150, 2)))
    tour = seqmax.maximize(-Transitions(lengths, closed=True), constraints=[MinLength(150)], seed=0)
    rules = [Travel(lengths, -1.02 * tour.value, closed=True), MinLength(150)]
    assert len(seqmax.maximize(Relevance(np.ones(150)), constraints=rules).sequence) == 150


@pytest.mark.parametrize(("limit", "closed"), [(22, False), (40, False), (50, True)])
def test_a_way_across_a_grid_of_roads_is_found(limit, closed):
    crossings = np.array(list(itertools.product(range(12), repeat=2)))
    roads = np.where(abs(crossings[:, None] - crossings).sum(2) == 1, 1, np.inf)
    rules = [
        Travel(roads, limit, closed=closed),
        At(0, 0),
        Include([77]) if closed else At(143, -1),
    ]
    result = seqmax.maximize(Relevance(np.ones(144)), constraints=rules, effort=0.1, seed=0)
    assert 22 <= result.budgets[0][0] <= limit


@pytest.mark.parametrize("solve", [seqmax.greedy, seqmax.generalized_greedy, seqmax.gsemo])
def test_a_prefix_with_no_way_back_is_refused_by_the_solvers_that_grow_an_answer(solve):
    options = {"constraints": [Travel([[0, 1, 1], [99, 0, 1], [1, 1, 0]], 5, closed=True)]}
    with pytest.raises(ValueError, match="cannot obey the constraints Travel"):
        solve(Relevance([1, 1, -1]), prefix=[0, 1], **options)
    assert seqmax.maximize(Relevance([1, 1, -1]), prefix=[0, 1], **options).sequence == (0, 1, 2)


@pytest.mark.parametrize("kind", ["scores", "cover", "pairs", "function", "ordered function"])
def test_a_day_out_takes_the_richer_of_two_far_towns(kind):
    # The hotel, and two towns of twelve sights on either side of it. There is time for one.
    rng = np.random.default_rng(0)
    points = np.r_[
        [[0, 0]], rng.uniform((-10, 0), (-9, 1), (12, 2)), rng.uniform((11, 0), (12, 1), (12, 2))
    ]
    scores = np.r_[0, [2] * 12, [3] * 12]
    objective = {
        "scores": Relevance(scores),
        "cover": Coverage(np.eye(25), weights=scores),
        "pairs": Graph(np.diag(scores) - 1e-9),
        "function": Callback(lambda sights: scores[list(sights)].sum(), 25, ordered=False),
        "ordered function": Callback(lambda sights: scores[list(sights)].sum(), 25),
    }[kind]
    rules = [Travel(distances(points), 40, stays=np.ones(25), closed=True), At(0, 0)]
    result = seqmax.maximize(objective, constraints=rules, seed=0)
    assert result.value == pytest.approx(36)


def test_an_item_that_adds_nothing_stays_if_the_way_round_it_is_longer():
    lengths = np.array([[0, 1, 9], [9, 0, 1], [9, 9, 0]])
    result = seqmax.maximize(Relevance([1, 0, 1]), constraints=[Travel(lengths, 2)])
    assert (result.sequence, result.optimal) == ((0, 1, 2), True)


def test_a_repeated_item_pays_the_diagonal_and_the_limit_then_ends_the_sequence():
    rules = [Travel([[2, 9], [9, 3]], 8.5, stays=[0.5, 0])]
    assert seqmax.maximize(Callback(len, 2, repeats=True), constraints=rules).value == 4


def test_a_result_lists_travels_among_the_budgets_and_frames_go_by_label():
    lengths = pd.DataFrame([[0, 4], [3, 0]], index=["b", "a"], columns=["b", "a"])[["a", "b"]]
    day = Travel(lengths, 20, stays={"b": 2, "a": 0.5}, closed=True)
    rules = [Budget([1, 1], 5), day, Travel(lengths, 3)]
    result = seqmax.maximize(Relevance([1, 1], items=["a", "b"]), constraints=rules)
    assert (result.sequence, result.budgets) == (("a", "b"), ((2, 5), (9.5, 20), (3, 3)))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"distances": [[0, -1], [1, 0]]}, ValueError, r"distances\[0, 1\] is -1.0"),
        ({"distances": [[math.inf, 1], [math.nan, 0]]}, ValueError, r"distances\[1, 0\] is NaN"),
        ({"distances": [[0, 1, 2], [1, 0, 2]]}, ValueError, r"distances must have shape \(2, 2\)"),
        ({"distances": np.ones((3, 3))}, ValueError, "distances has 3 entries, but .* 2 items"),
        ({"distances": sparse.eye_array(2)}, TypeError, "distances must be dense"),
        ({"stays": [1, -2]}, ValueError, r"stays\[1\] is -2.0"),
        ({"limit": -1}, ValueError, "limit must be at least 0"),
        ({"closed": "yes"}, TypeError, "closed must be True or False"),
    ],
)
def test_a_bad_travel_is_named(arguments, error, message):
    given = {"distances": np.ones((2, 2)), "limit": 1, **arguments}
    with pytest.raises(error, match=message):
        seqmax.maximize(Relevance([1, 2]), constraints=[Travel(**given)])


def test_items_behind_worthless_prerequisites_are_reached():
    rng, n = np.random.default_rng(0), 200
    pairs = [(item, int(rng.integers(item))) for item in range(20, n) for _ in range(1 + item % 2)]
    worths = rng.integers(10, 100, n) * (rng.random(n) < 0.3) * (np.arange(n) >= 20)
    rows = np.eye(n)[[item for item, _ in pairs]] - np.eye(n)[[other for _, other in pairs]]
    limits = [optimize.LinearConstraint(rows, ub=0), optimize.LinearConstraint(np.ones(n), ub=30)]
    best = -optimize.milp(-worths, constraints=limits, integrality=1, bounds=(0, 1)).fun
    rules = [Requires(item, [other]) for item, other in pairs]
    assert seqmax.maximize(Relevance(worths), 30, constraints=rules, seed=0).value >= 0.98 * best
