"""gsemo against the plain C loop, on one thread at the paper's budget."""

from statistics import geometric_mean

import runs
import seqmax
from measure import timed
from tables import Table, at_least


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
        rows.append([name, f"{workload.budget:,}", *each, at_least(ratios[-1], 5), *values])
    rows.append(["geometric mean", "", "", "", at_least(geometric_mean(ratios), 10), "", ""])
    header = ["Workload", "Iterations", "C loop, ns", "gsemo, ns", "Speed-up", "C value", "Value"]
    yield Table("gsemo against the plain C loop", header, rows)
