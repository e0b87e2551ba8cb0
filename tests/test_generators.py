from functools import partial

import numpy as np
import pytest

import seqmax
from seqmax import generators

GENERATORS = [
    partial(generators.tasks, 8, 3),
    partial(generators.information_gain, 8, 3),
    partial(generators.recommender, 8),
    partial(generators.search_tracking, 8),
    partial(generators.dag, 8, 3),
]


def singles(objective):
    return np.array([objective([item]) for item in objective.items])


@pytest.mark.parametrize("generate", GENERATORS)
def test_a_seed_fixes_the_instance_and_a_generator_advances(generate):
    rng = np.random.default_rng(3)
    first = list(singles(generate(seed=3)))
    assert len(first) == 8
    assert list(singles(generate(seed=rng))) == first
    assert list(singles(generate(seed=rng))) != first
    assert list(singles(generate())) != list(singles(generate()))


def test_tasks_have_room_for_gsemo_and_succeed_one_time_in_ten():
    objective = generators.tasks(400, 6, seed=0)
    assert (objective.stages, objective.repeats) == (11, True)
    assert singles(objective).mean() == pytest.approx(0.1, abs=0.002)


def test_greedy_on_tasks_gets_the_papers_mean():
    values = [seqmax.greedy(generators.tasks(500, 10, seed=seed), 10).value for seed in range(20)]
    assert np.mean(values) == pytest.approx(0.7362, abs=0.002)


def test_information_gain_offers_the_most_lopsided_measurements_first():
    rng = np.random.default_rng(5)
    prior, noise = 1 - rng.random(2), 1 - rng.random()
    shares = np.array([[1, 0], [0.001, 0.999], [0.999, 0.001], [0.002, 0.998]])
    expected = np.log1p(shares * prior / noise**2).sum(axis=1) / 2
    assert singles(generators.information_gain(4, 3, seed=5)) == pytest.approx(expected)
    assert singles(generators.information_gain(1000, 9, seed=5))[:4] == pytest.approx(expected)


def test_rounded_recommender_draws_level_off_at_099():
    rounded, plain = (generators.recommender(decimals=places, seed=1) for places in (2, None))
    assert seqmax.generalized_greedy(rounded, 30).value == pytest.approx(0.99, abs=1e-4)
    assert seqmax.generalized_greedy(plain, 30).value > 0.991


@pytest.mark.parametrize("slope", [-1, 0.4])
def test_search_patterns_detect_along_the_slope(slope):
    times = 1 + np.cumsum(5 * np.random.default_rng(2).random(5))
    detection = [min(max(slope * i / 4 + 0.5 - slope / 2, 0.001), 0.999) for i in range(5)]
    expected = (times[-1] - times) * detection
    generate = partial(generators.search_tracking, 5, slope=slope, seed=2)
    assert singles(generate(density=1)) == pytest.approx(expected)
    assert singles(generate(paths=20_000)) == pytest.approx(0.35 * expected, rel=0.04)
    assert not generate().repeats


@pytest.mark.parametrize("degree", [0, 3, 20])
def test_each_dag_item_points_to_its_degree_of_later_items(degree):
    graph = generators.dag(9, degree, seed=4)
    alone = singles(graph)
    for i in range(9):
        heads = [j for j in range(9) if j != i and graph([i, j]) > alone[i] + alone[j] + 1e-12]
        assert len(heads) == min(degree, 8 - i)
        assert all(j > i for j in heads)


def test_coverage_dags_have_light_self_loops():
    assert 0.09 < singles(generators.dag(200, combine="coverage", seed=0)).max() < 0.1
    assert singles(generators.dag(200, seed=0)).max() > 0.9


@pytest.mark.parametrize(
    ("generate", "name", "value"),
    [
        (generators.tasks, "n", 0),
        (generators.tasks, "k", -1),
        (generators.tasks, "seed", "a"),
        (generators.information_gain, "n", 1001),
        (generators.recommender, "decimals", 1.5),
        (generators.search_tracking, "density", 2),
        (generators.search_tracking, "slope", np.nan),
        (generators.search_tracking, "slope", np.inf),
        (generators.dag, "degree", -1),
        (generators.dag, "combine", "max"),
    ],
)
def test_bad_arguments_are_named(generate, name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name} "):
        generate(**{name: value})
