"""Arrays are read by position, so pandas labels that disagree on the order are refused."""

import itertools
import sys
from collections.abc import Mapping, Sequence
from typing import Any


def axis(table: object, number: int = 0) -> Any:
    """The index of a Series or DataFrame, or with 1 its columns. None for anything else."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(table, pandas.Series | pandas.DataFrame):
        return None
    return table.axes[number]


def check_aligned(axes: Mapping[str, Any], items: Sequence[Any] = ()) -> None:
    """No two of the named `axes` and the `items` may hold the same labels in different orders."""
    known = {name: index for name, index in axes.items() if index is not None}
    if not known:
        return
    listed = {name: index.tolist() for name, index in known.items()}
    pairs = list(itertools.combinations(known, 2))
    # An index of integers may only number the rows, whatever `items` calls them.
    pairs += [(name, "items") for name, index in known.items() if index.dtype.kind not in "iu"]
    for first, second in pairs:
        ours, theirs = listed[first], listed.get(second, items)
        if len(ours) == len(theirs) and ours != list(theirs) and set(ours) == set(theirs):
            raise ValueError(
                f"{first} and {second} have the same labels in different orders, but are matched "
                "by position: put them in one order, as with reindex"
            )
