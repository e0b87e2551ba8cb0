# ruff: noqa: SLF001

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex
from seqmax._warning import warn
from seqmax.objectives._alignment import check_square, indexed_as
from seqmax.objectives._base import Objective
from seqmax.objectives._sparse import Entries
from seqmax.objectives._topology import topological_rank

if TYPE_CHECKING:
    from seqmax._tables.table import Source

Combine: TypeAlias = Literal["sum", "coverage"] | Callable[[tuple[tuple[Any, Any], ...]], float]

_ONE_TRIANGLE = (
    "weights is one triangle of penalties, or has no cycle, so a pair escapes its penalty by "
    "standing in reverse: for a symmetric problem, give each pair in both directions"
)


def weight_range(combine: Combine) -> tuple[float, float]:
    return -math.inf if combine == "sum" else 0, 1 if combine == "coverage" else math.inf


class Graph(Objective):
    """The worth of the edges that point forward in a sequence, self-loops included.

    On a graph without cycles the best order of any set of items is topological, and solvers use
    that. With cycles, or a negative edge between two items, order is free.

    Args:
        weights: `weights[i, j]` is the weight of the edge from i to j, and zero means no edge. An
            (n, n) array or scipy sparse matrix. Only a sum takes negative weights; to penalise a
            pair in either order, give both directions.
        combine: `"sum"` adds the weights up. `"coverage"` adds up, over the chosen items, the
            chance that an edge into the item succeeds, so weights are at most one. A function gets
            the edges as a tuple of (from, to) label pairs; more edges must never be worth less.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Graph
        >>> graph = Graph([[0.5, 1], [0, 0.25]], items=["a", "b"])
        >>> graph(["a", "b"]), graph(["b", "a"])
        (1.75, 0.75)
    """

    def __init__(self, weights: Any, *, combine: Combine = "sum", items: Items = None) -> None:
        if not callable(combine) and not (
            isinstance(combine, str) and combine in ("sum", "coverage")
        ):
            raise ValueError(f'combine must be "sum", "coverage" or a function, not {combine!r}')
        self._combine = combine
        low, high = weight_range(combine)
        self._edges = edges = Entries.of("weights", weights, "n", "n", low=low, high=high)
        count = self._edges.shape[0]
        _validation.check_shape("weights", self._edges.shape, count, count)
        self._never_falls = not callable(combine) and edges.values.min(initial=0) >= 0
        self._magnitude = _validation.check_total("weights", self._edges.values)
        self._starts = self._edges.starts()
        self._rank = topological_rank(self._edges)
        self._has_penalties = bool(np.any((edges.values < 0) & (edges.rows != edges.columns)))
        if self._has_penalties and self._rank is not None:
            warn(_ONE_TRIANGLE)
        super().__init__(LabelIndex(items, count), repeats=False)
        check_square(weights, self._labels, is_renamed=items is not None)

    @classmethod
    def from_edges(
        cls,
        edges: "Source",
        *,
        source: Hashable | None = None,
        target: Hashable | None = None,
        weight: Hashable | None = None,
        combine: Combine = "sum",
        items: Items = None,
        matrix: bool | None = None,
        directed: bool | None = None,
        repeated: Literal["error", "sum"] = "error",
        header: bool | None = None,
        missing: str | Iterable[str] | None = None,
        empty: Literal["error", "skip"] = "error",
        decimal: Literal[".", ","] | None = None,
        encoding: str | None = None,
    ) -> Self:
        """Make a graph from its edges. A self-loop is an item's own value.

        Args:
            edges: A path, an open file, a DataFrame, rows of (source, target) or (source, target,
                weight), or a mapping {(source, target): weight}. A file's labels are strings.
            source: The column of sources, by name or position, unless it has a usual name.
            target: That of the targets.
            weight: That of the weights. Without one, each edge weighs 1.
            combine: As for `Graph`.
            items: All the labels, in order. By default, those of the edges as they appear.
            matrix: Whether the table has a column for each target, if that is not plain to see.
                Rows and columns are matched by label. Without labels, the items are numbered from
                0.
            directed: False makes each edge count once, in either order. By default that holds for
                an edge that a column marks so (`type`, `directed`, `direction` or `bidirectional`),
                and for all under a first comment such as `# Undirected graph`.
            repeated: What an edge that is listed twice gives: an error, or with `"sum"` the sum of
                its weights. An undirected edge may always be listed both ways with one weight.
            header: Whether a file has one, if its first rows do not settle that.
            missing: Texts that stand for an empty cell, such as "NA".
            empty: What a row with an empty cell gives: an error, or with `"skip"` nothing.
            decimal: `"."` or `","`, if the numbers do not settle that.
            encoding: That of the file, if it is not UTF-8, UTF-16 or Windows-1252.

        Returns:
            The objective, with your labels as its items.

        Raises:
            ValueError: If a row or a column cannot be read. The message names it.
            OSError: If the file cannot be opened.

        Examples:
            >>> from seqmax.objectives import Graph
            >>> Graph.from_edges([("intro", "setup", 0.75)])(["intro", "setup"])
            0.75
        """
        from seqmax._tables.edges import read_edges
        from seqmax._tables.sheet import Reading

        read = read_edges(
            edges,
            Reading(header, missing, empty, decimal, encoding),
            source=source,
            target=target,
            weight=weight,
            matrix=matrix,
            directed=directed,
            repeated=repeated,
            items=None if items is None else LabelIndex(items).items,
            limits=weight_range(combine),
        )
        return cls(read.weights, combine=combine, items=indexed_as(items, read.items))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: str | None = "weight",
        combine: Combine = "sum",
        repeated: Literal["error", "sum"] = "error",
    ) -> Self:
        """Make a graph whose items are the nodes. An undirected edge counts once, in either order.

        Args:
            graph: A networkx graph.
            weight: The attribute that has an edge's weight. An edge without it weighs 1.
            combine: As for `Graph`.
            repeated: As for `from_edges`.

        Returns:
            The objective.

        Raises:
            ValueError: If a weight is out of range, or an edge is there twice.
            TypeError: If an argument has the wrong type.

        Examples:
            >>> import networkx
            >>> from seqmax.objectives import Graph
            >>> Graph.from_networkx(networkx.path_graph(3))([2, 1, 0])
            2.0
        """
        from seqmax._tables.edges import read_networkx

        read = read_networkx(graph, weight, repeated=repeated, limits=weight_range(combine))
        return cls(read.weights, combine=combine, items=read.items)

    @classmethod
    def from_events(
        cls,
        table: "Source",
        *,
        user: Hashable | None = None,
        item: Hashable | None = None,
        time: Hashable | None = None,
        min_item_count: int = 1,
        user_count: tuple[int, int | None] | None = None,
        window: int | None = None,
        ties: Literal["ignore", "file"] = "ignore",
        acyclic: bool = False,
        smoothing: float = 20,
        combine: Combine = "sum",
        date_order: Literal["dmy", "mdy", "ymd"] | None = None,
        header: bool | None = None,
        missing: str | Iterable[str] | None = None,
        empty: Literal["error", "skip"] = "error",
        decimal: Literal[".", ","] | None = None,
        encoding: str | None = None,
    ) -> Self:
        """Learn a graph from a log. Only a user's first event for each item counts.

        If N_i users had item i, and N_ij had it before j, the edge from i to j weighs N_ij / (N_i +
        smoothing), and the self-loop of i weighs N_i / (users + smoothing). Its best sequence does
        not predict what a user does next: to recommend, use `seqmax.rerank`.

        Args:
            table: A path, an open file, a DataFrame, or rows of (user, item, time). MovieLens's
                files are read as distributed. A file's labels are strings.
            user: The column of users, by name or position, unless it has a usual name. False is for
                one person's log.
            item: That of the items.
            time: That of the times. Several are joined, as in `time=("date", "clock")`. False takes
                the order of the rows for that of time.
            min_item_count: Keep the items that at least this many users had.
            user_count: (low, high): then keep the users who have this many of those items. `high`
                may be None.
            window: Pair each event with only this many of the user's next ones.
            ties: Equal times are neither before nor after, or with `"file"` are in row order.
            acyclic: Order the items by first appearance in the kept rows, sorted by user and time,
                and keep only the edges that point forward, as the paper does. Otherwise the items
                are sorted by label.
            smoothing: Damps the weights that rest on few users.
            combine: As for `Graph`.
            date_order: `"dmy"`, `"mdy"` or `"ymd"`, if the dates do not settle that.
            header: Whether a file has one, if its first rows do not settle that.
            missing: Texts that stand for an empty cell, such as "NA".
            empty: What a row with an empty cell gives: an error, or with `"skip"` nothing.
            decimal: `"."` or `","`, if the numbers do not settle that.
            encoding: That of the file, if it is not UTF-8, UTF-16 or Windows-1252.

        Returns:
            The objective, with your labels as its items.

        Raises:
            ValueError: If a row cannot be read, or the log has over 3 billion pairs or could give
                over 40 million edges. The message then names a `window` that would fit.
            OSError: If the file cannot be opened.

        Examples:
            >>> from seqmax.objectives import Graph
            >>> log = [("u1", "intro", 1), ("u1", "setup", 2), ("u2", "intro", 1)]
            >>> Graph.from_events(log, smoothing=0).gains(["intro", "setup"]).tolist()
            [1.0, 1.0]
        """
        from seqmax._tables.events import Selection, read_events
        from seqmax._tables.precedence import pair_weights
        from seqmax._tables.sheet import Reading

        reading = Reading(header, missing, empty, decimal, encoding)
        selection = Selection(min_item_count, user_count, window, ties, smoothing, acyclic)
        log = read_events(table, reading, (user, item, time), selection, date_order)
        return cls(pair_weights(log), combine=combine, items=log.items)

    @property
    def acyclic(self) -> bool:
        """Whether the graph has no cycle other than self-loops."""
        return self._rank is not None

    @property
    def _runs_user_code(self) -> bool:
        return callable(self._combine)

    def _induced(self, indices: Sequence[int]) -> list[tuple[int, int]]:
        """The edges that point forward in a sequence, by their tails' and heads' positions."""
        heads, starts, edges = self._edges.columns, self._starts, []
        for position, tail in enumerate(indices):
            successors = set(heads[starts[tail] : starts[tail + 1]].tolist())
            edges += [(tail, head) for head in indices[position:] if head in successors]
        return edges

    def _worth(self, edges: Iterable[tuple[int, int]]) -> Any:
        """The user's function of some edges."""
        assert callable(self._combine)
        return self._combine(tuple((self.items[tail], self.items[head]) for tail, head in edges))

    def _sorted(self, labels: tuple[Any, ...], _: object) -> list[int]:
        """The indices of some labels, in topological order."""
        assert self._rank is not None
        return sorted(self._labels.indices("labels", labels), key=self._rank.item)

    def _negated(self) -> Objective:
        edges = self._edges
        if self._rank is not None and np.any((edges.values > 0) & (edges.rows != edges.columns)):
            warn(_ONE_TRIANGLE)
        return super()._negated()

    def _build(self) -> _native.Objective:
        if self._runs_user_code:
            return _native.Objective.callback(
                lambda sequence: self._worth(
                    self._induced(self._labels.indices("sequence", sequence))
                ),
                self.items,
                address=None,
                # The labels pass through as they are, and are sorted as they are read.
                reorder=None if self._rank is None else (iter, self._sorted),
                repeats=False,
                batched=False,
                cached=True,
                declared=(0, 0),
            )
        covers = self._combine == "coverage"
        # An order that is not topological can dodge a penalty.
        rank = None if self._has_penalties else self._rank
        edges = {"edges": self._edges.compressed(), "items": len(self.items)}
        return _native.Objective("graph", {**edges, "coverage": covers, "rank": rank})

    def _data(self) -> Iterable[NDArray[Any]]:
        edges = self._edges
        return [edges.rows, edges.columns, edges.values, np.array([self._combine == "coverage"])]


class GraphInternals:
    """What the baselines that choose edges may know of a graph, and users may not rely on."""

    def __init__(self, graph: Graph) -> None:
        self.edges, self.combine = graph._edges, graph._combine
        self.has_penalties = graph._has_penalties
        self.induced, self.worth = graph._induced, graph._worth
