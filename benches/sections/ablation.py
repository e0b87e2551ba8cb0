"""What each strategy and mechanism of maximize pays on the tuning instances."""

import itertools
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


def solved(switched_off, number, seed):
    _native.switch_off(switched_off)
    return seqmax.maximize(**tuning.problems()[number][1], seed=seed)


def losses_by_family(whole, without):
    """The mean relative loss, and its size in standard errors."""
    losses = defaultdict(list)
    for (number, seed), result in whole.items():
        other = without.get((number, seed), result)
        losses[tuning.problems()[number][0]].append(
            (result.value - other.value) / abs(result.value)
        )
    for family, each in losses.items():
        error = np.std(each, ddof=1) / np.sqrt(len(each))
        yield family, np.mean(each), np.mean(each) / error if error > 1e-12 else 0


def listed(families):
    return ", ".join(f"{family} {abs(loss):.2%}" for family, loss, _ in families)


def run(quick):
    seeds, rows = range(2 if quick else 8), []
    numbers = range(0, len(tuning.problems()), 9 if quick else 1)
    # Work is counted and not timed, so the runs may share the machine.
    with ProcessPoolExecutor(os.cpu_count(), get_context("spawn")) as pool:

        def results(switched_off, numbers, seeds):
            runs = itertools.product(numbers, seeds)
            jobs = {each: pool.submit(solved, switched_off, *each) for each in runs}
            return {each: job.result() for each, job in jobs.items()}

        whole = results([], numbers, seeds)
        for name in _native.switches():
            without = results([name], numbers, seeds[:1])
            # Where the first run is the very same, the switch has no part in that problem.
            touched = [number for number in numbers if without[number, 0] != whole[number, 0]]
            without |= results([name], touched, seeds[1:])
            families = sorted(losses_by_family(whole, without), key=lambda row: -row[2])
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
