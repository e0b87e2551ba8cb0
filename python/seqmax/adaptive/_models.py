"""What is known of the outcomes before any is seen."""

import copy
import functools
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, plain, python_values
from seqmax._realigned import Realigned
from seqmax.constraints._base import brief
from seqmax.constraints._by_item import IndexKeys, amounts, in_item_order, split, warn_of_sorting

# A file's cells are text.
_SUCCESSES = (1, "1", "1.0", "True", "true", "TRUE")
# The least ratio of two weights or costs. The reciprocal of one much smaller would overflow.
LEAST_RATIO = 1e-280


class Outcomes(Realigned):
    """The core's model, with labels. A *code* numbers the outcomes of all items together."""

    def __init__(
        self, labels: LabelIndex, values: Sequence[Sequence[Any]], arguments: dict[str, Any]
    ) -> None:
        """`values` has each item's outcomes."""
        self.labels = labels
        self.values = [value for own in values for value in own]
        self.items = np.repeat(np.arange(len(values)), [len(own) for own in values])
        self._starts = np.searchsorted(self.items, np.arange(len(values) + 1)).astype(np.uint32)
        self._arguments = arguments
        self._codes = {
            key: code for code, key in enumerate(zip(self.items.tolist(), self.values, strict=True))
        }

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "native"}

    @functools.cached_property
    def native(self) -> _native.OutcomeModel:
        arguments = {**self._arguments, "starts": self._starts}
        if "cells" in arguments:
            arguments["cells"] = (arguments["cells"] + self._starts[:-1, None]).reshape(-1)
        return _native.OutcomeModel(arguments)

    @property
    def is_exact_table(self) -> bool:
        """Whether each row leads to just one series of outcomes."""
        return "cells" in self._arguments and self._arguments["noise"] == 0

    def with_rows(self, order: NDArray[np.intp]) -> Self:
        reordered, old = copy.copy(self), self._arguments
        rows = {"cells": old["cells"][:, order], "weights": old["weights"][order]}
        reordered._arguments = old | rows  # noqa: SLF001
        return reordered

    def column(self, item: int) -> list[Any]:
        return [self.values[self._starts[item] + cell] for cell in self._arguments["cells"][item]]

    def successes(self) -> NDArray[np.bool_]:
        """By code."""
        found = np.array([value in _SUCCESSES for value in self.values])
        if not found.any() and not {0, "0", "False"}.issuperset(self.values):
            shown = brief(list(dict.fromkeys(self.values)))
            raise ValueError(f"an item succeeds if its outcome is True or 1, but model has {shown}")
        return found

    def codes(self, seen: Mapping[Any, Any]) -> tuple[int, ...]:
        if not callable(getattr(seen, "items", None)):
            raise TypeError(f"seen must be a mapping from items to outcomes, not {brief(seen)}")
        pairs = list(seen.items())
        items = self.labels.indices("seen", [pair[0] for pair in pairs])
        if len(set(items)) < len(items):
            raise ValueError("seen has an item twice")
        codes = tuple(self._code(item, pair[1]) for item, pair in zip(items, pairs, strict=True))
        if (at := self.native.first_impossible(codes)) is not None:
            raise ValueError(
                f"no row has the outcome {pairs[at][1]!r} for {pairs[at][0]!r} beside those seen "
                "before it: if an outcome can be wrong, pass noise= to Scenarios"
            )
        return codes

    def _code(self, item: int, value: Any) -> int:
        try:
            return self._codes[item, plain(value)]
        except (KeyError, TypeError):
            own = self.values[self._starts[item] : self._starts[item + 1]]
            why = ", which no row has and noise= cannot give" * ("cells" in self._arguments)
            raise ValueError(
                f"seen has the outcome {value!r} for {self.labels.items[item]!r}{why}; "
                f"its outcomes are {', '.join(map(repr, own[:30]))}"
            ) from None

    def seen(self, codes: Sequence[int]) -> dict[Any, Any]:
        return {self.labels.items[self.items[code]]: self.values[code] for code in codes}


class Model:
    """What `Scenarios` and `Independent` share."""

    _outcomes: Outcomes

    @property
    def items(self) -> tuple[Any, ...]:
        """The labels, by index."""
        return self._outcomes.labels.items

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self.items):,} items>"


def heading_of(model: "Scenarios") -> Hashable:
    """That of the column or index which labels the rows, or None."""
    return model._heading  # noqa: SLF001


def outcomes_of(model: Model) -> Outcomes:
    if not isinstance(model, Model):
        raise TypeError(f"model must be Scenarios or Independent, not {type(model).__name__}")
    return model._outcomes  # noqa: SLF001


class Scenarios(Model):
    """One row of a table is true. A column is an item, and a cell is its outcome in that row.

    Args:
        table: A DataFrame, whose index labels the rows; a list of rows; or a file with a header. A
            file's cells are text. Its rows are labelled by a column headed name, or by a first one
            headed id or nothing. With a warning, so they are by a first one that looks like names.
        weights: How likely each row is, in any unit: in the rows' order, or by their labels.
        items: Labels for the columns, in place of their own.
        noise: The chance of seeing, in place of a cell, another of its column's outcomes.

    Raises:
        ValueError: If a cell is empty, or the weights do not fit the rows.
        TypeError: If an argument has the wrong type.
        OSError: If the file cannot be opened.

    Examples:
        >>> from seqmax import adaptive
        >>> adaptive.Scenarios([["on", "yes"], ["off", "no"]], items=["light", "ping"]).rows
        (0, 1)
    """

    def __init__(
        self, table: Any, *, weights: Any = None, items: Items = None, noise: float = 0.0
    ) -> None:
        from seqmax._tables.outcomes import read_outcomes

        self._noise = _validation.number("noise", noise, low=0, high=1)
        if self._noise == 1:
            raise ValueError("noise must be below 1")
        read = read_outcomes(table)
        self._rows, self._heading = tuple(read.rows), read.heading
        given = [1] * len(self._rows) if weights is None else by_row("weights", weights, self._rows)
        shares = _validation.floats("weights", given, "rows", low=0)
        if not shares.any():
            raise ValueError("weights are all zero")
        shares = np.where(shares > 0, np.maximum(shares / shares.max(), LEAST_RATIO), 0)
        cells = np.array([column.codes for column in read.columns], np.uint32)
        self._outcomes = Outcomes(
            LabelIndex(read.items if items is None else items, len(cells)),
            [column.values for column in read.columns],
            {"cells": cells, "weights": shares / shares.sum(), "noise": self._noise},
        )

    @property
    def rows(self) -> tuple[Any, ...]:
        """The rows' labels."""
        return self._rows

    @property
    def noise(self) -> float:
        """The chance that an outcome is not the true row's."""
        return self._noise


class Independent(Model):
    """Each item succeeds (True) or fails (False) by itself.

    Args:
        chances: Each item's chance of success: a list, or a mapping or Series by label.
        items: Labels; those of `chances` by default, or else 0..n-1.

    Raises:
        ValueError: If a chance lies outside 0 to 1, or the labels do not fit.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import adaptive
        >>> adaptive.Independent({"email": 0.25, "phone": 0.5}).items
        ('email', 'phone')
    """

    def __init__(self, chances: ArrayLike | Mapping[Any, float], *, items: Items = None) -> None:
        keys, given = amounts("chances", chances)
        labels = LabelIndex(keys if items is None else items, len(given))
        success = in_item_order("chances", keys, given, labels)
        if found := _validation.first_outside(success, 0, 1):
            raise ValueError(f"chances[{labels.items[found[0]]!r}] {found[1]}")
        both = np.column_stack([1 - success, success]).reshape(-1)
        self._outcomes = Outcomes(
            labels, [(False, True)] * len(given), {"chances": both, "noise": 0}
        )


def by_row(name: str, data: Any, rows: Sequence[Hashable]) -> list[Any]:
    """One entry for each row, from a list or by label. Several rows may have one label."""
    if isinstance(data, str):
        raise TypeError(f"{name} must have an entry for each row, but is the text {data!r}")
    keys, given = split(name, data)
    entries = python_values(given)
    if keys is None or keys == tuple(rows):
        if len(entries) != len(rows):
            raise ValueError(
                f"{name} has {len(entries):,} entries, but there are {len(rows):,} rows"
            )
        return entries
    by_label = dict(zip(keys, entries, strict=True))
    if len(by_label) < len(keys):
        raise ValueError(f"{name} has a label twice, and is not in the order of the rows")
    if absent := [row for row in rows if row not in by_label]:
        raise ValueError(f"{name} is matched by label, and has no entry for the row {absent[0]!r}")
    if isinstance(keys, IndexKeys) and tuple(rows) == tuple(range(len(keys))):
        warn_of_sorting(name)
    return [by_label[row] for row in rows]
