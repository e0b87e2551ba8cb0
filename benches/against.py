"""Time runs without constraints against another build of seqmax, such as the last release.

    pip install --no-deps --target other-build path/to/other/checkout
    python benches/against.py other-build
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from functools import partial

from measure import timed
from tables import Table, at_most

ROUNDS = 3
# Times on a shared machine differ by about this much between two runs of one build.
NOISE = 1.1


def jobs():
    import numpy as np

    import real_data
    import seqmax
    import yardstick
    from sections import scale
    from seqmax import generators
    from seqmax.objectives import Coverage, Graph

    rng = np.random.default_rng(0)
    maximize, gsemo = partial(seqmax.maximize, seed=1), partial(seqmax.gsemo, seed=1)
    for name, workload in yardstick.workloads(0).items():
        objective, k = workload.objective(), workload.k
        yield f"maximize, {name}", partial(maximize, objective, k)
        yield f"gsemo, {name}", partial(gsemo, objective, k, iterations=4_000_000)
    tasks, likes = generators.tasks(seed=0), rng.random(300).tolist()
    yield "greedy, tasks", partial(seqmax.greedy, tasks, 20)
    yield "generalized_greedy, tasks", partial(seqmax.generalized_greedy, tasks, 20)
    yield "exhaustive, tasks", partial(seqmax.exhaustive, generators.tasks(30, 4, seed=0), 4)
    yield "exact, tasks", partial(seqmax.exact, generators.tasks(60, 6, seed=0), 6)
    yield "exact, search", partial(seqmax.exact, generators.search_tracking(30, seed=0), 10)
    yield "exact, graph with cycles", partial(seqmax.exact, Graph(rng.random((22, 22))), 6)
    yield "exact, coverage", partial(seqmax.exact, Coverage(rng.random((60, 300)) < 0.06), 6)
    if real_data.FOLDER.is_dir():
        yield "exact, MovieLens", partial(seqmax.exact, Graph(real_data.movielens_weights()), 10)
    yield "maximize, graph with cycles", partial(maximize, Graph(rng.random((300, 300))), 30)
    yield "maximize, an order of all", partial(maximize, Graph(rng.random((150, 150))), 150)
    yield "maximize, coverage", partial(maximize, Coverage(rng.random((2000, 3000)) < 0.01), 40)
    yield "maximize, 100,000 items, cascade", partial(maximize, scale.cascade(100_000), 50)
    yield "maximize, 100,000 items, DAG", partial(maximize, scale.acyclic_graph(100_000), 50)

    def liking(items):
        return sum(likes[item] / (1 + position) for position, item in enumerate(items))

    yield "maximize, callback", partial(maximize, liking, 12, items=300)
    yield "gsemo, callback", partial(gsemo, liking, 12, items=300, iterations=500_000)
    yield "greedy, callback", partial(seqmax.greedy, liking, 40, items=300)


def measure(folder):
    """By job, its value and seconds, in a fresh interpreter that imports seqmax from `folder`."""
    environment = os.environ | ({"PYTHONPATH": folder} if folder else {})
    command = [sys.executable, __file__, "--measure", "-"]
    return json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="where the other build is installed")
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        runs = ((name, timed(job, progress=False)) for name, job in jobs())
        print(json.dumps({name: (result.value, seconds) for name, (result, seconds) in runs}))
        return
    rounds = [(measure(None), measure(arguments.folder)) for _ in range(ROUNDS)]
    rows, ratios = [], []
    for name in rounds[0][0]:
        ours, theirs = (min((pair[side][name] for pair in rounds), key=lambda run: run[1]) for side in (0, 1))
        ratios.append(ours[1] / theirs[1])
        ratio, change = at_most(ratios[-1], NOISE, "{:.2f}x"), f"{ours[0] / theirs[0] - 1:+.1e}"
        rows.append([name, f"{theirs[1]:.3f} s", f"{ours[1]:.3f} s", ratio, change])
    rows.append(["Geometric mean", "", "", at_most(statistics.geometric_mean(ratios), 1, "{:.2f}x"), ""])
    header = ["Run", "Other build", "This build", "Ratio of times", "Change in value"]
    print(Table(f"The best of {ROUNDS} times", header, rows))


if __name__ == "__main__":
    main()
