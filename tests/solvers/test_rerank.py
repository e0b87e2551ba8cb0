import itertools

import numpy as np
import pandas as pd
import pytest

import naive
import seqmax
from seqmax.constraints import At, Budget, Include, MinLength, Quota
from seqmax.objectives import InformationGain

each_method = pytest.mark.parametrize("method", ["cover", "mmr", "dpp"])


def candidates(n, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, 30)) + 0.5, rng.random(n)


def formula(method, embeddings, scores, k, share):
    """As docs/reranking.md states it."""
    n, between = len(scores), naive.cosines(embeddings)
    if method == "mmr":
        return lambda chosen: naive.mmr(scores, embeddings, share, None, chosen)
    if method == "cover":
        return lambda chosen: (
            (1 - share) * scores[list(chosen)].sum()
            + share * (naive.facility_location(between, np.full(n, k / n), None, chosen))
        )
    lengths = np.exp((1 - share) / (2 * share) * (scores - np.sort(scores)[-k]) / scores.std())
    rows = embeddings * (lengths / np.linalg.norm(embeddings, axis=1))[:, None]
    return InformationGain(rows[:, None], np.eye(30), [0.01] * k, repeats=False)


@each_method
@pytest.mark.parametrize("share", [0.2, 0.5, 1])
def test_the_answer_is_the_best_full_list_by_the_methods_formula(method, share):
    embeddings, scores = candidates(8)
    value = formula(method, embeddings, scores, 3, share)
    result = seqmax.rerank(embeddings, scores, 3, method=method, diversity=share, effort=1)
    assert result.value == pytest.approx(value(result.indices))
    lists = itertools.permutations(range(8), 3)
    lists = [chosen for chosen in lists if method != "mmr" or chosen[0] == scores.argmax()]
    assert result.value == pytest.approx(max(map(value, lists)))


@each_method
def test_the_quick_answer_is_no_worse_than_greedy_and_always_the_same(method):
    embeddings, scores = candidates(50)
    value = formula(method, embeddings, scores, 6, 0.5)
    result = seqmax.rerank(embeddings, scores, 6, method=method)
    assert result.upper_bound >= result.value >= value(naive.greedy(value, 50, 6, False)) - 1e-9
    assert result == seqmax.rerank(embeddings, scores, 6, method=method)


@pytest.mark.parametrize("method", ["mmr", "dpp"])
@pytest.mark.parametrize("seed", range(5))
def test_the_quick_answer_is_the_classic_list_with_a_true_bound(method, seed):
    embeddings, scores = candidates(9, seed)
    value, lead = formula(method, embeddings, scores, 4, 0.5), [scores.argmax()] * (method == "mmr")
    result = seqmax.rerank(embeddings, scores, 4, method=method)
    assert result.indices == naive.greedy(value, 9, 4, False, prefix=lead)
    assert result.value == pytest.approx(value(result.indices))
    assert result.upper_bound >= seqmax.rerank(embeddings, scores, 4, method=method, effort=1).value


@each_method
def test_the_same_items_can_come_by_score(method):
    embeddings, scores = candidates(40)
    usual, result = (
        seqmax.rerank(embeddings, scores, 6, method=method, order=o) for o in ("gain", "score")
    )
    assert result.indices == tuple(sorted(usual.indices, key=lambda index: -scores[index]))
    assert result.value == pytest.approx(
        formula(method, embeddings, scores, 6, 0.5)(result.indices)
    )
    worst = int(scores.argmin())
    pinned = seqmax.rerank(
        embeddings, scores, 6, method=method, order="score", constraints=[At(worst, 1)]
    )
    assert pinned.indices[1] == worst
    assert (np.diff(scores[np.delete(pinned.indices, 1)]) < 0).all()


@pytest.mark.parametrize("method", ["cover", "dpp"])
def test_a_set_comes_with_its_largest_gains_first(method):
    embeddings, scores = candidates(50)
    value = formula(method, embeddings, scores, 6, 0.5)
    chosen = seqmax.rerank(embeddings, scores, 6, method=method).indices
    others = set(range(50)) - set(chosen)
    assert chosen == naive.greedy(value, 50, 6, False, exclude=others)


@each_method
@pytest.mark.parametrize("share", [0, 1e-9])
def test_without_diversity_the_scores_decide(method, share):
    embeddings, scores = candidates(40)
    result = seqmax.rerank(embeddings, scores - 5, 5, method=method, diversity=share)
    assert set(result.indices) == set(np.argsort(-scores)[:5])
    assert share > 0 or result.indices == tuple(np.argsort(-scores)[:5])


@each_method
@pytest.mark.parametrize("outlier", [-1e9, 1e3])
def test_an_outlying_score_does_not_drown_the_others(method, outlier):
    embeddings, scores = candidates(100)
    scores[0] = outlier
    chosen = seqmax.rerank(embeddings, scores, 5, method=method, diversity=0.001).indices
    assert set(chosen) == set(np.argsort(-scores)[:5])


@each_method
def test_a_zero_vector_is_judged_by_its_score(method):
    _, scores = candidates(30)
    chosen = seqmax.rerank(np.zeros((30, 4)), scores, 5, method=method).indices
    assert chosen == tuple(np.argsort(-scores)[:5])


@each_method
def test_duplicates_come_only_when_nothing_else_is_left(method):
    embeddings = [[1, 0, 0], [2, 0, 0], [0, 1, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]]
    scores = [0.5, 0.49, 0.5, 0.49, 0.48, -9]
    assert set(seqmax.rerank(embeddings, scores, 3, method=method).indices) == {0, 2, 4}
    assert sorted(seqmax.rerank(embeddings, scores, 99, method=method).indices) == [*range(6)]


@each_method
@pytest.mark.parametrize(
    "scores", [[-3, -1, -2, -4], [7] * 4, [1e300, 0, 0, -1e300], [1e-300, 0, 0, 0]]
)
@pytest.mark.parametrize("embeddings", [np.ones((4, 5), "f2"), np.zeros((4, 2))])
def test_awkward_candidates_still_fill_the_list(method, scores, embeddings):
    result = seqmax.rerank(embeddings, scores, 3, method=method)
    assert len(set(result.indices)) == 3
    assert np.isfinite([result.value, result.upper_bound]).all()
    assert np.argmin(scores) not in result.indices or len(set(scores)) < 3


@each_method
@pytest.mark.parametrize("embeddings", [[], np.empty((0, 384), "f2")])
def test_no_candidates_give_an_empty_list(method, embeddings):
    rules = [Budget([], 5), Quota([], at_most=1)]
    result = seqmax.rerank(embeddings, [], 10, method=method, constraints=rules, items=[])
    assert (result.sequence, result.value, result.optimal) == ((), 0, True)
    assert seqmax.rerank(*candidates(3), 0, method=method).sequence == ()


@pytest.mark.parametrize("rule", [Include(["a"]), At("a", 0), MinLength(1)], ids=repr)
def test_no_candidates_cannot_meet_a_demand(rule):
    with pytest.raises(seqmax.InfeasibleError, match=f"{type(rule).__name__}.*no candidates"):
        seqmax.rerank([], [], 10, constraints=[Include([]), MinLength(0), rule])


@each_method
@pytest.mark.parametrize("limit", [0, 5, 11, 20, 100])
def test_the_list_is_as_long_as_the_constraints_allow(method, limit):
    tokens, genres = np.array([1, 1, 1, 2, 3, 5, 8, 9]), np.array([*"aaabbccd"])
    fitting = [
        len(chosen)
        for size in range(7)
        for chosen in map(list, itertools.combinations(range(8), size))
        if tokens[chosen].sum() <= limit and len(set(genres[chosen])) == size
    ]
    rules = [Budget(tokens, limit), Quota(genres, at_most=1)]
    result = seqmax.rerank(*candidates(8), 6, method=method, constraints=rules)
    assert len(set(genres[list(result.indices)])) == len(result.indices) == max(fitting)
    assert result.budgets == ((tokens[list(result.indices)].sum(), limit),)


@each_method
def test_constraints_and_the_answer_use_the_labels(method):
    options = {"method": method, "constraints": [At("e", 0)], "items": iter("abcde")}
    assert seqmax.rerank(*candidates(5), 3, **options).sequence[0] == "e"
    with pytest.raises(seqmax.InfeasibleError, match="Include"):
        seqmax.rerank(*candidates(5), 1, method=method, constraints=[Include([0, 1])])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"method": "best"}, "method"),
        ({"order": "best"}, "order"),
        ({"effort": -1, "method": "mmr"}, "effort"),
        ({"k": -1}, "k must"),
        ({"diversity": 1.1}, "diversity"),
        ({"effort": -1}, "effort"),
        ({"scores": [1, 2]}, r"scores must have shape \(3,\)"),
        ({"scores": []}, "scores"),
        ({"scores": [1, np.nan, 2]}, r"scores\[1\]"),
        ({"embeddings": [1, 2, 3]}, "embeddings must have shape"),
        ({"embeddings": [[1, 2], [3, None], [4, 5]]}, "row 1 of embeddings"),
        ({"embeddings": [[1, 2], [3, 4], [np.nan, 5]], "diversity": 0}, "row 2 of embeddings"),
        ({"items": ["a"]}, "items"),
        ({"scores": pd.Series([1, 2, 3], [*"abc"]), "items": [*"cba"]}, "different orders"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        seqmax.rerank(**{"embeddings": np.eye(3), "scores": [1, 2, 3], "k": 2, **changes})
