"""The values that are known for the real inputs."""

import numpy as np
import pandas as pd
import pytest

import seqmax
from seqmax import objectives

# For k = 2..10.
OPTIMA = {
    "sum": "1.300986 2.372935 3.743656 5.444444 7.381351 9.544972 11.888106 14.221676 16.559903",
    "coverage": "1.138567 1.843564 2.633315 3.511430 4.404629 5.316658 6.182808 7.074077 7.984707",
}
GREEDY = {
    "sum": "1.2739 2.1150 3.0228 4.1012 5.0327 6.0006 6.9040 7.8929 8.7896",
    "coverage": "1.1386 1.7756 2.4241 3.1383 3.7771 4.4270 5.0650 5.7335 6.4401",
}
both_combines = pytest.mark.parametrize("combine", ["sum", "coverage"])


@pytest.fixture(scope="module")
def weights(data):
    """The MovieLens 1M graph with its cycles. Its upper triangle is the paper's DAG."""
    counts = pd.read_csv(data / "movielens-1m-counts.csv", index_col=0).to_numpy()
    weights = counts / (counts.diagonal()[:, None] + 20)
    np.fill_diagonal(weights, counts.diagonal() / 2067)
    return weights


def patient_gsemo(graph, k):
    """The paper's budget for k = 2 misses the optimum on about one seed in fifty."""
    return seqmax.gsemo(graph, k, seed=0, iterations=seqmax.paper_iterations(graph, 4))


@both_combines
@pytest.mark.parametrize(
    ("solve", "known", "ks"),
    [
        pytest.param(seqmax.greedy, GREEDY, range(2, 11), id="greedy"),
        pytest.param(seqmax.exact, OPTIMA, range(2, 11), id="exact"),
        pytest.param(lambda *a: seqmax.maximize(*a, seed=0), OPTIMA, range(2, 11), id="maximize"),
        pytest.param(patient_gsemo, OPTIMA, [2, 3, 4], id="gsemo"),
        pytest.param(seqmax.exhaustive, OPTIMA, [2], id="exhaustive"),
    ],
)
def test_solvers_reach_the_known_movielens_values(weights, combine, solve, known, ks):
    graph = objectives.Graph(np.triu(weights), combine=combine)
    for k in ks:
        expected, result = known[combine].split()[k - 2], solve(graph, k)
        assert f"{result.value:.{len(expected.partition('.')[2])}f}" == expected
        assert result.optimal or solve is not seqmax.exact


def test_keeping_the_cycles_of_movielens_is_worth_no_less(weights):
    graph = objectives.Graph(weights)
    result = seqmax.maximize(graph, 10, seed=0)
    assert not graph.acyclic
    assert result.value >= max(16.559903, seqmax.sequence_greedy(graph, 10).value)


def read_covers(path):
    pairs = pd.read_csv(path)
    return pd.crosstab(pairs.iloc[:, 0], pairs.iloc[:, 1]).to_numpy()


def test_maximize_orders_real_tests_no_worse_than_greedy(data):
    covers = read_covers(data / "commons-lang-coverage.csv")
    objective = objectives.Coverage(covers, discount=np.arange(20, 0, -1) / 20)
    greedy, best = seqmax.greedy(objective, 20), seqmax.maximize(objective, 20, seed=0)
    assert greedy.value == pytest.approx(11144.3)
    assert best.value >= greedy.value
    assert best.value <= best.upper_bound <= 1.003 * greedy.value


@pytest.mark.parametrize(("name", "k", "elements"), [("scpe1", 5, 50), ("scp41", 38, 200)])
def test_maximize_finds_the_best_known_set_covers(data, name, k, elements):
    objective = objectives.Coverage(read_covers(data / f"{name}.csv"))
    result = seqmax.maximize(objective, k, seed=0, time_limit=60)
    assert (result.value, result.stop_reason) == (elements, "optimal")
