"""Arrays are read by position, so pandas labels that say otherwise are refused."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from seqmax._labels import LabelIndex, axis


def check_aligned(axes: Mapping[str, Any], items: Sequence[Any] = ()) -> None:
    """Two of the named `axes` that share a label must be equal. `items` may rename an axis."""
    known = {name: index for name, index in axes.items() if index is not None}
    for name, index in known.items():
        # An index of integers may only number the rows, whatever `items` calls them.
        if index.dtype.kind not in "iu":
            _check_order(name, index.tolist(), "items", list(items))
    for (first, ours), (second, theirs) in itertools.combinations(known.items(), 2):
        left, right = _comparable(ours, theirs)
        _check_order(first, left, second, right)
        if left != right and not set(left).isdisjoint(right) and _are_named(ours, theirs):
            raise _mismatch(first, left, second, right)


def align_rows(axes: Mapping[str, Any], labels: LabelIndex) -> None:
    """For the arguments with a row for each item. `labels` keeps their index for constraints."""
    known = [index for index in (*axes.values(), labels.rows) if index is not None]
    if known:
        # An index that only repeats the labels tells nothing that those do not.
        items = list(labels.items)
        repeating, others = list[Any](), list[Any]()
        for index in known:
            (repeating if index.tolist() == items else others).append(index)
        is_settled = any(map(_are_named, repeating))
        of_items = None if is_settled and len(others) <= 1 else labels.rows
        check_aligned({**axes, "the index of items": of_items}, labels.items)
        labels.rows = next(filter(_are_named, [*others, *known]), known[0])


def indexed_as(given: Any, read: Any) -> Any:
    """A reader's labels, or the caller's own if those are a column, whose index is to be kept."""
    return read if axis(given) is None else given


def check_square(weights: object, labels: LabelIndex, *, is_renamed: bool) -> None:
    """The rows and the columns of a frame must stand for the same items."""
    first, second = "the rows of weights", "the columns of weights"
    rows, columns = axis(weights), axis(weights, 1)
    align_rows({first: rows, second: columns}, labels)
    if rows is None or is_renamed or not _are_named(rows, columns):
        return
    left, right = _comparable(rows, columns)
    # Exports call the column of the row "7" also "X7" or "to_7".
    texts = zip(map(str, left), map(str, right), strict=True)
    is_decorated = len({column.replace(row, "\0", 1) for row, column in texts}) == 1
    if left != right and not is_decorated:
        raise _mismatch(first, left, second, right)


def _are_named(*indexes: Any) -> bool:
    """Whether each has labels of its own, and not the numbers that pandas gives by default."""
    return all(i.name is not None or i.tolist() != list(range(len(i))) for i in indexes)


def _comparable(ours: Any, theirs: Any) -> tuple[list[Any], list[Any]]:
    """A file's header is read as text, even where the same labels in its rows are numbers."""
    if (ours.dtype.kind in "iuf") == (theirs.dtype.kind in "iuf"):
        return ours.tolist(), theirs.tolist()
    return list(map(str, ours)), list(map(str, theirs))


def _check_order(first: str, ours: list[Any], second: str, theirs: list[Any]) -> None:
    if len(ours) == len(theirs) and ours != theirs and set(ours) == set(theirs):
        raise ValueError(
            f"{first} and {second} have the same labels in different orders, but are matched "
            "by position: put them in one order, as with reindex"
        )


def _mismatch(first: str, ours: list[Any], second: str, theirs: list[Any]) -> ValueError:
    at = next(at for at, (a, b) in enumerate(zip(ours, theirs, strict=True)) if a != b)
    return ValueError(
        f"{first} and {second} have different labels, but are matched by position, where "
        f"{ours[at]!r} meets {theirs[at]!r}: reindex both to one list of labels, or pass "
        ".to_numpy() if the positions are right"
    )
