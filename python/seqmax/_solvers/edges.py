"""What the baselines that choose edges share."""

import numpy as np

from seqmax._problem import ObjectiveLike, Problem
from seqmax.objectives import Graph
from seqmax.objectives._graph import GraphInternals
from seqmax.objectives._sparse import Entries


def require_graph(solver: str, objective: ObjectiveLike) -> Graph:
    if not isinstance(objective, Graph):
        raise TypeError(f"objective must be a Graph for {solver}, not {objective!r}")
    return objective


def usable_edges(graph: Graph, problem: Problem) -> Entries:
    """The edges that touch no excluded item and do not lead into the prefix."""
    edges = GraphInternals(graph).edges
    if not problem.exclude and not problem.prefix:
        return edges
    may_follow = np.zeros(len(graph.items), dtype=bool)
    may_follow[problem.insertable(problem.prefix)] = True
    may_lead = may_follow.copy()
    may_lead[list(problem.prefix)] = True
    return edges.where(may_lead[edges.rows] & may_follow[edges.columns])
