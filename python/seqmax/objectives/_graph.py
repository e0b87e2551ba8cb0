import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax.objectives._base import Objective
from seqmax.objectives._labels import Items, LabelIndex
from seqmax.objectives._sparse import Entries
from seqmax.objectives._topology import topological_rank

Combine: TypeAlias = Literal["sum", "coverage"] | Callable[[tuple[tuple[Any, Any], ...]], float]


class Graph(Objective):
    """The worth of the edges that point forward in a sequence, self-loops included.

    On a graph without cycles the best order of any set of items is topological, and solvers use
    that. With cycles, order is free.

    Args:
        weights: `weights[i, j]` is the weight of the edge from i to j, and zero means no edge. An
            (n, n) array or scipy sparse matrix, not negative.
        combine: `"sum"` adds the weights up. `"coverage"` adds up, over the chosen items, the chance
            that an edge into the item succeeds, so weights are at most one. A function gets the
            edges as a tuple of (from, to) label pairs; more edges must never be worth less.
        items: Labels; 0..n-1 by default.
    """

    def __init__(self, weights: Any, *, combine: Combine = "sum", items: Items = None) -> None:
        if not callable(combine) and not (
            isinstance(combine, str) and combine in ("sum", "coverage")
        ):
            raise ValueError(f'combine must be "sum", "coverage" or a function, not {combine!r}')
        self._combine = combine
        self._edges = Entries.of(
            "weights", weights, "n", "n", high=1 if combine == "coverage" else math.inf
        )
        count = self._edges.shape[0]
        _validation.check_shape("weights", self._edges.shape, count, count)
        _validation.check_total("weights", self._edges.values)
        self._starts = self._edges.starts()
        self._rank = topological_rank(self._links())
        super().__init__(LabelIndex(items, count), repeats=False)

    @property
    def acyclic(self) -> bool:
        """Whether the graph has no cycle other than self-loops."""
        return self._rank is not None

    @property
    def _runs_user_code(self) -> bool:
        return callable(self._combine)

    def _links(self) -> Entries:
        """The edges that are not self-loops."""
        return self._edges.where(self._edges.rows != self._edges.columns)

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

    def _build(self) -> _native.Objective:
        if self._runs_user_code:
            rank = self._rank
            return _native.Objective.callback(
                lambda sequence: self._worth(
                    self._induced(self._labels.indices("sequence", sequence))
                ),
                self.items,
                address=None,
                reorder=None
                if rank is None
                else lambda items: sorted(items, key=lambda i: int(rank[i])),
                repeats=False,
                batched=False,
                cached=True,
                declared=(False, False),
            )
        loops = self._edges.where(self._edges.rows == self._edges.columns)
        diagonal = np.zeros(len(self.items))
        diagonal[loops.rows] = loops.values
        return _native.Objective.graph(
            self._links().compressed(), diagonal, self._combine == "coverage", self._rank
        )

    def _data(self) -> Iterable[NDArray[Any]]:
        edges = self._edges
        return [edges.rows, edges.columns, edges.values, np.array([self._combine == "coverage"])]
