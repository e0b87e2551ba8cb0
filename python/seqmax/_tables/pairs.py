"""From (item, element) pairs to a coverage matrix."""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from .ambiguities import warn_of_lists, warn_of_namesakes, warn_of_slips
from .assignment import assign
from .load import read_roles
from .matrices import is_incidence, read_matrix
from .numbers import read_weights, truth
from .roles import ITEM_NAMES, OTHER_ITEM_NAMES, Role, names_among
from .sheet import Reading, Sheet
from .sources import open_sheet
from .table import Column, Source, Table, encode, joined, shown

ITEM = (ITEM_NAMES, f"test testid testname set setid document doc {OTHER_ITEM_NAMES}")
_ELEMENT = (
    "element elementid",
    "covers line branch requirement topic tag genre feature skill",
    "lineno linenumber",
    "function functionname method methodname statement block",
)
# Columns that say where an element or an item is, and one that says whether the pair holds.
_FILES = "file filename filepath fileid path source sourcefile sourcepath src srcfile script"
_PACKAGES = "module package"
_UNITS = "class classname function method"
_ITEM_SCOPES = "suite testsuite testfile testclass testmodule"
_HITS = "covered iscovered hit hits hitcount executed executioncount count"
_MISSES = ("missed", "missing", "miss", "uncovered", "notcovered", "nocoverage")
_OF_CODE = re.compile("line|branch|statement|stmt|block|function|method", re.IGNORECASE)
_NUMBERING = re.compile(r"L?\d[\d.:>-]*")
_AS_MATRIX = ", or pass `matrix=True` if there is a column for each element"


class Covers(NamedTuple):
    matrix: "csr_array[np.bool_]"
    items: list[Hashable]
    weights: NDArray[np.float64] | None
    rows: int
    skipped: int
    misses: int
    """The rows which say that their item does not cover their element."""


def read_pairs(
    pairs: Source,
    reading: Reading,
    *,
    item: Hashable | None = None,
    element: Hashable | None = None,
    weights: Mapping[Any, float] | str | None = None,
    items: Iterable[Hashable] | None = None,
    matrix: bool | None = None,
) -> Covers:
    """See `Coverage.from_pairs`."""
    if isinstance(pairs, Mapping):
        items = list(pairs) if items is None else items
        pairs = _flattened(pairs)
    roles = [
        Role("item", item, ITEM, takes_the_other=True),
        Role("element", element, _ELEMENT, takes_the_other=True, otherwise=_AS_MATRIX),
    ]
    if weights is None or isinstance(weights, str):
        roles.append(Role("weight", weights, ("weight weights",), required=False))
    elif not hasattr(weights, "keys"):
        raise TypeError("`weights=` must map each element to its weight, or name a column")
    sheet, roles = open_sheet("pairs", pairs, roles, reading)
    # The labels of a matrix need not be its first column.
    item_columns = roles[0].candidates(sheet.header) if sheet.has_header else []
    by_item = sheet.starting_with(item_columns[0]) if _holds_labels(sheet, item_columns) else sheet
    if is_incidence(by_item, roles, matrix, f"weight weights {_HITS} {_FILES}"):
        table, own_labels = _matrix_pairs(by_item, roles, reading)
    else:
        table = _listed_pairs(sheet, roles, reading)
        own_labels = list(dict.fromkeys([*table.columns["item"].values, *sheet.listed_items()]))
    if not own_labels:
        raise ValueError(f"{table.name} has no rows")
    labels = own_labels if items is None else list(items)
    if weights is not None and not isinstance(weights, str):
        table = _with_weight_column(table, weights)
    table = _with_scoped_elements(table)

    elements, covers = table.columns["element"], _covering_rows(table)
    warn_of_slips(table, labels, elements.values)
    warn_of_lists(table)
    cells = (table.positions("item", labels)[covers], elements.codes[covers])
    covered = csr_array((covers[covers], cells), shape=(len(labels), len(elements.values)))
    by_element = None
    if (column := table.columns.get("weight")) is not None:
        by_element = table.one_for_each(
            "element", column.name, read_weights(table, reading.decimal)
        )
    rows = len(covers) + table.skipped
    return Covers(covered, labels, by_element, rows, table.skipped, int(np.sum(~covers)))


def _holds_labels(sheet: Sheet, columns: list[int]) -> bool:
    """An element may have an item's name, such as "test"."""
    return len(columns) == 1 and None in map(truth, sheet.cells(columns[0]))


def _matrix_pairs(sheet: Sheet, roles: list[Role], reading: Reading) -> tuple[Table, list[Any]]:
    """Also all the items. Those are the rows, unless the corner says that the elements are."""
    is_turned = bool(roles[1].candidates(sheet.header[:1])) and roles[0].chosen is None
    names = ("element", "item") if is_turned else ("item", "element")
    table, rows, columns = read_matrix(sheet, names, reading)
    if not len(read_weights(table, None)):
        raise ValueError(f"{table.name} has nothing but zeros")
    every_row = np.arange(len(table.columns["item"].codes))
    pairs = {name: table.columns[name].only(every_row) for name in names}
    return replace(table, columns=pairs), columns if is_turned else rows


def _listed_pairs(sheet: Sheet, roles: list[Role], reading: Reading) -> Table:
    found = assign(sheet, roles)
    extras = {"suite": sheet.spare(found, _ITEM_SCOPES), "hits": sheet.spare(found, _HITS)}
    # Beside topics or tags, a column such as "source" or "class" is about the item.
    if "element+1" not in found and _OF_CODE.search(str(sheet.header[found["element"]])):
        places = sheet.spare(found, _FILES) or sheet.spare(found, _UNITS)
        extras["scope"] = places + sheet.spare(found, _PACKAGES)
        extras["hits"] += sheet.spare(found, "status")
    elif "element+1" not in found:
        extras["file"] = sheet.spare(found, "file filename sourcefile")
    found |= {f"{role}+{at}": at for role, columns in extras.items() for at in columns}
    table = read_roles(sheet, roles, found, reading)
    for suite in table.parts("suite")[:1] if "item+1" not in found else ():
        warn_of_namesakes(table, "item", suite)
    if "file" in extras and _are_numbered(table.columns["element"]):
        for file in table.parts("file")[:1]:
            warn_of_namesakes(table, "element", file)
    return table.with_joined("item", "element", as_text=sheet.is_file)


def _are_numbered(elements: Column) -> bool:
    return all(_NUMBERING.fullmatch(str(element)) for element in elements.values)


def _with_scoped_elements(table: Table) -> Table:
    """Line 1 of one file is not line 1 of another. A name may or may not be the same in both."""
    elements, scopes = table.columns["element"], table.parts("scope")
    if not scopes:
        return table
    if not _are_numbered(elements):
        warn_of_namesakes(table, "element", scopes[0])
        return table
    return replace(table, columns={**table.columns, "element": joined([*scopes, elements])})


def _covering_rows(table: Table) -> NDArray[np.bool_]:
    covers = np.ones(len(table.columns["item"].codes), np.bool_)
    for column in table.parts("hits"):
        texts = [re.sub("[ _]", "", str(value).casefold()) for value in column.values]
        # A status of 0 is more likely a test's success.
        takes_zero = not names_among([column.name], ["status"])
        misses = [text in _MISSES or (takes_zero and truth(text) is False) for text in texts]
        covers &= ~np.array(misses)[column.codes]
    return covers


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
