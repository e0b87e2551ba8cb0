"""Warnings about ambiguous labels: kept as typed, they may be slips, gaps or half of a name."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from seqmax._warning import warn

from .roles import Role, names_among
from .table import Column, Table, shown

_IDLE_ENDING = re.compile(r"\.0*$")
_MARKERS = {"N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "NaN", "nan", "NaT", "None", "\\N"}
# These are also a country, a sign and a word.
_WEAK_MARKERS = {"NA", "na", "-", "?", ".", "none", "unknown", "undefined", "missing"}
_ID = re.compile(r"[1-9]\d*(\.0)?|0")
_TOTALS = ("total", "totals", "grand total", "all")


def check_markers(table: Table, roles: Sequence[Role]) -> None:
    """Points out a label that looks like a missing value. All such users would become one."""
    for role in roles:
        column = table.columns[role.name]
        for marker in sorted(_MARKERS.union(_WEAK_MARKERS).intersection(column.values)):
            others = [value for value in column.values if value not in (marker, None)]
            among_numbers = bool(others) and all(map(_ID.fullmatch, map(str, others)))
            if marker in _WEAK_MARKERS and not among_numbers and role.name != "user":
                continue
            advice = f"pass `missing={marker!r}` `empty='skip'` to leave out such rows"
            if spare := names_among(table.unused, " ".join(role.usual).split()):
                advice += f", or `{role.option}={table.unused[spare[0]]!r}` to use that column"
            problem = f"looks like a missing value; {advice}, or `missing=''` if it is a label"
            error = table.value_error(column, column.values.index(marker), problem)
            if among_numbers and role.name == "user":
                raise error
            warn(str(error))
            break


def warn_of_namesakes(table: Table, role: str, scope: Column) -> None:
    """Equal names of two artists' tracks, or of two files' functions, count as one label."""
    column = table.columns[role]
    firsts = np.unique(column.codes, return_index=True)[1]
    if (differs := scope.codes != scope.codes[firsts][column.codes]).any():
        row = int(differs.argmax())
        code = column.codes[row]
        problem = (
            f"{shown(column.values[code])} counts as the same {role} as on "
            f"{table.place(firsts[code])}, though its {scope.name!r} differs; "
            f"to tell them apart, pass `{role}={(scope.name, column.name)!r}`"
        )
        warn(str(table.row_error(row, problem)))


def warn_of_slips(table: Table, *label_sets: Sequence[Any]) -> None:
    """Each of `label_sets` holds the distinct labels of one kind of thing."""
    if table.separator is None:  # Not typed into a file.
        return
    for labels in label_sets:
        seen: dict[str, str] = {}
        for label in map(str, labels):
            key = _IDLE_ENDING.sub("", unicodedata.normalize("NFKC", label).casefold())
            key = key.removeprefix("#")
            if seen.setdefault(key, label) != label:
                pair = f"{shown(seen[key])} and {shown(label)}"
                warn(f"{table.name}: {pair} count as different labels")
                break
    for column in table.columns.values():
        last = len(column.codes) - 1
        if last >= 0 and str(label := column.values[column.codes[last]]).casefold() in _TOTALS:
            problem = f"{label!r} counts as a label; remove the row if it is a sum"
            warn(str(table.row_error(last, problem)))
            break


def warn_of_footer(table: Table, labels: Sequence[Any], columns: Sequence[Column]) -> None:
    """A matrix that writes out its zeros, and then ends in rows of nothing but a label."""
    if not columns or not all(None in column.values for column in columns):
        return
    is_empty = np.array([column.empty_cells() for column in columns])
    first = int(is_empty.any(axis=0).argmax())
    if first > 0 and is_empty[:, first:].all():
        problem = f"{shown(labels[first])} counts as a label; remove the row if it is a note"
        warn(str(table.row_error(first, problem)))


def warn_of_times(table: Table) -> None:
    """Without a header, the third column of a list of edges may say when, and not how much."""
    if all(re.fullmatch(r"\d{9,13}", str(value)) for value in table.columns["weight"].values):
        advice = "if it holds times, choose only the others, with `source=0` `target=1`"
        warn(f"{table.name}: the third column is taken for weights; {advice}")


def warn_of_lists(table: Table) -> None:
    """One row for each item, with cells such as "Comedy|Drama", is hardly a table of pairs."""
    items, elements = table.columns["item"], table.columns["element"]
    if not 1 < len(items.values) == len(items.codes):
        return
    for element in elements.values:
        if isinstance(element, str) and any(mark in element for mark in ",;|"):
            warn(
                f"{table.name}: {shown(element)} counts as one element; "
                "if it lists several, give each a row of its own"
            )
            return
