"""What each strategy and mechanism of maximize pays on the tuning instances."""

import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import seqmax
import tuning
from seqmax import _native
from tables import Table, at_least

# A loss counts if it is this many standard errors. With some twenty families, two is often chance.
SIGNIFICANCE = 3


def values(switched_off, seed, quick):
    _native.switch_off(switched_off)
    problems = tuning.problems()[:: 9 if quick else 1]
    return [(family, seqmax.maximize(**options, seed=seed).value) for family, options in problems]


def losses_by_family(whole, without):
    """The mean relative loss, and its size in standard errors."""
    losses = defaultdict(list)
    for (family, value), (_, other) in zip(whole, without, strict=True):
        losses[family].append((value - other) / abs(value))
    for family, each in losses.items():
        error = np.std(each, ddof=1) / np.sqrt(len(each))
        yield family, np.mean(each), np.mean(each) / error if error > 1e-12 else 0


def listed(families):
    return ", ".join(f"{family} {abs(loss):.2%}" for family, loss, _ in families)


def run(quick):
    seeds, rows = range(2 if quick else 8), []
    # Work is counted and not timed, so the runs may share the machine.
    with ProcessPoolExecutor(os.cpu_count(), get_context("spawn")) as pool:

        def solved(switched_off):
            jobs = [pool.submit(values, switched_off, seed, quick) for seed in seeds]
            return [pair for job in jobs for pair in job.result()]

        whole = solved([])
        for name in _native.switches():
            families = sorted(losses_by_family(whole, solved([name])), key=lambda row: -row[2])
            pays = [row for row in families if row[2] >= SIGNIFICANCE]
            harms = [row for row in families if row[2] <= -SIGNIFICANCE]
            rows.append(
                [
                    name,
                    at_least(families[0][2], SIGNIFICANCE, "{:.1f}"),
                    listed(pays),
                    listed(harms),
                ]
            )
    header = ["Switched off", "Clearest loss, in standard errors", "Losses", "Gains"]
    yield Table(f"The change in value, over {len(seeds)} seeds", header, rows)
