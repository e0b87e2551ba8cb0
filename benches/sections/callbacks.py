"""gsemo on a user's function, against a plain Python loop on the same function."""

import numba
import numpy as np

import numpy_tasks
import plain_python
import seqmax
import yardstick
from measure import timed
from seqmax.objectives import Callback
from tables import Judged, Table, at_least


def numba_tasks(probability):
    miss, tasks = 1 - probability, probability.shape[2]

    @numba.cfunc(numba.float64(numba.types.CPointer(numba.int32), numba.uintp))
    def value(items, length):
        left = np.ones(tasks)
        for stage in range(length):
            row = miss[stage, items[stage]]
            for task in range(tasks):
                left[task] *= row[task]
        return 1 - left.sum() / tasks

    return value


def run(quick):
    n, k = (10, 4) if quick else (50, 10)
    workload = yardstick.tasks(np.random.default_rng(0), n, k)
    function = numpy_tasks.plain(workload.a)
    loop_value, loop = timed(plain_python.gsemo, function, n, k, workload.budget, seed=1)
    rows = [["plain Python loop", f"{loop:.3f}", f"{loop_value:.6f}", "", ""]]

    def add_row(name, objective, reference, target):
        result, seconds = timed(seqmax.gsemo, objective, k, seed=1, progress=False)
        speed_up = at_least(reference / seconds, target)
        against = "the loop" if reference is loop else "the numpy function"
        rows.append([name, f"{seconds:.3f}", f"{result.value:.6f}", speed_up, against])
        return result, seconds

    plain, plain_seconds = add_row("numpy function", Callback(function, n, repeats=True), loop, 3)
    vectorised = Callback(numpy_tasks.batched(workload.a), n, repeats=True, batched=True)
    batched, _ = add_row("batched numpy function", vectorised, plain_seconds, 3)
    same = [sequence for sequence, _ in batched.front] == [sequence for sequence, _ in plain.front]
    rows[-1][2] = Judged(rows[-1][2], "target the same sequences", same)
    add_row("C function through ctypes", workload.black_box(), loop, 20)
    add_row("numba cfunc", Callback(numba_tasks(workload.a), n, repeats=True), loop, 20)
    title = f"Callbacks on tasks, n={n}, k={k}, {workload.budget:,} iterations"
    yield Table(title, ["Objective", "Seconds", "Value", "Speed-up", "Against"], rows)
