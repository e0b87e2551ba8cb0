"""From a list of edges to the weights of a graph."""

import math
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from seqmax import _validation

from .ambiguities import warn_of_slips, warn_of_times
from .assignment import assign
from .directions import DIRECTION_NAMES, undirected_rows
from .load import load, read_roles
from .matrices import is_adjacency, read_matrix
from .numbers import read_weights
from .roles import Role, names_among
from .sheet import Reading
from .sources import open_sheet
from .table import Indices, Source, Table, encode, shown

_SOURCE = ("from source", "src fromid sourceid fromnode before u", "fromnodeid startid node1")
_TARGET = (
    "to target",
    "dst dest destination toid targetid tonode after v",
    "tonodeid endid node2",
)
_WEIGHT = ("weight weights", "w value score probability")
_AS_MATRIX = ", or pass `matrix=True` if there is a column for each target"


class Edges(NamedTuple):
    weights: "csr_array[np.float64]"
    items: list[Hashable]
    rows: int
    undirected: int
    skipped: int


def read_edges(
    edges: Source,
    reading: Reading,
    *,
    source: Hashable | None = None,
    target: Hashable | None = None,
    weight: Hashable | None = None,
    matrix: bool | None = None,
    directed: bool | None = None,
    repeated: str = "error",
    items: Iterable[Hashable] | None = None,
    limits: tuple[float, float] = (0, math.inf),
) -> Edges:
    """See `Graph.from_edges`."""
    if isinstance(edges, Mapping):
        if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in edges):
            raise TypeError("edges given as a mapping must be {(source, target): weight}")
        edges = [(*pair, value) for pair, value in edges.items()]
    if directed is not None:
        directed = _validation.flag("`directed=`", directed)
    sheet, roles = open_sheet("edges", edges, _roles(source, target, weight), reading)
    if is_adjacency(sheet, roles, matrix):
        table, tails, heads = read_matrix(sheet, ("source", "target"), reading)
        if set(tails).isdisjoint(heads):
            problem = "its rows and columns share no label, and so are different items"
            warnings.warn(f"{table.name}: {problem}", stacklevel=3)
        items = dict.fromkeys(tails + heads) if items is None else items
    else:
        found = assign(sheet, roles)
        found |= {f"direction {at}": at for at in sheet.spare(found, DIRECTION_NAMES)}
        table = read_roles(sheet, roles, found, reading)
        table = table.with_joined("source", "target", as_text=sheet.is_file)
        if sheet.is_file and not sheet.has_header and weight is None and "weight" in found:
            warn_of_times(table)
        if items is None and (listed := sheet.listed_items()):
            items = dict.fromkeys([*_by_first_appearance(table), *listed])
    table, undirected = undirected_rows(table, sheet.comments, directed)
    if "weight" not in table.columns and table.unused:
        warnings.warn(
            f"{table.name} has no weight column, so every edge weighs 1; "
            f"to use {shown(table.unused[0])} or another, name it with `weight=`",
            stacklevel=3,
        )
    elif names_among(table.unused, ["sign"]):
        problem = "the column of signs is not used; for penalties, make the weights negative"
        warnings.warn(f"{table.name}: {problem}", stacklevel=3)
    read = _edges(table, items, undirected, repeated, limits, reading.decimal)
    warn_of_slips(table, read.items)
    return read


def read_networkx(
    graph: Any, weight: str | None, *, repeated: str, limits: tuple[float, float]
) -> Edges:
    """See `Graph.from_networkx`."""
    if not hasattr(graph, "is_directed") or not hasattr(graph, "nodes"):
        raise TypeError(f"graph must be a networkx graph, not {type(graph).__name__}")
    edges = list(graph.edges(data=True))
    if weight not in (None, "weight") and edges and not any(weight in d for _, _, d in edges):
        raise ValueError(f"no edge of the graph has the attribute `weight={weight!r}`")
    rows = [(u, v, data.get(weight, 1)) for u, v, data in edges]
    table = load("graph", rows, _roles(None, None, None), Reading(missing=()))
    table = replace(table, place=lambda row: f"edge {shown(rows[row][:2])}")
    undirected = np.full(len(rows), not graph.is_directed())
    return _edges(table, graph.nodes, undirected, repeated, limits, None)


def _roles(source: Hashable, target: Hashable, weight: Hashable) -> list[Role]:
    return [
        Role("source", source, _SOURCE, otherwise=_AS_MATRIX),
        Role("target", target, _TARGET, otherwise=_AS_MATRIX),
        Role("weight", weight, _WEIGHT, required=False, is_label=False, is_vague=True),
    ]


def _edges(
    table: Table,
    items: Iterable[Hashable] | None,
    undirected: NDArray[np.bool_],
    repeated: str,
    limits: tuple[float, float],
    decimal: str | None,
) -> Edges:
    if repeated not in ("error", "sum"):
        raise ValueError(f"`repeated=` must be 'error' or 'sum', not {repeated!r}")
    labels = _by_first_appearance(table) if items is None else list(items)
    if not labels:
        raise ValueError(f"{table.name} has no rows")
    n = len(labels)
    sources, targets = table.positions("source", labels), table.positions("target", labels)
    weights = np.ones(len(sources))
    if "weight" in table.columns:
        weights = read_weights(table, decimal, limits=limits)

    mirrored = np.flatnonzero(undirected & (sources != targets))
    rows = np.concatenate([np.arange(len(sources)), mirrored])
    keys = np.concatenate([sources * n + targets, (targets * n + sources)[mirrored]])
    if repeated == "error":
        once = _each_once(table, labels, keys, rows, weights, undirected)
        rows, keys = rows[once], keys[once]
    summed = csr_array((weights[rows], np.divmod(keys, n)), shape=(n, n))
    return Edges(summed, labels, len(sources), int(undirected.sum()), table.skipped)


def _each_once(
    table: Table,
    labels: list[Hashable],
    keys: Indices,
    rows: Indices,
    weights: NDArray[np.float64],
    undirected: NDArray[np.bool_],
) -> Indices:
    """Each edge's first entry. An undirected one may be listed both ways, with one weight."""
    _, firsts, edges = np.unique(keys, return_index=True, return_inverse=True)
    earlier, entries = rows[firsts[edges]], np.arange(len(keys))
    is_echo = (entries >= len(weights)) & undirected[earlier] & (weights[earlier] == weights[rows])
    if (repeats := (firsts[edges] != entries) & ~is_echo).any():
        at = int(repeats.argmax())
        source, target = (shown(labels[end]) for end in divmod(keys[at], len(labels)))
        first, second = sorted((earlier[at], rows[at]))
        raise table.row_error(
            second,
            f"the edge {source} -> {target} repeats {table.place(first)}; "
            "keep one, or pass `repeated='sum'` to add up their weights",
        )
    return firsts


def _by_first_appearance(table: Table) -> list[Hashable]:
    source, target = table.columns["source"], table.columns["target"]
    codes, labels = encode(source.values + target.values)
    ends = np.column_stack([source.codes, target.codes + len(source.values)])
    firsts = np.unique(codes[ends.ravel()], return_index=True)[1]
    return [labels[code] for code in np.argsort(firsts)]
