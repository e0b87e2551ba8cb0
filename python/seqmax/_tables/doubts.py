"""Warnings about labels in a file that are kept as typed, but may be slips."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from typing import Any

from .table import Table, shown

_IDLE_ENDING = re.compile(r"\.0*$")
_TOTALS = ("total", "totals", "grand total")


def warn_of_slips(table: Table, *label_sets: Sequence[Any]) -> None:
    """Each of `label_sets` holds the distinct labels of one kind of thing."""
    if table.separator is None:  # Not typed into a file.
        return
    for labels in label_sets:
        seen: dict[str, str] = {}
        for label in map(str, labels):
            key = _IDLE_ENDING.sub("", unicodedata.normalize("NFKC", label).casefold())
            if seen.setdefault(key, label) != label:
                pair = f"{shown(seen[key])} and {shown(label)}"
                warnings.warn(f"{table.name}: {pair} count as different labels", stacklevel=4)
                break
    for column in table.columns.values():
        last = len(column.codes) - 1
        if last >= 0 and str(label := column.values[column.codes[last]]).casefold() in _TOTALS:
            problem = f"{label!r} counts as a label; remove the row if it is a sum"
            warnings.warn(str(table.row_error(last, problem)), stacklevel=4)


def warn_of_lists(table: Table) -> None:
    """One row for each item, with cells such as "Comedy|Drama", is hardly a table of pairs."""
    items, elements = table.columns["item"], table.columns["element"]
    if not 1 < len(items.values) == len(items.codes):
        return
    for element in elements.values:
        if isinstance(element, str) and any(mark in element for mark in ",;|"):
            warnings.warn(
                f"{table.name}: {shown(element)} counts as one element; "
                "if it lists several, give each a row of its own",
                stacklevel=4,
            )
            return
