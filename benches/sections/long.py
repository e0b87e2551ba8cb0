"""Long sequences of 20,000 items, against a lazy greedy in Python."""

import heapq

import numpy as np

import long_problems
import seqmax
from measure import timed
from tables import Table, at_most, percent


def lazy_greedy(n, k, gain, take):
    """`take` adds an item, and returns the items whose gains that raises."""
    queue, chosen = [(-gain(item), item) for item in range(n)], {}
    heapq.heapify(queue)
    while len(chosen) < k:
        item = heapq.heappop(queue)[1]
        if item in chosen:
            continue
        entry = (-gain(item), item)
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
            continue
        chosen[item] = None
        for other in take(item) or ():
            heapq.heappush(queue, (-gain(other), other))
    return list(chosen)


def row(make, n, k):
    objective, gain, take = make(np.random.default_rng(0), n, k)
    chosen, python = timed(lazy_greedy, n, k, gain, take)
    greedy, spent = timed(seqmax.greedy, objective, k, progress=False)
    result = seqmax.maximize(objective, k, seed=0, progress=False)
    # Ties may fall either way, and change the value a little.
    goal = min(objective(chosen), greedy.value) * (1 - 1e-9)
    first, stopped = timed(seqmax.maximize, objective, k, seed=0, target=goal, progress=False)
    return [
        f"{make.__name__}, k={k:,}",
        f"{python:.2f} s",
        at_most(spent / python, 1, "{:.2f}x"),
        at_most(first.history[-1].seconds / python, 1, "{:.2f}x"),
        f"{percent(first.gap)} at {stopped:.2f} s",
        at_most(result.seconds, 5, "{:.1f} s"),
        f"{result.value / greedy.value - 1:+.2%}",
        percent(result.gap),
    ]


def run(quick):
    n, lengths = (500, [50]) if quick else (20_000, [25, 1000, 10_000])
    header = ["Objective", "Python", "greedy, against that", "maximize to its value", "Gap then"]
    header += ["Default", "Its lead on greedy", "Its gap"]
    rows = [row(make, n, k) for make in long_problems.ALL for k in lengths]
    yield Table(f"{n:,} items", header, rows)
