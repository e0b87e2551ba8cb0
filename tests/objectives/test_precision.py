"""Values and proofs where scales differ by up to 10^17, against formulas in 150 digits."""

import itertools

import numpy as np
import pytest

import precise
import seqmax
from seqmax.objectives import Cascade, InformationGain

SEEDS = 12


def all_sequences(objective):
    for length in range(precise.K + 1):
        if objective.repeats:
            yield from itertools.product(range(precise.N), repeat=length)
        else:
            yield from itertools.permutations(range(precise.N), length)


def compare(kind, seed):
    objective, formula = precise.MAKERS[kind](np.random.default_rng(seed))
    share = 1e-6 if kind.startswith("gain") else 1e-9
    truth = {sequence: float(formula(sequence)) for sequence in all_sequences(objective)}
    for sequence, value in truth.items():
        assert objective(sequence) == pytest.approx(value, rel=share, abs=0), (seed, sequence)
    least = max(truth.values()) * (1 - share)
    proved = seqmax.exact(objective, precise.K)
    assert proved.optimal, seed
    assert truth[proved.sequence] >= least, seed
    for evaluations in (1, 20):
        stopped = seqmax.maximize(objective, precise.K, seed=0, max_evaluations=evaluations)
        assert stopped.upper_bound >= least, seed


@pytest.mark.parametrize("kind", precise.MAKERS)
def test_values_and_bounds_keep_their_digits(kind):
    for seed in range(SEEDS):
        compare(kind, seed)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("graph_signed", 1920), ("dag_signed", 2108), ("dag_signed", 5913), ("gain_long", 118)],
)
def test_cases_whose_prices_mislead_the_search(kind, seed):
    compare(kind, seed)


def test_a_huge_reward_that_is_never_reached_leaves_a_small_one_whole():
    assert Cascade([0.1, 1e17], [[1], [1]])([0, 1]) == 0.1


def test_a_wide_prior_with_precise_sensors_picks_the_better_one():
    gain = InformationGain([[[0.6, 0.8]], [[0.7, 0]]], 1e10 * np.eye(2), [1e-4])
    best = seqmax.exact(gain, 1)
    assert best.sequence == (0,)
    assert best.value == pytest.approx(np.log(1e18) / 2, rel=1e-12)


def test_a_gain_whose_digits_would_be_lost_is_refused_with_the_limit():
    repeated = InformationGain([[[0.6, 0.8]]], 1e20 * np.eye(2), [1e-4, 1e-4])
    with pytest.raises(ValueError, match=r"noise is too small.*1e20"):
        repeated([0, 0])
    with pytest.raises(ValueError, match=r"prior is too close to singular.*1e10"):
        InformationGain([[[1, -1]]], [[1, 1 - 1e-13], [1 - 1e-13, 1]], [1e-8])
