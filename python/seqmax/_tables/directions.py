"""Which edges of a table count in both directions."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .numbers import truth
from .roles import names_among
from .table import Column, Table

# A yes under the first names means one way, and under the second both ways.
_ONE_WAY_NAMES = "directed isdirected oneway"
_BOTH_WAYS_NAMES = "undirected bidirectional symmetric mutual twoway"
# These columns may also hold something else, such as the kind of a relation.
_VAGUE_NAMES = "type edgetype kind"
DIRECTION_NAMES = f"direction dir {_ONE_WAY_NAMES} {_BOTH_WAYS_NAMES} {_VAGUE_NAMES}"

_WORDS = {
    **dict.fromkeys(("directed", "forward", "oneway", "one-way", "->", ">"), False),
    **dict.fromkeys(
        ("undirected", "mutual", "both", "bidirectional", "two-way", "<->", "--"), True
    ),
}
_BACKWARDS = ("reverse", "reversed", "backward", "backwards", "back", "in", "incoming", "<-", "<")
# As SNAP and KONECT start their files.
_COMMENT = re.compile(r"[#%]+ *(undirected|sym)\b", re.IGNORECASE)


def undirected_rows(
    table: Table, comments: Sequence[str], directed: bool | None
) -> tuple[Table, NDArray[np.bool_]]:
    """The option `directed` goes before a column, and that before a comment. In the table that is
    returned, a column that turned out to hold something else counts as unused."""
    is_undirected = any(map(_COMMENT.match, comments)) if directed is None else not directed
    undirected, unused = np.full(len(table.columns["source"].codes), is_undirected), [*table.unused]
    for column in (c for role, c in table.columns.items() if role.startswith("direction ")):
        meanings = [_meaning(column, value) for value in column.values]
        if names_among([column.name], _VAGUE_NAMES.split()):
            if {"directed", "undirected"}.isdisjoint(str(v).casefold() for v in column.values):
                unused.append(column.name)
                continue
            meanings = [bool(meaning) for meaning in meanings]
        if directed is not None:
            continue
        if None in meanings:
            _report_unknown(table, column, meanings)
        undirected = np.array(list(map(bool, meanings)), np.bool_)[column.codes]
    return replace(table, unused=unused), undirected


def _report_unknown(table: Table, column: Column, meanings: list[bool | None]) -> None:
    """A word that may turn its edge round is refused. Others, such as "north", may be anything."""
    problem = (
        "is no direction that is known; write directed or undirected, or pass "
        "`directed=True` to take every edge from its source to its target"
    )
    for code, value in enumerate(column.values):
        if str(value).casefold() in _BACKWARDS:
            raise table.value_error(column, code, problem)
    warnings.warn(str(table.value_error(column, meanings.index(None), problem)), stacklevel=5)


def _meaning(column: Column, value: object) -> bool | None:
    """Whether a cell says that its edge is undirected."""
    if value is None:
        return None if names_among([column.name], _VAGUE_NAMES.split()) else False
    if (answer := truth(value)) is not None:
        if names_among([column.name], _ONE_WAY_NAMES.split()):
            return not answer
        if names_among([column.name], _BOTH_WAYS_NAMES.split()):
            return answer
    return _WORDS.get(str(value).casefold())
