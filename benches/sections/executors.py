"""The search's own time for each call, and how busy it keeps the workers of an executor."""

import random
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np

import seqmax
from measure import timed
from seqmax.constraints import MinLength
from tables import Table, at_least, at_most

WORKERS = 8


def pause_of(sequence):
    """From 5 ms to half a second, with each order of magnitude as likely."""
    return 0.005 * 100 ** random.Random(repr(sequence)).random()


def slow(sequence):
    """Its value is the time that it took, so that the trace adds up to the workers' busy time."""
    time.sleep(pause := pause_of(sequence))
    return -pause


def busy_share(executor, seconds):
    options = {"executor": executor, "workers": WORKERS, "progress": False}
    # The first run starts the workers.
    seqmax.maximize(slow, 6, items=50, max_evaluations=2 * WORKERS, **options)
    result = seqmax.maximize(slow, 6, items=50, time_limit=seconds, seed=0, **options)
    return -sum(value for _, value in result.trace) / (WORKERS * result.seconds)


def own_seconds(n, k, stretch, **shape):
    """For each call, in the second stretch of calls and in the tenth."""
    worths, rules = np.random.default_rng(0).random(n), [MinLength(n)] * (n == k)
    optimizer = seqmax.Optimizer(n, k, constraints=rules, seed=0, **shape)

    def one_stretch():
        for _ in range(stretch):
            (sequence,) = optimizer.ask()
            optimizer.tell(sequence, worths[list(sequence)].cumsum().sum())

    return [timed(one_stretch)[1] / stretch for _ in range(10)][1::8]


def run(quick):
    import distributed

    stretch, rows = 10 if quick else 500, []
    for n, k, noisy in [(100, 10, False), (50, 50, False), (1000, 50, False), (1000, 50, True)]:
        early, late = own_seconds(n, k, stretch, noisy=noisy)
        name = f"n = {n:,}, k = {k}{', noisy' * noisy}"
        rows.append([name, at_most(1000 * early, 1, "{:.2f} ms"), at_most(late / early, 1.2)])
    header = ["Problem", f"After {stretch} calls", f"After {9 * stretch:,}, against that"]
    yield Table("The time of an ask and its tell", header, rows)

    cluster = {"n_workers": 2, "threads_per_worker": WORKERS // 2, "dashboard_address": None}
    makers = {
        "Threads": lambda: ThreadPoolExecutor(WORKERS),
        "Processes": lambda: ProcessPoolExecutor(WORKERS, get_context("spawn")),
        "Dask": lambda: distributed.Client(host="127.0.0.1", **cluster),
    }
    rows = []
    for name, make in makers.items():
        with make() as executor:
            rows.append([name, at_least(busy_share(executor, 1 if quick else 10), 0.85, "{:.0%}")])
    yield Table(f"{WORKERS} workers on calls of 5 to 500 ms", ["Executor", "Busy"], rows)
