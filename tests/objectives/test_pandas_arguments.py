import pandas as pd
import pytest

import seqmax
from seqmax.objectives import (
    Cascade,
    Coverage,
    Graph,
    Recommender,
    SearchTracking,
    Tasks,
    Transitions,
)

TABLE = pd.DataFrame([[1, 0], [0, 1], [1, 1]], index=list("abc"), columns=list("xy"))
BY_ITEM = pd.Series({"a": 0.25, "b": 0.5, "c": 1.0})
BY_COLUMN = pd.Series({"x": 1.0, "y": 3.0})
SQUARE = pd.DataFrame([[0, 1, 0], [0, 0, 2], [0, 0, 0]], index=list("abc"), columns=list("abc"))


@pytest.mark.parametrize(
    ("named", "build"),
    [
        ("reward", lambda order: Cascade(BY_ITEM[order], TABLE)),
        ("weights", lambda order: Cascade(BY_ITEM, TABLE, weights=BY_COLUMN[order])),
        ("satisfaction", lambda order: Recommender(BY_ITEM[order], TABLE)),
        ("detection", lambda order: SearchTracking(TABLE, BY_ITEM[order], BY_ITEM)),
        ("times", lambda order: SearchTracking(TABLE, BY_ITEM, BY_ITEM[order])),
        ("weights", lambda order: Coverage(TABLE, weights=BY_COLUMN[order])),
        ("items", lambda order: Coverage(TABLE, items=TABLE.index[order])),
        ("items", lambda order: Tasks(TABLE, items=TABLE.index[order])),
        ("items", lambda order: Graph(SQUARE, items=SQUARE.index[order])),
        ("columns", lambda order: Graph(SQUARE.iloc[:, order])),
    ],
)
def test_the_same_labels_in_another_order_are_refused(named, build):
    build(slice(None))
    with pytest.raises(ValueError, match=f"{named}.* same labels in different orders"):
        build(slice(None, None, -1))


def test_items_may_rename_the_rows():
    assert Graph(SQUARE, items=list("zyx"))(["y", "x"]) == 2
    assert Graph(pd.DataFrame(SQUARE.to_numpy()), items=[2, 1, 0])([1, 0]) == 2


def test_a_frame_is_not_taken_for_the_names_of_its_columns():
    with pytest.raises(ValueError, match="items must be a flat list"):
        seqmax.maximize(len, k=2, items=TABLE)


@pytest.mark.parametrize("kind", [Graph, Transitions])
@pytest.mark.parametrize(
    ("tails", "heads"), [("ab", "bc"), ("ab", "cd"), ("ab", "ac"), ([0, 1], [1, 2])]
)
def test_rows_and_columns_with_different_labels_are_refused(kind, tails, heads):
    counts = pd.crosstab(pd.Series(list(tails)), pd.Series(list(heads)))
    with pytest.raises(ValueError, match=r"rows of weights and the columns .* different labels"):
        kind(counts)
    labels = sorted({*tails, *heads})
    square = counts.reindex(index=labels, columns=labels, fill_value=0)
    assert kind(square, items=labels)([tails[1], heads[1]]) == 1


@pytest.mark.parametrize("columns", [["7", "8", "9"], ["X7", "X8", "X9"], range(3)])
def test_columns_may_spell_the_labels_of_the_rows_differently(columns):
    assert Graph(pd.DataFrame(SQUARE.to_numpy(), [7, 8, 9], columns))([1, 2]) == 2


def test_two_arguments_that_share_only_some_labels_are_refused():
    with pytest.raises(ValueError, match="'b' meets 'a'"):
        Cascade(BY_ITEM.set_axis(list("bcd")), TABLE)
