"""Hits as vector stores return them: with padding, copies, and scores on any scale."""

import contextlib
import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax._validation import Floats
from seqmax._warning import warn
from seqmax.objectives._embeddings import Embeddings

# A store that finds too few hits fills up with such a score, of either sign, and with this id.
_PADDING_SCORES = (float(np.finfo(np.float32).max), sys.float_info.max)
_PADDING_ID = -1
# Scores within this range, such as those of rank fusion, count for next to nothing beside cosines.
_NARROW_RANGE = 0.07
# Nor do cosines count beside scores that range over this much, such as BM25's.
_WIDE_RANGE = 5


class _Padding:
    """The label of a row of padding, since those may all have one id."""


def padding(scores: NDArray[Any], items: Any) -> list[int]:
    """The rows that are no hits."""
    rows: list[int] = []
    if scores.ndim == 1 and scores.size and float(np.abs(scores).max()) >= _PADDING_SCORES[0]:
        rows = np.flatnonzero(
            np.isin(np.abs(scores), _PADDING_SCORES) | (scores == -math.inf)
        ).tolist()
    if isinstance(items, tuple) and scores.shape == (len(items),):
        # Labels that cannot be compared with a number are no store's ids.
        with contextlib.suppress(TypeError, ValueError):
            rows = sorted({*rows, *_with_padding_id(scores, items)})
    return rows


def _with_padding_id(scores: NDArray[Any], items: tuple[Any, ...]) -> list[int]:
    """It is a real id if others are below it, or if it stands once and has a real score."""
    if _PADDING_ID not in items or min(items) < _PADDING_ID:
        return []
    rows = [row for row, label in enumerate(items) if label == _PADDING_ID]
    is_real = len(rows) == 1 and scores[rows[0]] != 0 and scores[rows[0]] > scores.min()
    return [] if is_real else rows


def with_own_labels(items: Any, rows: Sequence[int]) -> Any:
    if not isinstance(items, tuple) or len(set(map(repr, items))) == len(items):
        return items
    padded = set(rows)
    return tuple(_Padding() if row in padded else label for row, label in enumerate(items))


def groups_of_copies(vectors: Embeddings, scores: Floats, padded: Sequence[int]) -> list[list[int]]:
    """The hits that have the very same vector, each group by falling score."""
    groups: dict[int, list[int]] = {}
    for copy, first in vectors.native.copies():
        groups.setdefault(first, [first]).append(copy)
    hits = (
        sorted(set(rows).difference(padded), key=lambda row: (-scores[row], row))
        for rows in groups.values()
    )
    return [rows for rows in hits if len(rows) > 1]


def are_drowned(scores: Floats, diversity: float) -> bool:
    """Whether the scores are too close together to count. It warns of a scale that is far off."""
    if not 0 < diversity < 1 or len(scores) < 3:
        return False
    # A diversity that makes up for the scale shows that the caller knows it.
    weight, ordered = (1 - diversity) / diversity, np.sort(scores)
    # The lowest scores may be masks, and for the wide span the highest may be pinned hits.
    tenth = len(scores) // 10
    narrow = ordered.item(-1) - ordered.item(tenth)
    wide = ordered.item(-1 - tenth) - ordered.item(tenth)
    advice = "bring them to a scale of about 0 to 1, or use method='dpp', which minds no scale"
    if 0 < narrow * max(weight, 1) < _NARROW_RANGE:
        warn(f"the scores span so little that the cosines decide all but the top hit: {advice}")
        return True
    if wide * min(weight, 1) > _WIDE_RANGE:
        warn(f"the scores span so much that diversity hardly counts: {advice}")
    return False
