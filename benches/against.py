"""Time runs without constraints against another build of seqmax, such as the last release.

pip install --no-deps --target other-build path/to/other/checkout
python benches/against.py other-build
"""

import argparse
import functools
import multiprocessing
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from measure import timed
from tables import Table, at_most

ROUNDS = 7
# Times on a shared machine differ by about this much between two runs of one build.
NOISE = 1.1


def jobs():
    # Imported here, so that each interpreter first chooses its build.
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


@functools.cache
def jobs_by_name():
    return dict(jobs())


def prefer(folder):
    sys.path[:0] = [folder] if folder else []


def names():
    return list(jobs_by_name())


def measure(name):
    result, seconds = timed(jobs_by_name()[name], progress=False)
    return seconds, result.value


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="where the other build is installed")
    parser.add_argument("words", nargs="?", default="", help="only runs whose names hold these")
    arguments = parser.parse_args()
    context, rows, ratios = multiprocessing.get_context("spawn"), [], []
    builds = [
        ProcessPoolExecutor(1, context, prefer, [where]) for where in (None, arguments.folder)
    ]
    listed, _ = [build.submit(names).result() for build in builds]
    for name in (name for name in listed if arguments.words in name):
        # The builds take turns, since a shared machine has slow spells of some seconds.
        rounds = [[build.submit(measure, name).result() for build in builds] for _ in range(ROUNDS)]
        ours, theirs = map(min, zip(*rounds, strict=True))
        ratios.append(statistics.median(first[0] / second[0] for first, second in rounds))
        ratio, change = at_most(ratios[-1], NOISE, "{:.2f}x"), f"{ours[1] / theirs[1] - 1:+.1e}"
        rows.append([name, f"{theirs[0]:.4f} s", f"{ours[0]:.4f} s", ratio, change])
    mean = at_most(statistics.geometric_mean(ratios), 1, "{:.2f}x")
    header = ["Run", "Other build", "This build", "Median ratio", "Change in value"]
    print(
        Table(f"The best of {ROUNDS} times", header, [*rows, ["Geometric mean", "", "", mean, ""]])
    )


if __name__ == "__main__":
    main()
