"""Amounts with a unit or a precision of their own, and amounts with an index."""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import seqmax
from seqmax.constraints import Budget, Travel
from seqmax.objectives import Coverage, Relevance


def chosen(constraint, scores=(3, 2, 1), **options):
    return seqmax.maximize(Relevance(scores, **options), constraints=[constraint], seed=0).indices


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("cost", [0.1, 0.3, 1.7])
def test_costs_of_any_precision_fill_the_budget_and_no_more(kind, cost):
    costs = np.full(12, cost, kind)
    for limit, count in ((10 * cost, 10), (kind(10 * cost), 10), (9.9 * cost, 9)):
        assert len(chosen(Budget(costs, limit), np.ones(12))) == count
        assert len(chosen(Travel(np.tile(costs, (12, 1)), limit), np.ones(12))) == count + 1


@pytest.mark.parametrize(
    ("costs", "limit"),
    [
        ([timedelta(seconds=200)] * 3, timedelta(minutes=7)),
        (np.full(3, 200, "m8[s]"), np.timedelta64(7, "m").astype("m8[ns]")),
        (pd.Series(pd.to_timedelta([200] * 3, unit="s")), pd.Timedelta(minutes=7)),
        (dict.fromkeys(range(3), timedelta(seconds=200)), np.timedelta64(7, "m")),
        ([Decimal("1.10")] * 3, Decimal("2.20")),
        (pd.Series([Fraction(1, 3)] * 3), Fraction(2, 3)),
    ],
)
def test_durations_and_exact_numbers_are_taken(costs, limit):
    assert chosen(Budget(costs, limit)) == (0, 1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Budget([200] * 3, np.timedelta64(7, "m").astype("m8[ns]")),
        lambda: Budget(np.full(3, 200, "m8[ns]"), 420),
        lambda: Travel(np.ones((3, 3)), timedelta(hours=1)),
        lambda: Relevance(np.full(3, 200, "m8[ns]")),
    ],
)
def test_a_duration_is_never_read_as_a_bare_count(call):
    with pytest.raises(TypeError, match="duration"):
        call()


def test_a_time_limit_may_be_a_duration():
    limit = np.timedelta64(1, "ms").astype("m8[ns]")
    assert seqmax.maximize(sum, 20, items=500, time_limit=limit).seconds < 60


def test_a_column_goes_with_the_column_that_gave_the_labels():
    frame = pd.DataFrame({"title": list("abc"), "cost": [9, 1, 1]}, index=[11, 4, 7])
    scores = pd.Series([3, 2, 1], index=list("abc"))
    assert chosen(Budget(frame.cost, 2), scores, items=frame.title) == (1, 2)


def test_an_index_that_fits_in_two_ways_is_refused_or_pointed_out():
    frame = pd.DataFrame({"score": [3, 2, 1], "cost": [9, 1, 1]}, index=[2, 0, 1])
    assert chosen(Budget(frame.cost, 2), frame.score) == (1, 2)
    with pytest.raises(ValueError, match="ambiguous"):
        chosen(Budget(frame.cost, 2), frame.score, items=[1, 2, 0])
    with pytest.warns(UserWarning, match="matched by its index"):
        chosen(Budget(frame.cost, 2), frame.score.to_numpy())


def test_an_index_with_a_name_or_from_a_reader_still_goes_with_its_frame():
    frame = pd.DataFrame({"score": [3, 2, 1], "cost": [9, 1, 1], "name": list("abc")}, [2, 0, 1])
    assert chosen(Budget(frame.cost.rename_axis("row"), 2), frame.score) == (1, 2)
    topics = Coverage.from_pairs({name: [name] for name in "abc"}, items=frame.name)
    assert seqmax.maximize(topics, constraints=[Budget(frame.cost, 2)]).indices == (1, 2)
    with pytest.warns(UserWarning, match="matched by its index"):
        chosen(Budget(frame.cost, 2), frame.score.to_numpy(), items=[1, 2, 0])


def test_an_index_that_lists_the_items_as_they_stand_is_no_riddle():
    frame = pd.DataFrame({"score": [3, 2, 1], "cost": [9, 1, 1], "id": [1, 2, 0]}, [2, 0, 1])
    by_id = frame.set_index("id").rename_axis(None)
    assert chosen(Budget(by_id.cost, 2), frame.score, items=frame.id) == (1, 2)
    assert chosen(Budget(by_id.cost, 2), by_id.score, items=frame.id) == (1, 2)


def test_durations_keep_their_digits_and_a_budget_gives_no_more_than_rounding():
    assert len(chosen(Budget([pd.Timedelta(900)] * 3, pd.Timedelta(1900)))) == 2
    assert len(chosen(Budget([timedelta(1)] * 3, timedelta.max))) == 3
    assert chosen(Budget(np.array([1000, 1001, 0.5], "f2"), 2000)) == (0, 2)
    rows = pd.Series(list(np.full((12, 12), 0.1, "f4")))
    assert len(chosen(Travel(rows, 1), np.ones(12))) == 11
