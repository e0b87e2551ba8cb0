"""`rerank` on hits as vector stores and frames give them. All are made up."""

import sys
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from seqmax import rerank
from seqmax.constraints import Budget, Quota

each_method = pytest.mark.parametrize("method", ["cover", "mmr", "dpp"])
each_path = pytest.mark.parametrize(
    "options", [{}, {"effort": 0.1}, {"constraints": [Budget(np.ones(40), 99)]}], ids=str
)
VECTORS = np.random.default_rng(0).normal(size=(40, 32)) + 0.5
SCORES = np.linspace(0.9, 0.3, 40)
LOWEST = float(np.finfo(np.float32).min)


@each_method
@pytest.mark.parametrize("score", [LOWEST, -LOWEST, -np.inf, -sys.float_info.max])
@pytest.mark.parametrize("k", [4, 12])
def test_padding_changes_nothing(method, score, k):
    ids = np.r_[100:110, [-1] * 15]
    vectors = np.r_[VECTORS[:10], np.full((15, 32), np.nan)]
    scores = np.r_[SCORES[:10], [score] * 15]
    alone = rerank(VECTORS[:10], SCORES[:10], k, method=method)
    assert rerank(vectors, scores, k, method=method).indices == alone.indices
    by_id = rerank(vectors, scores, k, method=method, items=ids)
    assert by_id.sequence == tuple(100 + index for index in alone.indices)


def test_the_id_of_padding_is_enough_but_may_also_be_a_real_one():
    assert rerank(VECTORS[:3], SCORES[:3], 3, items=[7, -1, -1]).sequence == (7,)
    assert sorted(rerank(VECTORS[:3], SCORES[:3], 3, items=[-3, -2, -1]).sequence) == [-3, -2, -1]
    assert rerank(VECTORS[:2], [LOWEST] * 2, 2).sequence == ()


@each_method
@each_path
def test_copies_come_together_only_to_fill_the_list(method, options):
    rows, scores = [0, 0, 0, *range(3, 40)], np.r_[[2] * 3, SCORES[3:]]

    def copies(k):
        chosen = rerank(VECTORS[rows], scores, k, method=method, **options).indices
        assert len(chosen) == k
        return sum(index < 3 for index in chosen)

    assert (copies(5), copies(40)) == (1, 3)


@each_method
@each_path
@pytest.mark.parametrize("scores", [1 / np.arange(61, 101), 40 * SCORES, SCORES / 1e6])
def test_no_scale_of_the_scores_drops_the_top_hit(method, options, scores):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert 0 in rerank(VECTORS, scores, 5, method=method, **options).indices
    assert ["scores span" in str(each.message) for each in caught] == [True] * (method != "dpp")


def test_bytes_with_an_offset_get_a_warning():
    signed = np.round(20 * VECTORS)
    with pytest.warns(UserWarning, match="uint8.*128"):
        rerank((signed + 128).astype(np.uint8), SCORES, 4)
    assert rerank(signed.astype(np.int8), SCORES, 4).indices == rerank(signed, SCORES, 4).indices


@pytest.mark.parametrize("size", [32, -1])
def test_an_arrow_column_of_vectors_is_a_matrix(size):
    column = pa.array(VECTORS.tolist(), pa.list_(pa.float64(), size))
    expected = rerank(VECTORS, SCORES, 4).indices
    assert rerank(column, SCORES, 4).indices == expected
    assert rerank(pa.chunked_array([column[:9], column[9:]]), SCORES, 4).indices == expected


def test_a_missing_score_is_named():
    with pytest.raises(TypeError, match=r"scores\[1\] is missing"):
        rerank(np.eye(3), [0.3, None, 0.1], 3)


def test_a_cap_on_a_group_that_this_query_lacks_does_nothing():
    caps = Quota(["wiki", "wiki", "mail"], at_most={"wiki": 1, "chat": 1})
    assert rerank(np.eye(3), [0.9, 0.8, 0.1], 2, constraints=[caps]).indices == (0, 2)
    with pytest.warns(UserWarning, match="'Wiki'.*nothing for 'wiki'"):
        Quota(["wiki"], at_most={"Wiki": 1})


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows.sort_values("score"),
        lambda rows: rows[rows.tokens > 20],
        lambda rows: rows.set_axis([0, 1] * 6),
        lambda rows: rows.set_axis(list("lkjihgfedcba")),
    ],
)
def test_the_columns_of_one_frame_stay_together(change):
    rng = np.random.default_rng(0)
    columns = {"score": rng.random(12), "tokens": rng.integers(99, size=12)}
    frame = change(pd.DataFrame({**columns, "source": list("abc") * 4}))

    def solve(rows):
        rules = [Budget(rows.tokens, 120), Quota(rows.source, at_most=1)]
        return rerank(VECTORS[: len(rows)], rows.score, 3, constraints=rules)

    result = solve(frame)
    assert result.indices == solve(frame.reset_index(drop=True)).indices
    assert result.budgets == ((frame.tokens.iloc[list(result.indices)].sum(), 120),)


def test_padding_may_stand_anywhere_and_needs_no_cost():
    ids, rules = [7.0, -1.0, 9.0, -1.0], [Budget({7: 1, 9: 1}, 5)]
    result = rerank(VECTORS[:4], [0.9, 0, 0.5, 0], 4, items=ids, constraints=rules)
    assert sorted(result.sequence) == [7, 9]
    assert rerank(np.eye(3), [0.1, 0.2, 0.9], 1, items=[0, 1, -1]).sequence == (-1,)
    for score in (0, np.nan):
        assert rerank(np.eye(3), [-0.2, -0.9, score], 3, items=[5, 6, -1]).sequence == (5, 6)
    with pytest.raises(ValueError, match=r"items\[1\] is missing"):
        rerank(np.eye(3), [0.1, 0.2, 0.9], 1, items=["a", pd.NA, "b"])


def test_padding_hides_neither_bytes_with_an_offset_nor_a_narrow_scale():
    cells = (np.round(20 * VECTORS) + 128).astype(np.uint8)
    with pytest.warns(UserWarning, match="uint8"):
        rerank(cells, np.r_[SCORES[:20], [LOWEST] * 20], 4)
    with pytest.warns(UserWarning, match="scores span so little"):
        assert 0 in rerank(VECTORS, np.r_[1 / np.arange(61, 100), -1e9], 5).indices
