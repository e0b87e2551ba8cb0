"""Large inputs: 100,000 items, and a million events."""

import numpy as np
import pandas as pd
from scipy import sparse

import seqmax
from measure import in_child, peak_megabytes, timed
from seqmax.objectives import Cascade, Graph
from tables import Table, at_most, no_lower, percent


def cascade(n):
    rng = np.random.default_rng(0)
    # Low probabilities, so that the last positions still matter.
    return Cascade(rng.random(n), rng.uniform(0, 0.1, (n, 50)))


def cyclic_graph(n):
    return Graph(random_edges(n, acyclic=False))


def acyclic_graph(n):
    return Graph(random_edges(n, acyclic=True))


def neighbour_graph(n):
    """Fifty neighbours for each item."""
    rng = np.random.default_rng(0)
    rows = (rng.random(50 * n), rng.integers(n, size=50 * n), np.arange(0, 50 * n + 1, 50))
    return seqmax.objectives.FacilityLocation(sparse.csr_array(rows, shape=(n, n)))


def random_edges(n, acyclic):
    """A self-loop on every item, and nine times as many edges between random items."""
    rng = np.random.default_rng(0)
    ends = np.hstack([rng.integers(n, size=(2, 9 * n)), [np.arange(n)] * 2])
    if acyclic:
        ends.sort(axis=0)
    return sparse.csr_array((rng.random(10 * n), tuple(ends)), shape=(n, n))


def run_gsemo(n, k):
    _, seconds = timed(seqmax.gsemo, acyclic_graph(n), k, iterations=20 * n, seed=1, progress=False)
    return [f"{seconds:.1f} s", at_most(peak_megabytes(), 500, "{:.0f} MB"), "", ""]


def run_maximize(make, n, k):
    objective = make(n)
    result, seconds = timed(seqmax.maximize, objective, k, seed=1, progress=False)
    costs = at_most(seconds, 30, "{:.1f} s"), at_most(peak_megabytes(), 1000, "{:.0f} MB")
    greedy = seqmax.greedy(objective, k, progress=False)
    return [*costs, no_lower(result.value, greedy.value), percent(result.gap)]


def run_events(count):
    """A made-up log with 150 events a user, and 4,000 items of falling popularity."""
    rng = np.random.default_rng(0)
    popularity = 1 / (np.arange(4000) + 50)
    log = pd.DataFrame(
        {
            "user": rng.integers(count // 150, size=count),
            "item": rng.choice(4000, count, p=popularity / popularity.sum()),
            "time": rng.integers(10**9, 2 * 10**9, count),
        }
    )
    graph, seconds = timed(
        Graph.from_events, log, user="user", item="item", time="time", min_item_count=100
    )
    costs = at_most(seconds, 10, "{:.1f} s"), at_most(peak_megabytes(), 2000, "{:.0f} MB")
    return [f"{count:,} made-up events", f"{len(graph.items):,}", *costs]


def run(quick):
    n, k = (1_000, 5) if quick else (100_000, 50)
    edges = f"{10 * n:,} edges"
    rows = [
        [f"gsemo, {20 * n:,} iterations, DAG of {edges}", *in_child(run_gsemo, n, k)],
        ["maximize, Cascade of 50 topics", *in_child(run_maximize, cascade, n, k)],
        [f"maximize, DAG of {edges}", *in_child(run_maximize, acyclic_graph, n, k)],
        [f"maximize, {edges} with cycles", *in_child(run_maximize, cyclic_graph, n, k)],
        ["maximize, 50 neighbours each", *in_child(run_maximize, neighbour_graph, n, k)],
    ]
    header = ["Run", "Time", "Peak memory", "Relative lead on greedy", "Gap"]
    yield Table(f"{n:,} items, k={k}", header, rows)
    row = in_child(run_events, 50_000 if quick else 1_000_000)
    header = ["Log", "Items kept", "Time", "Peak memory"]
    yield Table("Graph.from_events with min_item_count=100", header, [row])
