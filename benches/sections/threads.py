"""Two Python threads against one, sharing a built-in objective."""

from concurrent.futures import ThreadPoolExecutor

import runs
import seqmax
from measure import timed
from tables import Table, at_least


def seconds_for(threads, objective, k, iterations):
    """The best of three times for each of the threads to make the same run."""

    def solve(_):
        return seqmax.gsemo(objective, k, iterations=iterations, seed=1, progress=False)

    with ThreadPoolExecutor(threads) as pool:
        return min(timed(lambda: list(pool.map(solve, range(threads))))[1] for _ in range(3))


def run(quick):
    rows = []
    for name in ("tasks", "dag_sum"):
        workload = runs.workloads(quick, 0)[name]
        job = workload.objective(), workload.k, 200_000 if quick else 10_000_000
        one, two = seconds_for(1, *job), seconds_for(2, *job)
        rows.append([name, f"{one:.3f}", f"{two:.3f}", at_least(2 * one / two, 1.8, "{:.2f}x")])
    header = ["Workload", "One run, s", "Two runs at once, s", "Work done"]
    yield Table("Two threads against one", header, rows)
