"""From (item, element) pairs to a coverage matrix."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from .doubts import warn_of_lists, warn_of_slips
from .load import load
from .numbers import read_weights
from .roles import ITEM_NAMES, OTHER_ITEM_NAMES, Role
from .table import Column, Source, Table, encode, shown

ITEM = (ITEM_NAMES, f"test testid testname set setid document doc {OTHER_ITEM_NAMES}")
_ELEMENT = ("element elementid", "covers line branch requirement topic tag genre feature skill")


class Covers(NamedTuple):
    matrix: "csr_array[np.bool_]"
    items: list[Hashable]
    weights: NDArray[np.float64] | None
    rows: int


def read_pairs(
    pairs: Source,
    *,
    item: Hashable | None = None,
    element: Hashable | None = None,
    weights: Mapping[Any, float] | str | None = None,
    items: Iterable[Hashable] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Covers:
    """See `Coverage.from_pairs`."""
    if isinstance(pairs, Mapping):
        items = list(pairs) if items is None else items
        pairs = _flattened(pairs)
    roles = [
        Role("item", item, ITEM, takes_the_other=True),
        Role("element", element, _ELEMENT, takes_the_other=True),
    ]
    if weights is None or isinstance(weights, str):
        roles.append(Role("weight", weights, ("weight weights",), required=False))
    elif not hasattr(weights, "keys"):
        raise TypeError("`weights=` must map each element to its weight, or name a column")
    table = load("pairs", pairs, roles, encoding)
    labels = table.columns["item"].values if items is None else list(items)
    if not table.columns["item"].values:
        raise ValueError(f"{table.name} has no rows")
    if weights is not None and not isinstance(weights, str):
        table = _with_weight_column(table, weights)

    elements = table.columns["element"]
    warn_of_slips(table, labels, elements.values)
    warn_of_lists(table)
    rows = len(elements.codes)
    cells = (table.positions("item", labels), elements.codes)
    matrix = csr_array((np.ones(rows, np.bool_), cells), shape=(len(labels), len(elements.values)))
    by_element = _element_weights(table, decimal) if "weight" in table.columns else None
    return Covers(matrix, labels, by_element, rows)


def _flattened(covers: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    pairs = []
    for item, elements in covers.items():
        if isinstance(elements, str) or not isinstance(elements, Iterable):
            raise TypeError(f"pairs[{item!r}] must be a collection, not {shown(elements)}")
        # A set's order changes from process to process, and with it the rounding of sums.
        ordered = sorted(elements, key=repr) if isinstance(elements, set | frozenset) else elements
        pairs += [(item, element) for element in ordered]
    return pairs


def _with_weight_column(table: Table, weights: Mapping[Any, float]) -> Table:
    elements = table.columns["element"]
    for code, element in enumerate(elements.values):
        if element not in weights:
            raise table.value_error(elements, code, "is missing from `weights=`")
    codes, values = encode(weights[element] for element in elements.values)
    column = Column("weights", codes[elements.codes], values)
    return replace(table, columns={**table.columns, "weight": column})


def _element_weights(table: Table, decimal: str | None) -> NDArray[np.float64]:
    elements = table.columns["element"]
    weights = read_weights(table, decimal)
    firsts = np.unique(elements.codes, return_index=True)[1]
    if (differs := weights != weights[firsts][elements.codes]).any():
        row = int(differs.argmax())
        code = elements.codes[row]
        raise table.row_error(
            row,
            f"element {shown(elements.values[code])} weighs {weights[row]}, but "
            f"{weights[firsts[code]]} on {table.place(firsts[code])}; an element has one weight",
        )
    return weights[firsts]
