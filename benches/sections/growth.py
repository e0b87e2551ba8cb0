"""How gsemo's memory grows with the iterations, and its time with the items."""

import numpy as np

import runs
import seqmax
import yardstick
from measure import in_child, peak_megabytes, timed
from tables import Table, at_most


def peak_after(name, iterations):
    workload = yardstick.MAKERS[name](np.random.default_rng(0))
    seqmax.gsemo(workload.objective(), workload.k, iterations=iterations, seed=1, progress=False)
    return peak_megabytes()


def memory(quick):
    few = 2_000 if quick else 500_000
    rows = []
    for name in ("recommender", "dag_sum"):
        short, long = (in_child(peak_after, name, count) for count in (few, 100 * few))
        rows.append([name, f"{short:.1f}", f"{long:.1f}", at_most(long / short, 1.05, "{:.2f}x")])
    header = ["Workload", f"{few:,} iterations, MB", f"{100 * few:,} iterations, MB", "Growth"]
    return Table("Peak memory against iterations", header, rows)


def time_per_iteration(quick):
    iterations = 50_000 if quick else 5_000_000
    rows = []
    for name, standard in runs.workloads(quick, 0).items():
        larger = yardstick.MAKERS[name](np.random.default_rng(0), 10 * standard.n, standard.k)
        small, large = (
            timed(seqmax.gsemo, w.objective(), w.k, iterations=iterations, seed=1, progress=False)[
                1
            ]
            for w in (standard, larger)
        )
        each = [f"{seconds / iterations * 1e9:.1f}" for seconds in (small, large)]
        rows.append([name, standard.n, *each, at_most(large / small, 3)])
    header = ["Workload", "n", "At n, ns", "At 10 n, ns", "Growth"]
    return Table(f"Time per iteration against items, over {iterations:,} iterations", header, rows)


def run(quick):
    yield memory(quick)
    yield time_per_iteration(quick)
