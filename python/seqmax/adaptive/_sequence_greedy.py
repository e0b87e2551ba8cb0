"""Adaptive Sequence-Greedy (Mitrovic, Kazemi, Feldman, Krause and Karbasi 2019)."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from seqmax import _validation
from seqmax._validation import Floats
from seqmax.adaptive._models import Independent, Outcomes, Scenarios, outcomes_of
from seqmax.adaptive._policy import Codes, Policy
from seqmax.objectives import Graph
from seqmax.objectives._base import Internals
from seqmax.objectives._graph import GraphInternals

# Scores that differ by this share count as equal.
_TIE = 1e-10
# The work of numpy for each edge.
_EDGE_WORK = 20


class _SequenceGreedy(Policy):
    def __init__(
        self, outcomes: Outcomes, rows: Sequence[Hashable] | None, graph: Graph, k: int
    ) -> None:
        super().__init__(outcomes, 0, rows)
        self._graph, self._k, self._is_success = graph, k, outcomes.successes()
        # By the model's item, its node; and the edges between such nodes, by the model's items.
        self._nodes = np.array(
            Internals(graph).labels.indices("model, as graph sees it,", outcomes.labels.items)
        )
        items, edges = np.full(len(graph.items), -1), GraphInternals(graph).edges
        items[self._nodes] = np.arange(len(self._nodes))
        tails, heads = items[edges.rows], items[edges.columns]
        order = np.lexsort((heads, tails))
        order = order[(tails[order] >= 0) & (heads[order] >= 0)]
        self._tails, self._heads, self._weights = tails[order], heads[order], edges.values[order]

    def _decide(self, codes: Codes, excluded: Codes) -> tuple[int | None, int]:
        """Replays what was seen, since the last item tried may be a tail whose head is due."""
        # The first `done` tries are accounted for. Each turn plans the edge that follows those.
        tried, done, work = self._outcomes.items[list(codes)].tolist(), 0, 0
        while len(codes) < self._k:
            # An item that was tried cannot have been excluded then.
            planned = self._best_edge(codes[:done], set(excluded).difference(tried))
            work += _EDGE_WORK * len(self._tails)
            since = tried[done:]
            if len(since) < len(planned) and since == planned[: len(since)]:
                return planned[len(since)], work
            if not since:
                break
            # Either that edge was followed to its end, or the next try departed from it.
            done += len(planned) if planned and since[: len(planned)] == planned else 1
        return None, work

    def _best_edge(self, codes: Codes, excluded: set[int]) -> list[int]:
        """Its untried items."""
        outcomes, tails, heads = self._outcomes, self._tails, self._heads
        tried = outcomes.items[list(codes)]
        is_new, is_allowed = np.ones((2, len(self._nodes)), bool)
        is_new[tried], is_allowed[list(excluded)] = False, False
        has_room = (len(codes) + 1 < self._k) | ~is_new[tails] | (tails == heads)
        fitting = np.flatnonzero(is_new[heads] & has_room & is_allowed[tails] & is_allowed[heads])
        if not len(fitting):
            return []
        chances = np.bincount(outcomes.items, outcomes.native.chances(codes) * self._is_success)
        chances[tried] = self._is_success[list(codes)]
        scores = self._own_gains(codes, fitting) * chances[tails[fitting]]
        best = fitting[np.argmax(scores >= scores.max() - _TIE * abs(scores.max()))]
        return [
            item for item in dict.fromkeys([int(tails[best]), int(heads[best])]) if is_new[item]
        ]

    def _own_gains(self, codes: Codes, edges: NDArray[np.intp]) -> Floats:
        graph = GraphInternals(self._graph)
        # No edge ends in an untried item yet, so a coverage too gains the whole weight.
        if not callable(graph.combine):
            return np.take(self._weights, edges)
        counting, value = self._counting(codes), self._value(codes)
        pairs = zip(self._nodes[self._tails[edges]], self._nodes[self._heads[edges]], strict=True)
        return np.array([graph.worth([*counting, pair]) - value for pair in pairs], float)

    def _counting(self, codes: Codes) -> list[tuple[int, int]]:
        """The forward edges among the items tried whose tails succeeded, by nodes."""
        nodes = self._nodes[self._outcomes.items[list(codes)]]
        succeeded = set(nodes[self._is_success[list(codes)]].tolist())
        return [
            edge
            for edge in GraphInternals(self._graph).induced(nodes.tolist())
            if edge[0] in succeeded
        ]

    def _value(self, codes: Codes) -> float:
        graph = GraphInternals(self._graph)
        if callable(graph.combine):
            return float(graph.worth(self._counting(codes)))
        position = np.full(len(self._nodes), -1)
        position[self._outcomes.items[list(codes)]] = np.arange(len(codes))
        has_succeeded = np.append(self._is_success[list(codes)], False)[position]
        counts = has_succeeded[self._tails] & (position[self._tails] <= position[self._heads])
        if graph.combine == "sum":
            return float(self._weights[counts].sum())
        misses = np.ones(len(position))
        np.multiply.at(misses, self._heads[counts], 1 - self._weights[counts])
        return float((1 - misses).sum())


def sequence_greedy(model: Scenarios | Independent, graph: Graph, k: int) -> Policy:
    """Make the literature's baseline for a graph whose items may fail: Adaptive Sequence-Greedy.

    It takes the edge with the most gain of its own, times the chance that its tail succeeds. It
    tries the tail, and then the head whatever came of that. Its utility counts each forward edge
    among the items tried whose tail succeeded, even if its head failed. It is from Mitrovic,
    Kazemi, Feldman, Krause and Karbasi (2019).

    Args:
        model: How likely the outcomes are. A success is the outcome True or 1.
        graph: It has all the model's items.
        k: The most items to try.

    Returns:
        The policy. Its `evaluate()` gives the expected utility.

    Raises:
        ValueError: If the graph lacks an item of the model.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax import adaptive, objectives
        >>> tries, graph = adaptive.Independent([0.5, 0.5]), objectives.Graph([[0, 4], [0, 0]])
        >>> adaptive.sequence_greedy(tries, graph, k=2).evaluate().value
        2.0
    """
    outcomes = outcomes_of(model)
    if not isinstance(graph, Graph):
        raise TypeError(f"graph must be a Graph, not {type(graph).__name__}")
    rows = model.rows if isinstance(model, Scenarios) else None
    return _SequenceGreedy(outcomes, rows, graph, _validation.integer("k", k))
