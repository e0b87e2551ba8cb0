import math
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, plain
from seqmax._validation import Floats
from seqmax.objectives._base import Objective
from seqmax.objectives._graph import weight_range

if TYPE_CHECKING:
    from seqmax._tables.table import Source

# The core recurses once for each item of an edge.
_LONGEST_EDGE = 1000


class IndexedEdges(NamedTuple):
    """Edges that have been checked: all their items, where each ends, and their weights."""

    members: NDArray[np.uint32]
    ends: NDArray[np.uint32]
    weights: Floats


class Hypergraph(Objective):
    """The worth of the edges whose items a sequence holds in their order, with or without gaps.

    With edges of at most two items it has the values of a `Graph`, whose self-loop is `(item,)`.

    Args:
        edges: A mapping from tuples of distinct items to weights. Only a sum takes negative ones.
        combine: `"sum"` adds the weights up. `"coverage"` adds up, over the chosen items, the
            chance that an edge that ends in the item succeeds, so weights are at most one.
        items: All the labels, in order. By default, those of the edges as they appear.

    Raises:
        ValueError: If an edge is empty or repeats an item, or a weight is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Hypergraph
        >>> edges = Hypergraph({("a", "b", "c"): 2, ("b",): 1})
        >>> edges(["a", "b", "c"]), edges(["b", "a", "c"])
        (3.0, 1.0)
    """

    def __init__(
        self,
        edges: Mapping[Any, float] | IndexedEdges,
        *,
        combine: Literal["sum", "coverage"] = "sum",
        items: Items = None,
    ) -> None:
        _check_combine(combine)
        if isinstance(edges, IndexedEdges):
            labels = LabelIndex(items)
        else:
            edges, labels = _indexed(edges, items, weight_range(combine))
        self._members, self._ends, self._weights = edges
        self._covers = combine == "coverage"
        self._never_falls = bool(self._weights.min(initial=0) >= 0)
        self._magnitude = _validation.check_total("edges", self._weights)
        super().__init__(labels, repeats=False)

    @classmethod
    def from_events(
        cls,
        table: "Source",
        *,
        order: int = 3,
        min_count: int = 1,
        user: Hashable | None = None,
        item: Hashable | None = None,
        time: Hashable | None = None,
        min_item_count: int = 1,
        user_count: tuple[int, int | None] | None = None,
        window: int | None = None,
        ties: Literal["ignore", "file"] = "ignore",
        smoothing: float = 20,
        combine: Literal["sum", "coverage"] = "sum",
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        header: bool | None = None,
        missing: str | Iterable[str] | None = None,
        empty: Literal["error", "skip"] = "error",
        decimal: Literal[".", ","] | None = None,
        encoding: str | None = None,
        progress: bool | None = None,
    ) -> Self:
        """Learn a hypergraph from a log. Only a user's first event for each item counts.

        An edge weighs the number of users who had its items in that order, divided by `smoothing`
        plus the number who had all but its last.

        Args:
            table: As for `Graph.from_events`.
            order: The most items in an edge. With 2, the values are those of `Graph.from_events`.
            min_count: Keep an edge of several items only if at least this many users had it.
            user: As for `Graph.from_events`.
            item: As for `Graph.from_events`.
            time: As for `Graph.from_events`.
            min_item_count: As for `Graph.from_events`.
            user_count: As for `Graph.from_events`.
            window: Each item of an edge is among this many events after the one before it.
            ties: As for `Graph.from_events`.
            smoothing: As for `Graph.from_events`.
            combine: As for `Graph.from_events`.
            date_order: As for `Graph.from_events`.
            header: As for `Graph.from_events`.
            missing: As for `Graph.from_events`.
            empty: As for `Graph.from_events`.
            decimal: As for `Graph.from_events`.
            encoding: As for `Graph.from_events`.
            progress: Whether to show a bar; by default, in a terminal or notebook after a second.

        Returns:
            The objective, with your labels as its items.

        Raises:
            ValueError: If a row cannot be read, or the edges would hold over 60 million items or
                not fit in memory. A few hundred users can make millions of triples.
            OSError: If the file cannot be opened.

        Examples:
            >>> from seqmax.objectives import Hypergraph
            >>> log = [("u1", "a", 1), ("u1", "b", 2), ("u1", "c", 3)]
            >>> Hypergraph.from_events(log, smoothing=0).gains(["a", "b", "c"]).tolist()
            [1.0, 2.0, 4.0]
        """
        from seqmax._tables.events import Selection, read_events
        from seqmax._tables.precedence import tuple_weights
        from seqmax._tables.sheet import Reading

        _check_combine(combine)
        reading = Reading(header, missing, empty, decimal, encoding)
        selection = Selection(min_item_count, user_count, window, ties, smoothing)
        log = read_events(table, reading, (user, item, time), selection, date_order)
        edges = tuple_weights(log, order, min_count, progress=progress)
        return cls(IndexedEdges(*edges), combine=combine, items=log.items)

    def _build(self) -> _native.Objective:
        edges = {"members": self._members, "ends": self._ends, "weights": self._weights}
        shape = {"items": len(self.items), "coverage": self._covers}
        return _native.Objective("hypergraph", edges | shape)

    def _data(self) -> Iterable[NDArray[Any]]:
        return [self._members, self._ends, self._weights, np.array([self._covers])]


def _check_combine(combine: object) -> None:
    if not isinstance(combine, str) or combine not in ("sum", "coverage"):
        raise ValueError(f'combine must be "sum" or "coverage", not {combine!r}')


def _indexed(
    edges: Any, items: Items, limits: tuple[float, float]
) -> tuple[IndexedEdges, LabelIndex]:
    if not callable(getattr(edges, "items", None)) or getattr(edges, "ndim", 1) != 1:
        kind = type(edges).__name__
        raise TypeError(f"edges must be a mapping from tuples of items to weights, not {kind}")
    weights: dict[tuple[Any, ...], float] = {}
    for edge, weight in edges.items():
        if not isinstance(edge, tuple):
            raise TypeError(f"edges has the key {edge!r}, but an edge is a tuple, such as (item,)")
        if not 1 <= len(edge) <= _LONGEST_EDGE:
            raise ValueError(f"an edge has 1 to {_LONGEST_EDGE:,} items, but one has {len(edge):,}")
        if len(set(edge)) < len(edge):
            raise ValueError(f"the edge {edge!r} repeats an item")
        if edge in weights:
            raise ValueError(f"edges has {edge!r} twice")
        name = f"edges[{edge!r}]"
        weights[edge] = _validation.number(name, weight, low=limits[0], high=limits[1])
        if math.isinf(weights[edge]):
            raise ValueError(f"{name} is {weight}, but must be finite")
    if items is None and not weights:
        raise ValueError("edges is empty, so items must be given")
    named = [plain(item) for edge in weights for item in edge]
    labels = LabelIndex(list(dict.fromkeys(named)) if items is None else items)
    members = np.array(labels.indices("edges", named), np.uint32)
    lengths = np.array([len(edge) for edge in weights], np.intp)
    values = np.array(list(weights.values()), float)
    kept = values != 0
    ends = np.cumsum(lengths[kept]).astype(np.uint32)
    return IndexedEdges(members[np.repeat(kept, lengths)], ends, values[kept]), labels
