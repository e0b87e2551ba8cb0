import numpy as np
import pytest
from scipy import sparse

import instances
import naive
import seqmax
from seqmax import objectives


def some_sequences(objective, count=12):
    rng, n = np.random.default_rng(0), len(objective.items)
    return [
        rng.choice(n, length % (n + 1), replace=objective.repeats).tolist()
        for length in range(count)
    ]


@pytest.mark.parametrize("flavour", instances.FLAVOURS)
@pytest.mark.parametrize("kind", instances.KINDS)
def test_value_equals_the_naive_formula(kind, flavour):
    # A sum adds up the rounding of up to three formulas, each times up to 3.
    error = 1e-12 if kind == "sum" else 1e-13
    for seed in range(4):
        objective, formula, _ = instances.make(kind, flavour, seed=seed)
        for sequence in some_sequences(objective):
            assert objective(sequence) == pytest.approx(formula(sequence), rel=1e-8, abs=error)


@pytest.mark.parametrize("kind", instances.KINDS)
def test_evaluate_and_gains_agree_with_the_value(kind):
    objective = instances.make(kind).objective
    sequences = some_sequences(objective)
    rows = [sequence + [-1] * (10 - len(sequence)) for sequence in sequences]
    assert objective.evaluate(rows).tolist() == [objective(sequence) for sequence in sequences]
    for sequence in sequences:
        running = [objective(sequence[: end + 1]) for end in range(len(sequence))]
        assert objective.gains(sequence).cumsum() == pytest.approx(running)


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        (objectives.Tasks([[1e-300], [2e-300]]), 3e-300),
        (objectives.Tasks([[[1e-300], [2e-300]]] * 2), 3e-300),
        (objectives.Cascade([1, 2], [[1e-300], [2e-300]]), 5e-300),
        (objectives.Graph([[1e-300, 2e-300], [0, 0]], combine="coverage"), 3e-300),
        (objectives.InformationGain([[[1e-150]], [[2e-150]]], [[1]], [1, 1]), 2.5e-300),
        (objectives.InformationGain([[[1e-150] * 2]] * 2, [[2, 1], [1, 2]], [1, 1]), 6e-300),
    ],
)
def test_tiny_values_are_not_rounded_to_zero(objective, expected):
    assert objective([0, 1]) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("mixed", [False, True])
def test_information_gain_does_not_overflow_in_many_dimensions(mixed):
    rng = np.random.default_rng(0)
    matrices = 1e4 * (
        rng.normal(size=(3, 60, 60)) if mixed else rng.random((3, 60, 1)) * np.eye(60)
    )
    data = (matrices, np.eye(60), np.ones(3))
    expected = naive.information_gain(*data, [0, 2, 1])
    assert objectives.InformationGain(*data)([0, 2, 1]) == pytest.approx(expected)


def test_diagonal_matrices_may_have_a_full_prior():
    data = (np.array([np.diag([1, 2]), np.diag([3, 0])]), np.array([[2, 1], [1, 2]]), [1, 2])
    expected = naive.information_gain(*data, [0, 1])
    assert objectives.InformationGain(*data)([0, 1]) == pytest.approx(expected)


@pytest.mark.parametrize("weight", [1e-320, 1e-300, 1e308])
def test_only_the_ratios_of_topic_weights_matter(weight):
    objective = objectives.Cascade([2], [[0.5, 0.25]], weights=[weight, weight])
    assert objective([0]) == pytest.approx(0.75)


def test_recommender_is_a_cascade_with_repeats():
    rng = np.random.default_rng(0)
    satisfaction, coverage = rng.random(4), rng.random((4, 5))
    expected = naive.cascade(satisfaction, coverage, np.ones(5), [2, 0, 2])
    assert objectives.Recommender(satisfaction, coverage)([2, 0, 2]) == pytest.approx(expected)


@pytest.mark.parametrize(("penalty", "charged"), [(None, 9), (20, 20), (3, 3)])
def test_search_is_worth_the_penalty_less_the_expected_detection_time(penalty, charged):
    covers = [[True, False], [True, True], [False, True]]
    objective = objectives.SearchTracking(covers, [0.5, 0.2, 1], [1, 4, 9], penalty=penalty)
    first_path = 0.5 * 1 + 0.5 * 0.2 * 4 + 0.5 * 0.8 * charged
    second_path = 0.2 * 4 + 0.8 * charged
    assert objective([0, 1]) == pytest.approx(charged - (first_path + second_path) / 2)
    assert not objective.repeats


def test_coverage_counts_each_element_once_in_full_by_default():
    assert objectives.Coverage([[1, 1, 0], [0, 1, 1]]).gains([1, 0]).tolist() == [2, 1]


@pytest.mark.parametrize("kind", ["dag_sum", "cyclic_sum"])
def test_a_users_own_h_gets_the_induced_edges_by_label(kind):
    built_in, _, weights = instances.make(kind, n=6)
    labels = "abcdef"

    def h(edges):
        return sum(weights[labels.index(tail), labels.index(head)] for tail, head in edges)

    own = objectives.Graph(weights, combine=h, items=list(labels))
    assert own.acyclic == built_in.acyclic == (kind == "dag_sum")
    for sequence in some_sequences(built_in):
        assert own([labels[item] for item in sequence]) == pytest.approx(built_in(sequence))
    best = pytest.approx(naive.optimum(built_in, 3))
    for solver in (seqmax.gsemo, seqmax.maximize):
        assert solver(own, 3, seed=0).value == best
    assert seqmax.exhaustive(own, 3).value == best


def test_a_stored_zero_is_no_edge_and_duplicate_entries_add_up():
    weights = sparse.coo_array(([1, 2, 0], ([0, 0, 1], [1, 1, 0])), shape=(2, 2))
    graph = objectives.Graph(weights)
    assert graph.acyclic
    assert (graph([0, 1]), graph([1, 0])) == (3, 0)
