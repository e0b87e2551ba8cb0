"""The objectives that are built from embeddings."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import naive
import seqmax
from seqmax import _native
from seqmax.objectives import MMR, FacilityLocation, InformationGain


def vectors(n, d, seed=0):
    return np.random.default_rng(seed).normal(size=(n, d)) + 0.3


def similarities(embeddings, **options):
    """What the objective holds, read back by giving one column at a time all the weight."""
    n = len(embeddings)
    columns = (
        FacilityLocation.from_embeddings(embeddings, weights=w, **options) for w in np.eye(n)
    )
    return np.transpose([column.evaluate(np.arange(n)[:, None]) for column in columns])


@pytest.mark.parametrize(("dtype", "error"), [("f2", 1e-6), ("f4", 1e-6), ("f8", 1e-14)])
@pytest.mark.parametrize(("n", "d"), [(1, 1), (5, 3), (33, 70), (290, 9)])
def test_the_similarities_are_the_cosines(n, d, dtype, error):
    embeddings = (vectors(n, d) * np.geomspace(0.01, 100, n)[:, None]).astype(dtype)
    found = similarities(embeddings)
    assert np.abs(found - naive.cosines(embeddings).clip(0)).max() < error
    assert (found == found.T).all()
    assert found.max() == found.diagonal().min() == 1


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_each_instruction_set_gives_the_same_cosines(dtype):
    embeddings, names, found = vectors(40, 50).astype(dtype), _native.instruction_sets(), []
    if len(names) == 1:
        pytest.skip("this processor has one instruction set")
    for name in reversed(names):
        _native.use_instruction_set(name)
        found.append(similarities(embeddings).tolist())
    assert all(other == found[0] for other in found)


@pytest.mark.parametrize("neighbours", [1, 4, 500])
def test_only_an_items_nearest_neighbours_stand_for_it(neighbours):
    embeddings = vectors(70, 6)
    expected = naive.cosines(embeddings).clip(0)
    expected[(-expected).argsort(axis=0).argsort(axis=0) >= neighbours] = 0
    assert similarities(embeddings, neighbours=neighbours) == pytest.approx(expected)


def test_an_item_is_its_own_nearest_neighbour_among_duplicates():
    assert (similarities(np.ones((5, 1)), neighbours=1) == np.eye(5)).all()


def test_cosines_that_cannot_fit_are_refused_with_the_way_out():
    with pytest.raises(MemoryError, match=r"2,000,000 embeddings .* 16000.0 GB.*neighbours="):
        FacilityLocation.from_embeddings(np.ones((2_000_000, 1), dtype=np.float32))


@pytest.mark.parametrize("scale", [1e-320, 1e-170, 1e170, 1e307])
def test_the_length_of_a_vector_makes_no_difference(scale):
    embeddings = np.array([[3, 4], [4, 3], [0, 0]]) * np.array([[scale], [1], [1]])
    mmr = MMR([0, 0, 0], embeddings, diversity=1)
    for objective in (mmr, pickle.loads(pickle.dumps(mmr))):
        assert objective.gains([0, 1, 2]) == pytest.approx([0, -24 / 25, 0])
    assert FacilityLocation.from_embeddings(embeddings)([0]) == pytest.approx(1 + 24 / 25)


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


@pytest.mark.parametrize(
    "form",
    [
        Tensor,
        list,
        lambda array: pd.Series(list(array)),
        lambda array: np.frombuffer(b" " + array.tobytes(), offset=1).reshape(array.shape),
    ],
    ids=["__array__", "list of arrays", "column of arrays", "unaligned"],
)
def test_embeddings_may_be_anything_that_holds_rows(form):
    embeddings = vectors(4, 3)
    assert MMR(range(4), form(embeddings))([3, 0, 1]) == MMR(range(4), embeddings)([3, 0, 1])


@pytest.mark.parametrize("dtype", ["f2", "f8"])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_number_that_is_not_finite_is_refused_with_its_row(dtype, bad):
    embeddings = vectors(9, 40).astype(dtype)
    embeddings[7, 35] = bad
    with pytest.raises(ValueError, match=r"row 7 of embeddings.*\[7, 35\]"):
        FacilityLocation.from_embeddings(embeddings)


@pytest.mark.parametrize("diversity", [0, 0.3, 0.5, 0.9])
@pytest.mark.parametrize("seed", range(5))
def test_greedy_on_mmr_is_the_usual_ranking(seed, diversity):
    embeddings, scores = vectors(60, 8, seed), np.random.default_rng(seed).normal(size=60)
    embeddings[30:40], scores[30:35] = embeddings[:10], scores[:5]
    between, ranking = naive.cosines(embeddings), [int(scores.argmax())]
    while len(ranking) < 25:
        gains = (1 - diversity) * scores - diversity * between[ranking].max(axis=0)
        gains[ranking] = -np.inf
        ranking.append(int(gains.round(12).argmax()))
    objective = MMR(scores, embeddings, diversity=diversity)
    assert seqmax.greedy(objective, 25).indices == tuple(ranking)


def exact_gain(rows, noise):
    """Half the log determinant of I + MM', by elimination in rationals."""
    scaled = np.array(
        [[Fraction(x) / Fraction(s) for x in r] for r, s in zip(rows, noise, strict=True)]
    )
    matrix, total = scaled @ scaled.T + np.eye(len(rows), dtype=int), 0.0
    while len(matrix):
        total += math.log(matrix[0, 0]) / 2
        matrix = matrix[1:, 1:] - np.outer(matrix[1:, 0], matrix[0, 1:]) / matrix[0, 0]
    return total


@pytest.mark.parametrize("noise", [[1e-7] * 4, [1, 1e-8, 1e-3, 1e-8]])
def test_information_gain_keeps_its_digits_on_near_duplicates_with_little_noise(noise):
    rows = vectors(7, 100)
    rows[1], rows[2] = rows[0], rows[0] + 1e-9 * rows[2]
    objective = InformationGain(rows[:, None], np.eye(100), noise)
    assert objective([0, 1, 2, 3]) == pytest.approx(exact_gain(rows[:4], noise), rel=1e-9)
    result = seqmax.exact(objective, 4)
    assert result.value == pytest.approx(naive.optimum(objective, 4), rel=1e-12)


def test_information_gain_takes_more_rows_than_dimensions_too():
    data = (vectors(6, 2 * 70).reshape(6, 2, 70), np.diag(np.arange(70) + 1.0), np.arange(50) + 1.0)
    sequence = np.random.default_rng(0).integers(6, size=50).tolist()
    assert InformationGain(*data)(sequence) == pytest.approx(
        naive.information_gain(*data, sequence)
    )


def test_information_gain_fills_a_list_of_long_embeddings_as_greedy_does():
    rows = vectors(300, 384)
    objective = InformationGain(rows[:, None], np.eye(384), np.ones(10), repeats=False)

    def log_det(chosen):
        return np.linalg.slogdet(np.eye(len(chosen)) + rows[list(chosen)] @ rows[list(chosen)].T)[1]

    expected = naive.greedy(log_det, 300, 10, False)
    assert seqmax.greedy(objective, 10).indices == expected
    assert seqmax.maximize(objective, 10, effort=0, seed=0).value >= log_det(expected) / 2 - 1e-9
