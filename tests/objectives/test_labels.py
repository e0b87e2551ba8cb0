"""Things that look like labels and are not."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import seqmax
from seqmax.constraints import At, Include, Quota, Requires
from seqmax.objectives import Graph, Relevance

GRAPH = Graph(np.diag([1.0, 2, 3, 9]))
MASK = [False, False, False, True]
USES = {
    "exclude": lambda labels: seqmax.maximize(GRAPH, 3, exclude=labels),
    "prefix": lambda labels: seqmax.greedy(GRAPH, 4, prefix=labels),
    "initial": lambda labels: seqmax.maximize(GRAPH, 4, initial=labels),
    "sequence": GRAPH,
    "items": lambda labels: Relevance([1, 2, 3, 4], items=labels),
    "Include": lambda labels: seqmax.exact(GRAPH, 3, constraints=[Include(labels)]),
    "Requires": lambda labels: seqmax.exact(GRAPH, 3, constraints=[Requires(2, labels)]),
}


@pytest.mark.parametrize("name", USES)
@pytest.mark.parametrize(
    "form", [list, np.array, pd.Series, pd.array, pa.array, lambda mask: dict(enumerate(mask))]
)
def test_a_mask_is_refused_by_name(name, form):
    with pytest.raises(TypeError, match=f"{name}.* as a mask does"):
        USES[name](form(MASK))


def test_true_is_a_label_only_where_an_item_has_it():
    assert Relevance([1, 2], items=[True, False])([False]) == 2
    with pytest.raises(TypeError, match="mask"):
        seqmax.exact(GRAPH, 2, constraints=[At(True, 0)])


@pytest.mark.parametrize(
    "form", [pa.array, lambda x: pa.chunked_array([x]), lambda x: list(pa.array(x))]
)
def test_arrow_labels_and_groups_are_plain_values(form):
    scores = Relevance([4, 3, 2, 1], items=form(list("wxyz")))
    quota = Quota(form(["a", "a", "a", None]), at_most={"a": 1})
    best = seqmax.exact(scores, 3, exclude=form(["w"]), constraints=[quota])
    assert best.sequence == ("x", "z")
    assert {type(label) for label in scores.items} == {str}


@pytest.mark.parametrize(
    "items",
    [
        *(["a", gap] for gap in (np.nan, np.float32("nan"), pd.NA, pd.NaT, pa.scalar(None))),
        np.array(["2020-01-01", "NaT"], "M8[D]"),
        np.ma.array([1, 2], mask=[0, 1]),
        pd.Series(["a", None], dtype=object),
        pd.array([1, None], "Int64"),
        pa.array(["a", None]),
    ],
)
def test_a_missing_value_is_no_label(items):
    with pytest.raises(ValueError, match=r"items\[1\] is (missing|NaN)"):
        Relevance([1, 2], items=items)


def test_none_in_a_list_is_a_label_like_any_other():
    assert Relevance([1, 2], items=["a", None])([None]) == 2
