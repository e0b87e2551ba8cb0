"""Sequence-Greedy (Mitrovic, Feldman, Krause and Karbasi 2018), for graphs and hypergraphs."""

import numpy as np
from numpy.typing import NDArray

from seqmax._problem import Constraints, Labels, Problem
from seqmax._result import Result
from seqmax._solvers.baseline import Baseline, OutOfTimeError
from seqmax._solvers.edges import require_graph, usable_edges
from seqmax._solvers.limits import Clock, interruptible
from seqmax._validation import Floats
from seqmax.objectives import Callback, Graph, Hypergraph
from seqmax.objectives._base import Internals
from seqmax.objectives._graph import GraphInternals
from seqmax.objectives._sparse import Entries


def _own_gains(run: Baseline, graph: GraphInternals, sequence: list[int], edges: Entries) -> Floats:
    """h(e | E(sequence)) for each edge e, up to a constant."""
    count = edges.shape[0]
    if graph.combine == "sum":
        return edges.values
    if graph.combine == "coverage":
        chosen = np.array(sequence, dtype=np.intp)
        position = np.full(count, -1)
        position[chosen] = np.arange(len(chosen))
        tail, head = position[graph.edges.rows], position[graph.edges.columns]
        induced, miss = graph.edges.where((tail >= 0) & (tail <= head)), np.ones(count)
        np.multiply.at(miss, induced.columns, 1 - induced.values)
        return edges.values * miss[edges.columns]
    present, gains = graph.induced(sequence), np.empty(len(edges.values))
    # As a callback of the two items, so that what h returns is checked as everywhere else.
    with_edge = Callback(lambda edge: graph.worth([*present, edge]), count, repeats=True)
    native = Internals(with_edge).native()
    for index, edge in enumerate(zip(edges.rows.tolist(), edges.columns.tolist(), strict=True)):
        run.check_time()
        gains[index] = native.value(edge)
        run.other_evaluations += 1
    return gains


def _extend(run: Baseline, graph: GraphInternals, edges: Entries, *, forward: bool) -> None:
    prefix, used = list(run.problem.prefix), np.zeros(edges.shape[0], dtype=bool)
    used[prefix] = True
    free: list[int] = []
    while (room := run.problem.k - len(prefix) - len(free)) > 0:
        run.check_time()
        # Forward the head must be unused, and backward the tail, unless it is in the prefix.
        edges = edges.where(
            ~used[edges.columns] if forward else _open_backward(edges, used, prefix)
        )
        is_pair = ~used[edges.rows] & ~used[edges.columns] & (edges.rows != edges.columns)
        fitting = edges if room > 1 else edges.where(~is_pair)
        if not len(fitting.values):
            return
        best = int(np.argmax(_own_gains(run, graph, prefix + free, fitting)))
        ends = dict.fromkeys([int(fitting.rows[best]), int(fitting.columns[best])])
        new = [item for item in ends if not used[item]]
        used[new] = True
        free = free + new if forward else new + free
        run.iterations += 1
        run.fraction = (len(free) / run.problem.k + (not forward)) / 2
        value = run.score_one(prefix + free)
        if forward or value > run.value:
            run.hold(prefix + free, value)


def _open_backward(edges: Entries, used: NDArray[np.bool_], prefix: list[int]) -> NDArray[np.bool_]:
    from_prefix = np.isin(edges.rows, prefix)
    return np.where(from_prefix, ~used[edges.columns], ~used[edges.rows])


def _build(run: Baseline) -> None:
    graph = require_graph("sequence_greedy", run.problem.objective)
    edges = usable_edges(graph, run.problem)
    _extend(run, GraphInternals(graph), edges, forward=True)
    _extend(run, GraphInternals(graph), edges, forward=False)


def _build_from_hyperedges(run: Baseline) -> None:
    """The core has this one, since `maximize` starts from it too."""
    run.check_time()
    items = run.problem.feasible.suggestion(run.native, run.remaining())
    if items is None:
        raise OutOfTimeError
    for length in range(1, len(items) + 1):
        sequence = [*run.problem.prefix, *items[:length]]
        run.iterations += 1
        run.hold(sequence, run.score_one(sequence))
        run.check_time()


@interruptible
def sequence_greedy(
    objective: Graph | Hypergraph,
    k: int | None = None,
    *,
    constraints: Constraints = (),
    prefix: Labels = None,
    exclude: Labels = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Result:
    """Run Sequence-Greedy, a baseline for a graph or a hypergraph.

    It adds the edge with the largest gain of its own, at the end or, in a second pass, at the
    front. On a `Hypergraph` this is Hyper Sequence-Greedy (Mitrovic, Feldman, Krause and Karbasi
    2018), which adds the rest of an edge.

    Args:
        objective: A `Graph` or a `Hypergraph`.
        k: The most items in the answer. It may be left out where something else ends the sequence.
        constraints: It refuses all constraints.
        prefix: Labels that must come first. They count toward k.
        exclude: Labels that must not appear.
        time_limit: Seconds from this call.
        progress: Whether to show a bar. By default, long runs do on a terminal or in a notebook.

    Returns:
        The better sequence of the two passes, with no bound.

    Raises:
        ValueError: If there is a constraint, or an argument is out of range.
        TypeError: If the objective is neither kind of graph.

    Examples:
        >>> import seqmax
        >>> edges = seqmax.objectives.Hypergraph({("a", "b", "c"): 2, ("d",): 1})
        >>> seqmax.sequence_greedy(edges, k=3).sequence
        ('a', 'b', 'c')
    """
    clock = Clock(time_limit)
    if not isinstance(objective, Graph | Hypergraph):
        raise TypeError(
            f"objective must be a Graph or a Hypergraph for sequence_greedy, not {objective!r}"
        )
    problem = Problem.of(objective, k, None, prefix, exclude, constraints, clock.remaining)
    problem.refuse("sequence_greedy", range(len(problem.constraints)))
    build = _build if isinstance(objective, Graph) else _build_from_hyperedges
    return Baseline("sequence_greedy", problem, clock, progress).solve(build)
