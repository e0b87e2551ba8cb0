"""Whether gsemo's shortcuts change the distribution of the values it reaches."""

import numpy as np
from scipy import stats

import runs
import seqmax
from tables import Table, at_least


def run(quick):
    seeds, iterations = (range(30), 500) if quick else (range(200), 5_000)
    rows = []
    for name, workload in runs.workloads(quick, 0).items():
        objective, k = workload.objective(), workload.k
        plain = [workload.gsemo(seed, iterations) for seed in seeds]
        found = [seqmax.gsemo(objective, k, iterations=iterations, seed=seed) for seed in seeds]
        # One function scores both sides, so that rounding cannot split a tie.
        ours = [workload.value(result.indices) for result in found]
        means = [f"{np.mean(values):.6f} ± {stats.sem(values):.6f}" for values in (plain, ours)]
        rows.append([name, *means, at_least(stats.ks_2samp(plain, ours).pvalue, 0.001, "{:.3f}")])
    title = f"Values after {iterations:,} iterations, over {len(seeds)} seeds"
    header = ["Workload", "C loop, mean ± s.e.", "gsemo, mean ± s.e.", "Kolmogorov-Smirnov p"]
    yield Table(title, header, rows)
