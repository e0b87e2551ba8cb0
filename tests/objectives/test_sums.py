"""Sums and multiples. Those of built-in terms are also among the instances that all tests draw."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import optimize, sparse

import instances
import naive
import seqmax
from seqmax.constraints import Budget, MinLength
from seqmax.objectives import Callback, FacilityLocation, Graph, Relevance, Tasks, Transitions

SCORES, STEPS = Relevance([1, 2, 4]), Transitions(np.arange(9).reshape(3, 3))


def test_sums_and_multiples_nest_and_take_any_kind_of_number():
    objective = np.float32(0.5) * (SCORES + STEPS * 3) + sum([SCORES, 0 * STEPS])
    assert objective([2, 0]) == 0.5 * (5 + 6 * 3) + 5
    assert repr(0.5 * SCORES + STEPS) == "<0.5 * Relevance + Transitions of 3 items>"
    assert pickle.loads(pickle.dumps(objective))([2, 0]) == objective([2, 0])


def test_a_sum_has_the_limits_of_all_its_terms():
    tasks = Tasks(np.full((4, 3, 1), 0.5))
    assert (tasks + tasks).repeats
    limited = tasks + 0 * Relevance([1, 2, 3], discount=[1, 1])
    assert (limited.repeats, limited.stages) == (False, 2)
    with pytest.raises(ValueError, match="2 stages that the objective's discount has"):
        seqmax.maximize(limited, 3)


def test_nothing_is_worth_choosing_from_a_multiple_of_zero():
    result = seqmax.maximize(0 * STEPS, 2, constraints=[MinLength(1)], seed=0)
    assert (len(result.sequence), result.value, result.optimal) == (1, 0, True)


@pytest.mark.parametrize("factor", [-1e308, float("nan"), float("inf"), 1e308, True])
def test_a_bad_factor_is_refused(factor):
    with pytest.raises((ValueError, TypeError), match="factor"):
        factor * SCORES


@pytest.mark.parametrize(
    "operation", [lambda: SCORES * STEPS, lambda: SCORES + 1, lambda: 1 + SCORES]
)
def test_other_arithmetic_is_refused(operation):
    with pytest.raises(TypeError, match="unsupported operand"):
        operation()


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Relevance([1, 2]), "3 items.*2 items"),
        (Relevance([1, 2, 3], items=[0, 2, 1]), r"items\[1\]"),
    ],
)
def test_terms_must_have_the_same_items(other, message):
    with pytest.raises(ValueError, match=f"same items.*{message}"):
        SCORES + other


@pytest.mark.parametrize("form", ["plain", "batched", "reorder", "declared"])
@pytest.mark.parametrize("kind", ["facility", "transitions", "cascade", "relevance_discounted"])
def test_a_term_may_be_a_callback(kind, form):
    for seed in range(4):
        native = instances.make(kind, n=6, seed=seed).objective
        inner = instances.make(
            "dag_sum" if form == "reorder" else "coverage", n=6, seed=seed
        ).objective
        settings = {
            "batched": {"batched": True},
            "reorder": {
                "reorder": lambda items, f=inner: max(itertools.permutations(items), key=f)
            },
            "declared": {"properties": ["prefix_submodular"]},
        }.get(form, {})
        called = Callback(inner.evaluate if form == "batched" else inner, 6, **settings)
        objective = 0.3 * called + native + Callback(len, 6, properties=["prefix_submodular"]) * 0
        best = naive.optimum(0.3 * inner + native, 4)
        for solve in (seqmax.maximize, seqmax.exhaustive, *[seqmax.exact] * (form == "declared")):
            assert solve(objective, 4).value == pytest.approx(best, rel=1e-12)
        bound = seqmax.maximize(objective, 4, max_evaluations=12, seed=0).upper_bound
        assert bound is None or bound >= best - 1e-12


def test_a_callback_term_is_counted_cached_and_kept_within_the_budget():
    seen = []
    term = Callback(lambda items: seen.append(items) or 0, 3, properties=["prefix_submodular"])
    result = seqmax.exact(term + STEPS, constraints=[Budget([1, 1, 2], 3)])
    assert result.sequence == (2, 1)
    assert result.evaluations == len(seen) == len(set(seen))
    assert max(map(len, seen)) == 2


def test_a_callback_term_can_rule_a_sequence_out():
    objective = SCORES + Callback(lambda items: -np.inf if 2 in items else 0, 3)
    assert seqmax.maximize(objective, 3, seed=0).value == 3


def test_a_callback_term_that_overflows_the_sum_is_an_error():
    with pytest.raises(ValueError, match="overflow"):
        (1e100 * Callback(lambda _: 1e300, 3))([])


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_of_scores_plus_facility_location_is_near_the_linear_relaxation(seed):
    rng, n, k = np.random.default_rng(seed), 40, 6
    scores, similarity, costs = rng.normal(size=n), rng.random((n, n)) ** 4, rng.random(n)
    blocks = [
        [-sparse.kron(sparse.eye(n), np.ones((n, 1))), sparse.eye(n * n)],
        [None, sparse.kron(np.ones((1, n)), sparse.eye(n))],
        [sparse.csr_array([np.ones(n), costs]), None],
    ]
    limits = np.concatenate([np.zeros(n * n), np.ones(n), [k, 2]])
    gains = np.append(0.5 * scores, 2 * similarity)
    relaxed = -optimize.linprog(-gains, sparse.bmat(blocks), limits, bounds=(0, 1)).fun
    objective = 0.5 * Relevance(scores) + 2 * FacilityLocation(similarity)
    result = seqmax.maximize(objective, k, constraints=[Budget(costs, 2)], seed=0)
    assert result.upper_bound <= 1.01 * relaxed


def test_a_negative_weight_penalises_a_pair_in_its_direction():
    one_way = Graph.from_edges([("a", "a", 2), ("b", "b", 3), ("a", "b", -4)])
    assert seqmax.maximize(one_way, 2, seed=0).sequence == ("b", "a")
    assert seqmax.maximize(Graph([[2, -4], [-4, 3]]), 2, seed=0).sequence == (1,)
    with pytest.raises(ValueError, match="negative edges"):
        seqmax.omega(one_way, 2)


@pytest.mark.parametrize("kind", instances.KINDS)
def test_a_negation_has_the_opposite_values_and_a_bound_that_holds(kind):
    objective = instances.make(kind, n=5, stages=3).objective
    rules = [seqmax.constraints.MinLength(2)]
    sequences = [each for each in naive.allowed(5, 3, objective.repeats) if len(each) >= 2]
    for negated in (-objective, -1 * objective, 0 * objective - objective):
        assert [negated(each) for each in sequences] == pytest.approx(
            [-objective(each) for each in sequences]
        )
        result = seqmax.exact(negated, 3, constraints=rules)
        assert result.value == pytest.approx(-min(map(objective, sequences)))
    assert (-(-objective))(sequences[-1]) == objective(sequences[-1])  # noqa: B002


def test_a_negated_function_keeps_its_infeasible_sequences_and_has_no_bound():
    costs = seqmax.objectives.Callback(lambda s: sum(s) if len(s) == 2 else -np.inf, 5)
    result = seqmax.maximize(-costs, 3, seed=0)
    assert (set(result.sequence), result.value, result.upper_bound) == ({0, 1}, -1, None)
