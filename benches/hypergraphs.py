"""Made-up hypergraphs with few edges, and the annealing of whole_edges.c for them."""

import numpy as np
from scipy import sparse

from c_library import call
from seqmax.objectives import Graph, Hypergraph

# Items, edges, the items of an edge, and k.
SIZES = ((1000, 3000, 3, 10), (300, 3000, 3, 20), (2000, 10_000, 4, 16), (5000, 20_000, 2, 12))


def make(rng, n, count, size):
    """The edges in lexicographic order, their weights, and the objective."""
    edges = np.unique([rng.choice(n, size, replace=False) for _ in range(count)], axis=0)
    weights = rng.random(len(edges))
    if size == 2:
        return edges, weights, Graph(sparse.csr_array((weights, edges.T), shape=(n, n)))
    return (
        edges,
        weights,
        Hypergraph(dict(zip(map(tuple, edges.tolist()), weights, strict=True)), items=n),
    )


def anneal(edges, weights, n, k, seconds, hot=0.2):
    """The value that it reaches. The temperature is the best of five, on other seeds."""
    firsts = np.searchsorted(edges[:, 0], np.arange(n + 1))
    by_item = np.argsort(edges, axis=None, kind="stable")
    starts = np.searchsorted(edges.reshape(-1)[by_item], np.arange(n + 1))
    lists = [edges, firsts, starts, by_item // edges.shape[1]]
    rows, *rest = (np.ascontiguousarray(each, np.int32) for each in lists)
    arrays = (rows, weights, *rest)
    return call("whole_edges.c", "anneal", n, k, edges.shape[1], *arrays, hot, float(seconds))
