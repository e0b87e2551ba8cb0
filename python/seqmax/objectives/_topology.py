"""Topological order and cycles, with self-loops ignored."""

import heapq

import numpy as np
from numpy.typing import NDArray

from seqmax.objectives._sparse import Entries


def _peel(edges: Entries) -> list[int]:
    """The items that no cycle leads to, in topological order, the lowest index first on ties."""
    waiting = np.bincount(edges.columns, minlength=edges.shape[0])
    waiting[edges.rows[edges.rows == edges.columns]] -= 1
    ready = np.flatnonzero(waiting == 0).tolist()
    # Memory views give Python integers quickly without a list of every edge.
    starts, heads, counts = edges.starts().data, edges.columns.data, waiting.tolist()
    order = []
    while ready:
        order.append(item := heapq.heappop(ready))
        for head in heads[starts[item] : starts[item + 1]]:
            counts[head] -= 1
            if counts[head] == 0:
                heapq.heappush(ready, head)
    return order


def topological_rank(edges: Entries) -> NDArray[np.uint32] | None:
    """Each item's place in a topological order, or None if there is a cycle."""
    if np.all(edges.rows <= edges.columns):
        return np.arange(edges.shape[0], dtype=np.uint32)
    order = _peel(edges)
    return np.argsort(order).astype(np.uint32) if len(order) == edges.shape[0] else None


def find_cycle(edges: Entries) -> list[int]:
    """The items of one cycle in order, with the first again at the end. There must be one."""
    remains = np.ones(edges.shape[0], dtype=bool)
    remains[_peel(edges)] = False
    # Each item that remains has a predecessor that does, so walking back must come round.
    inner = edges.where(remains[edges.rows] & (edges.rows != edges.columns))
    predecessor = np.full(edges.shape[0], edges.shape[0])
    np.minimum.at(predecessor, inner.columns, inner.rows)
    item, visited = int(np.argmax(remains)), dict[int, int]()
    while item not in visited:
        visited[item] = len(visited)
        item = int(predecessor[item])
    return [item, *reversed(list(visited)[visited[item] :])]
