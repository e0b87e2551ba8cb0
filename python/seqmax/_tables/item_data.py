"""Costs and groups of items, from the columns of a table that may name an item many times."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .load import load
from .numbers import read_numbers
from .roles import Role
from .sheet import Reading
from .table import File, Table, shown

_COST = ("cost costs", "price duration time seconds minutes size length tokens")


class ItemData(NamedTuple):
    name: str
    costs: dict[Hashable, float]
    groups: list[dict[Hashable, Hashable]]
    """For each column that was asked for. An empty cell gives the group None."""


def read_item_data(
    file: File,
    item: Role,
    reading: Reading,
    *,
    with_costs: bool,
    cost: str | None,
    groups: Sequence[str],
) -> ItemData:
    """`item` finds the column of items. Other columns are found by name."""
    roles = [item]
    if with_costs:
        roles.append(Role("cost", cost, _COST, is_label=False, takes_the_other=True))
    roles += [Role(f"quota {name}", name, may_be_empty=True) for name in groups]
    table = load("costs", file, roles, reading).with_joined(item.name, as_text=True)
    by_item = []
    for role in roles[1:]:
        column = table.columns[role.name]
        if role.name == "cost":
            cells = read_numbers(table, column, reading.decimal)
            if (cells < 0).any():
                raise table.value_error(column, column.codes[np.argmax(cells < 0)], "is negative")
        else:
            cells = np.array(column.values, dtype=object)[column.codes]
        by_item.append(_one_for_each_item(table, item.name, column.name, cells))
    return ItemData(table.name, by_item.pop(0) if with_costs else {}, by_item)


def _one_for_each_item(table: Table, role: str, name: str, cells: Any) -> dict[Hashable, Any]:
    items = table.columns[role]
    firsts = np.unique(items.codes, return_index=True)[1]
    if (differs := cells != cells[firsts][items.codes]).any():
        row = int(differs.argmax())
        first = firsts[items.codes[row]]
        now, earlier = cells[[row, first]].tolist()
        raise table.row_error(
            row,
            f"{shown(items.values[items.codes[row]])} has {shown(now)} in column {name!r}, but "
            f"{shown(earlier)} on {table.place(first)}; an item has one",
        )
    return dict(zip(items.values, cells[firsts].tolist(), strict=True))
