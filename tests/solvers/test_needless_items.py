"""An answer holds no item that could be dropped at no loss, unless a constraint asks for it."""

import numpy as np
import pytest

import instances
import seqmax
from seqmax.constraints import Include, MinLength
from seqmax.objectives import Callback, Coverage

WAYS = {
    "default": lambda *given: seqmax.maximize(*given, seed=0),
    "first optimum": lambda *given: seqmax.maximize(*given, seed=0, effort=0),
    "few evaluations": lambda *given: seqmax.maximize(*given, seed=0, max_evaluations=150),
    "exact": seqmax.exact,
}


def needless(objective, sequence):
    value = objective(sequence)
    shorter = (sequence[:at] + sequence[at + 1 :] for at in range(len(sequence)))
    return [item for item, rest in zip(sequence, shorter, strict=True) if objective(rest) >= value]


def random_cover(seed):
    return Coverage(np.random.default_rng(seed).random((40, 25)) < 0.12)


@pytest.mark.parametrize("solve", WAYS.values(), ids=WAYS)
@pytest.mark.parametrize("kind", instances.KINDS)
def test_no_item_of_an_answer_is_needless(solve, kind):
    for seed, flavour in enumerate(["ties", "zeros", "ones", "holes"]):
        objective = instances.make(kind, flavour, n=7, seed=seed).objective
        assert needless(objective, solve(objective, 5).sequence) == []


@pytest.mark.parametrize("solve", WAYS.values(), ids=WAYS)
def test_a_full_cover_is_not_padded(solve):
    for cover in map(random_cover, range(20)):
        assert needless(cover, solve(cover, 20).sequence) == []


def test_nor_is_that_of_a_callback():
    for cover in map(random_cover, range(3)):
        best = seqmax.maximize(Callback(cover, 40), 20, seed=0, max_evaluations=3000)
        assert needless(cover, best.sequence) == []


def test_what_a_constraint_or_the_prefix_asks_for_stays():
    cover = Coverage([[1, 1], [1, 0], [0, 1], [0, 0]])
    assert len(seqmax.maximize(cover, 4, constraints=[MinLength(3)]).sequence) == 3
    assert set(seqmax.maximize(cover, 4, constraints=[Include([3])]).sequence) == {0, 3}
    assert seqmax.maximize(cover, 4, prefix=[3]).sequence == (3, 0)
