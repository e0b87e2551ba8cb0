"""The baselines against straightforward Python versions."""

import numpy as np

import numpy_tasks
import plain_python
import real_data
import seqmax
import yardstick
from measure import timed
from tables import Table, at_least, equal_to


def row(name, solver, objective, k, plain):
    plain_value, plain_seconds = plain
    result, seconds = timed(solver, objective, k, progress=False)
    times = f"{plain_seconds:.3f}", f"{seconds:.3f}"
    return [
        name,
        *times,
        at_least(plain_seconds / seconds, 20),
        equal_to(result.value, plain_value, 6),
    ]


def run(quick):
    n, k = (50, 6) if quick else (1000, 30)
    workload = yardstick.tasks(np.random.default_rng(0), n, k)
    plain = timed(plain_python.generalized_greedy, numpy_tasks.plain(workload.a), n, k)
    name = f"generalized_greedy, tasks, n={n}, k={k}"
    rows = [row(name, seqmax.generalized_greedy, workload.objective(), k, plain)]
    if real_data.FOLDER.is_dir():
        weights, k = real_data.movielens_weights(), 3 if quick else 10
        plain = timed(plain_python.omega, weights.tolist(), k)
        graph = seqmax.objectives.Graph(weights)
        rows.append(row(f"omega, MovieLens, k={k}", seqmax.omega, graph, k, plain))
    else:
        yield real_data.ABSENT
    header = ["Solver", "Python, s", "seqmax, s", "Speed-up", "Value (known: Python's)"]
    yield Table("Baselines against plain Python", header, rows)
