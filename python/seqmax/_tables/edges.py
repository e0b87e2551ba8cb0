"""From a list of edges to the weights of a graph."""

import math
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .doubts import warn_of_slips
from .load import load
from .numbers import read_weights
from .roles import Role
from .table import Source, Table, encode, shown

_SOURCE = ("from source", "src fromid sourceid fromnode before u")
_TARGET = ("to target", "dst dest destination toid targetid tonode after v")
_WEIGHT = ("weight weights", "w value score probability")


def read_edges(
    edges: Source,
    *,
    source: Hashable | None = None,
    target: Hashable | None = None,
    weight: Hashable | None = None,
    items: Iterable[Hashable] | None = None,
    limits: tuple[float, float] = (0, math.inf),
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple["csr_array[np.float64]", list[Hashable]]:
    """The weights and the items. See `Graph.from_edges`."""
    if isinstance(edges, Mapping):
        if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in edges):
            raise TypeError("edges given as a mapping must be {(source, target): weight}")
        edges = [(*pair, value) for pair, value in edges.items()]
    table = load("edges", edges, _roles(source, target, weight), encoding)
    if "weight" not in table.columns and table.unused:
        warnings.warn(
            f"{table.name} has no weight column, so every edge weighs 1; "
            f"to use {shown(table.unused[0])} or another, name it with `weight=`",
            stacklevel=3,
        )
    weights, labels = _matrix(table, items, limits, decimal)
    warn_of_slips(table, labels)
    return weights, labels


def read_networkx(
    graph: Any, weight: str | None, *, limits: tuple[float, float]
) -> tuple["csr_array[np.float64]", list[Hashable]]:
    """The weights and the items. See `Graph.from_networkx`."""
    if not hasattr(graph, "is_directed") or not hasattr(graph, "nodes"):
        raise TypeError(f"graph must be a networkx graph, not {type(graph).__name__}")
    edges = list(graph.edges(data=True))
    if weight not in (None, "weight") and edges and not any(weight in d for _, _, d in edges):
        raise ValueError(f"no edge of the graph has the attribute `weight={weight!r}`")
    rows = [(u, v, data.get(weight, 1)) for u, v, data in edges]
    if not graph.is_directed():
        rows += [(v, u, value) for u, v, value in rows if u != v]
    table = load("graph", rows, _roles(None, None, None), None)
    table = replace(table, place=lambda row: f"edge {shown(rows[row][:2])}")
    return _matrix(table, graph.nodes, limits, None)


def _roles(source: Hashable, target: Hashable, weight: Hashable) -> list[Role]:
    return [
        Role("source", source, _SOURCE),
        Role("target", target, _TARGET),
        Role("weight", weight, _WEIGHT, required=False, is_label=False),
    ]


def _matrix(
    table: Table, items: Iterable[Hashable] | None, limits: tuple[float, float], decimal: str | None
) -> tuple["csr_array[np.float64]", list[Hashable]]:
    labels = _by_first_appearance(table) if items is None else list(items)
    if not labels:
        raise ValueError(f"{table.name} has no rows")
    n = len(labels)
    sources, targets = table.positions("source", labels), table.positions("target", labels)

    _, firsts, edges = np.unique(sources * n + targets, return_index=True, return_inverse=True)
    if len(firsts) < len(edges):
        row = int(np.argmax(firsts[edges] != np.arange(len(edges))))
        raise table.row_error(
            row,
            f"the edge {shown(labels[sources[row]])} -> {shown(labels[targets[row]])} repeats "
            f"{table.place(firsts[edges[row]])}; keep one, or add up their weights",
        )
    weights = np.ones(len(sources))
    if "weight" in table.columns:
        weights = read_weights(table, decimal, limits=limits)
    return csr_array((weights, (sources, targets)), shape=(n, n)), labels


def _by_first_appearance(table: Table) -> list[Hashable]:
    source, target = table.columns["source"], table.columns["target"]
    codes, labels = encode(source.values + target.values)
    ends = np.column_stack([source.codes, target.codes + len(source.values)])
    firsts = np.unique(codes[ends.ravel()], return_index=True)[1]
    return [labels[code] for code in np.argsort(firsts)]
