"""Public instances with published records, and the textbook searches of textbook.c for them."""

import csv
from types import SimpleNamespace

import numpy as np
from scipy import optimize, sparse

import paths
import real_data
from c_library import call
from seqmax.constraints import Budget
from seqmax.objectives import Coverage, Graph

FOLDER = real_data.FOLDER / "records"
# These are posed and scored by paths.py.
TOURS = ("tour", "directed_tour")
PATH_FAMILIES = (
    *TOURS,
    "precedence",
    "orienteering",
    "max_cut",
    "multi_knapsack",
    "large_ordering",
)


def cases(family, *, for_tuning=False):
    """One half of a family. Each case has `name`, `k`, `budget`, `record`, `proved` and its arrays.

    In the order of their names, the first, third and so on are for tuning. Published figures come
    from the others.
    """
    with (FOLDER / "records.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == family]
    rows = sorted(rows, key=lambda row: row["instance"])[0 if for_tuning else 1 :: 2]
    return [
        SimpleNamespace(
            family=family,
            name=row["instance"],
            k=int(row["k"]) if row["k"] else None,
            budget=float(row["budget"]) if row["budget"] else None,
            record=float(row["record"]),
            proved=row["proved"] == "True",
            **np.load(FOLDER / f"{family}-{row['instance']}.npz"),
        )
        for row in rows
    ]


def problem(case):
    """The arguments of a solver."""
    if case.family in PATH_FAMILIES and case.family != "large_ordering":
        objective, k, constraints = paths.pose(case)
        return {"objective": objective, "k": k, "constraints": constraints, "progress": False}
    if hasattr(case, "covers"):
        objective = Coverage(case.covers, weights=getattr(case, "weights", None))
    else:
        objective = Graph(case.weights)
    constraints = [] if case.budget is None else [Budget(case.costs, case.budget)]
    return {"objective": objective, "k": case.k, "constraints": constraints, "progress": False}


def linear_relaxation(covers, weights, costs, budget):
    """The most weight that fractions of items cover within the budget, by HiGHS."""
    n, m = covers.shape
    rows = sparse.block_array(
        [[-sparse.csr_array(covers.T, dtype=float), sparse.eye_array(m)], [costs[None], None]]
    )
    limits, gains = np.append(np.zeros(m), budget), np.append(np.zeros(n), weights)
    return -optimize.linprog(-gains, rows, limits, bounds=(0, 1), method="highs-ipm").fun


def textbook(case, seconds):
    """The value that the textbook search reaches, or None for a family that has none."""
    if case.family not in ("ordering", "diversity", "budgeted_cover"):
        return None
    weights = np.ascontiguousarray(case.weights, float)
    if case.family == "ordering":
        arguments = [case.k, weights]
    elif case.family == "diversity":
        arguments = [len(weights), case.k, weights + weights.T]
    else:
        sides = [sparse.csr_array(matrix) for matrix in (case.covers, case.covers.T)]
        lists = [part.astype(np.int32) for side in sides for part in (side.indptr, side.indices)]
        costs, budget = case.costs.astype(float), float(case.budget)
        arguments = [*case.covers.shape, *lists, weights, costs, budget]
    return call("textbook.c", case.family, *arguments, float(seconds))
