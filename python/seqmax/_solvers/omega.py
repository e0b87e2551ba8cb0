"""OMegA (Tschiatschek, Singla and Krause 2017), for graphs without cycles."""

import numpy as np

from seqmax._problem import Constraints, Labels, Problem
from seqmax._result import Result
from seqmax._solvers.baseline import Baseline, Rows
from seqmax._solvers.edges import require_graph, usable_edges
from seqmax._solvers.limits import Clock, interruptible
from seqmax.objectives import Graph
from seqmax.objectives._graph import GraphInternals
from seqmax.objectives._sparse import Entries
from seqmax.objectives._topology import find_cycle


def _add_best_edge(run: Baseline, edges: Entries) -> bool:
    length = len(run.sequence)
    new = np.ones(edges.shape[0], dtype=bool)
    new[list(run.sequence)] = False
    new_tail, new_head = new[edges.rows], new[edges.columns] & (edges.rows != edges.columns)
    # An edge between covered items changes nothing, so it makes no difference when it is chosen.
    fits = new_tail | new_head if run.problem.k - length > 1 else new_tail ^ new_head
    first = np.where(new_tail, edges.rows, edges.columns)[fits]
    second = np.where(new_tail & new_head, edges.columns, -1)[fits]

    def rows(start: int, stop: int) -> Rows:
        batch = np.empty((stop - start, length + 2), dtype=np.int32)
        batch[:, :length] = run.sequence
        batch[:, -2], batch[:, -1] = first[start:stop], second[start:stop]
        return batch

    return run.advance(len(first), length + 2, rows)


def _build(run: Baseline) -> None:
    edges = usable_edges(require_graph("omega", run.problem.objective), run.problem)
    while len(run.sequence) < run.problem.k and _add_best_edge(run, edges):
        pass


@interruptible
def omega(
    objective: Graph,
    k: int | None = None,
    *,
    constraints: Constraints = (),
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Result:
    """Run OMegA, a baseline for a graph without cycles.

    While an edge fits, it adds the one whose items are worth most in topological order. Self-loops
    count as edges.

    Args:
        objective: A `Graph` without cycles or negative edges.
        k: The most items in the answer. It may be left out where something else ends the sequence.
        constraints: It refuses all constraints.
        prefix: Labels that must come first. They count toward k.
        exclude: Labels that must not appear.
        time_limit: Seconds from this call.
        progress: Whether to show a bar. By default, long runs do on a terminal or in a notebook.

    Returns:
        The sequence that it builds, with no bound.

    Raises:
        ValueError: If the graph has a cycle or a negative edge, or there is a constraint.
        TypeError: If the objective is no `Graph`.

    Examples:
        >>> import seqmax
        >>> graph = seqmax.objectives.Graph([[0, 1, 0], [0, 0, 2], [0, 0, 0]])
        >>> seqmax.omega(graph, k=2).sequence
        (1, 2)
    """
    clock = Clock(time_limit)
    graph = require_graph("omega", objective)
    if not graph.acyclic:
        cycle = " -> ".join(repr(graph.items[i]) for i in find_cycle(GraphInternals(graph).edges))
        raise ValueError(f"omega needs a graph without cycles, but objective has the cycle {cycle}")
    if GraphInternals(graph).has_penalties:
        raise ValueError(
            "omega needs a graph whose best order is topological, but objective has negative edges"
        )
    problem = Problem.of(graph, k, None, prefix, exclude, constraints, clock.remaining)
    problem.refuse("omega", range(len(problem.constraints)))
    return Baseline("omega", problem, clock, progress).solve(_build)
