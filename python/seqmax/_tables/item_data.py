"""Costs and groups of items, from the columns of a table that may name an item many times."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .ambiguities import check_markers, warn_of_slips
from .load import load
from .numbers import read_numbers
from .roles import Role
from .sheet import Reading
from .table import Column, File

_COST = ("cost costs", "price duration time seconds minutes size length tokens")


class ItemData(NamedTuple):
    name: str
    costs: dict[Hashable, float]
    groups: list[dict[Hashable, Hashable]]
    """For each column that was asked for. An empty cell gives the group None."""
    columns: Mapping[str, Column]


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
        roles.append(Role("cost", cost, _COST, is_label=False, takes_the_other=True, is_vague=True))
    roles += [Role(f"quota {name}", name, may_be_empty=True) for name in groups]
    table = load("costs", file, roles, reading).with_joined(item.name, as_text=True)
    if reading.missing is None:
        check_markers(table, roles[1 + with_costs :])
    warn_of_slips(table, *(table.columns[role.name].values for role in roles if role.is_label))
    by_item = []
    for role in roles[1:]:
        column = table.columns[role.name]
        if role.name == "cost":
            cells = read_numbers(table, column, reading.decimal, takes_clocks=True)
            if (cells < 0).any():
                raise table.value_error(column, column.codes[np.argmax(cells < 0)], "is negative")
        else:
            cells = np.array(column.values, dtype=object)[column.codes]
        own = table.one_for_each(item.name, column.name, cells).tolist()
        by_item.append(dict(zip(table.columns[item.name].values, own, strict=True)))
    return ItemData(table.name, by_item.pop(0) if with_costs else {}, by_item, table.columns)
