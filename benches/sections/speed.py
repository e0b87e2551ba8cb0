"""gsemo against the plain C loop, on one thread at the paper's budget."""

import functools
from statistics import geometric_mean

import numpy as np

import runs
import seqmax
from measure import timed
from seqmax import generators
from seqmax.constraints import Budget, Quota
from tables import Table, at_least, at_most


def run(quick):
    rows, ratios = [], []
    for name, workload in runs.workloads(quick, 0).items():
        workload.gsemo(seed=1, iterations=0)  # compiles it
        plain_value, plain_seconds = timed(workload.gsemo, seed=1)
        result, seconds = runs.solved(seqmax.gsemo, quick, 0, name)
        if result.iterations != workload.budget:
            raise RuntimeError(f"{name}: {result.iterations} iterations, not {workload.budget}")
        ratios.append(plain_seconds / seconds)
        each = [f"{total / workload.budget * 1e9:.1f}" for total in (plain_seconds, seconds)]
        values = f"{plain_value:.6f}", f"{result.value:.6f}"
        rows.append([name, f"{workload.budget:,}", *each, at_least(ratios[-1], 12), *values])
    rows.append(["geometric mean", "", "", "", at_least(geometric_mean(ratios), 22), "", ""])
    header = ["Workload", "Iterations", "C loop, ns", "gsemo, ns", "Speed-up", "C value", "Value"]
    yield Table("gsemo against the plain C loop", header, rows)
    yield Table(
        "Recommenders with two decimals", ["Size", "ns an iteration"], list(with_ties(quick))
    )
    header = ["Objective", "A quota", "Whole costs", "Real costs"]
    yield Table("The time under a constraint", header, list(with_constraints(quick)))


def with_constraints(quick):
    """Against the same run without a constraint, which keeps no member longer than k either."""
    (n, k), rng = (40, 6) if quick else (500, 20), np.random.default_rng(0)
    limits = [
        Quota(rng.integers(k // 2, size=n), at_most=2),
        Budget(rng.integers(1, 11, n), 3 * k),
        Budget(rng.uniform(1, 10, n), 3 * k),
    ]
    for name, objective in (
        ("tasks", generators.tasks(n, k, seed=0)),
        ("information gain", generators.information_gain(n, k, seed=0)),
        ("recommender", generators.recommender(n, seed=0)),
    ):
        solve = functools.partial(seqmax.gsemo, objective, k, max_length=k, seed=1, progress=False)
        free = solve().seconds
        yield [name, *(at_most(solve(constraints=[each]).seconds / free, 3) for each in limits)]


def with_ties(quick):
    """Exact ties keep replacing members, each of which the shortcuts then have to learn anew."""
    for n, k in [(40, 6)] if quick else [(500, 10), (500, 20), (500, 30), (100, 20), (1000, 20)]:
        objective = generators.recommender(n, decimals=2, seed=n + k)
        result = seqmax.gsemo(objective, k, seed=1, progress=False)
        each = result.seconds / result.iterations * 1e9
        yield [f"n={n}, k={k}", at_most(each, 60, "{:.0f}")]
