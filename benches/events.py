"""Time and peak memory of `Graph.from_events` on made-up logs of a million events (Linux)."""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from seqmax.objectives import Graph

EVENTS = 1_000_000
# Whether users and items are skewed as in MovieLens 1M, and how times are written.
LOGS = {
    "skewed, epoch": (True, None),
    "skewed, ISO dates": (True, "%Y-%m-%d %H:%M:%S"),
    "skewed, day-first dates": (True, "%d/%m/%Y %H:%M:%S"),
    "uniform, epoch": (False, None),
}


def write_log(path: Path, skewed: bool, date_format: str | None) -> None:
    import pandas as pd

    rng = np.random.default_rng(0)
    if skewed:
        lengths = rng.lognormal(4.6, 1.0, 7000).clip(20, 2300).astype(int)
        popularity = 1 / (np.arange(3700) + 60)
    else:
        lengths, popularity = np.full(10_000, 100), np.ones(5000)
    chances = popularity / popularity.sum()
    items = np.concatenate([rng.choice(len(chances), n, False, chances) for n in lengths])
    log = pd.DataFrame({"user": np.repeat(np.arange(len(lengths)), lengths), "item": items})
    log = log.head(EVENTS).assign(time=rng.integers(900_000_000, 1_100_000_000, EVENTS))
    if date_format:
        log["time"] = pd.to_datetime(log["time"], unit="s").dt.strftime(date_format)
    log.sample(frac=1, random_state=0).to_csv(path, index=False)


def measure(path: Path) -> str:
    wall, cpu = time.perf_counter(), time.process_time()
    graph = Graph.from_events(path, min_item_count=100)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return f"{len(graph.items)} items, {wall:.1f} s ({cpu:.1f} s of CPU), {peak:.2f} GiB"


if __name__ == "__main__":
    # A fresh process for each step, so that imports count and peaks do not carry over.
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        for name, form in LOGS.items():
            path = Path(folder, "log.csv")
            pool.submit(write_log, path, *form).result()
            print(f"{name}: {pool.submit(measure, path).result()}", flush=True)
