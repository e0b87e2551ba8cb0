"""Long sequences of 20,000 items, against a lazy greedy in Python."""

import heapq
import math

import numpy as np
from scipy import sparse

import seqmax
from measure import timed
from seqmax import objectives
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


def random_rows(rng, n, width):
    """Ten entries a row."""
    ends = np.repeat(np.arange(n), 10), rng.integers(width, size=10 * n)
    return sparse.csr_array((rng.random(10 * n), ends), shape=(n, width))


def coverage(rng, n, k, discounted=False):
    covers = random_rows(rng, n, 5 * n) > 0
    rows, covered = (
        [set(row.tolist()) for row in np.split(covers.indices, covers.indptr[1:-1])],
        set(),
    )
    objective = objectives.Coverage(covers, discount=0.9999 ** np.arange(k) if discounted else None)
    return objective, lambda item: len(rows[item] - covered), lambda i: covered.update(rows[i])


def discounted_coverage(rng, n, k):
    return coverage(rng, n, k, discounted=True)


def graph(rng, n, k, acyclic=False):
    edges = random_rows(rng, n, n) + sparse.diags_array(rng.random(n))
    edges = sparse.csr_array(sparse.triu(edges) if acyclic else edges)
    gains, starts = edges.diagonal().tolist(), edges.indptr.tolist()
    heads, weights = edges.indices.tolist(), edges.data.tolist()

    def take(item):
        for at in range(starts[item], starts[item + 1]):
            gains[heads[at]] += weights[at]
        return heads[starts[item] : starts[item + 1]]

    return objectives.Graph(edges), gains.__getitem__, take


def dag(rng, n, k):
    return graph(rng, n, k, acyclic=True)


def cascade(rng, n, k):
    reward, chance = rng.random(n), rng.random((n, 50)) * (rng.random((n, 50)) < 0.1) / 100
    missed = np.ones(50)

    def take(item):
        missed[:] *= 1 - chance[item]

    objective = objectives.Cascade(reward, chance, repeats=False)
    return objective, lambda item: reward[item] * chance[item].dot(missed), take


def information_gain(rng, n, k):
    rows, covariance = rng.normal(size=(n, 3)), np.eye(3)

    def take(item):
        seen = covariance @ rows[item]
        covariance[:] -= np.outer(seen, seen) / (1 + rows[item] @ seen)

    objective = objectives.InformationGain(rows[:, None], np.eye(3), np.ones(k), repeats=False)
    return objective, lambda item: math.log1p(rows[item].dot(covariance).dot(rows[item])), take


def relevance(rng, n, k):
    scores = rng.random(n)
    objective = objectives.Relevance(scores, discount=0.9999 ** np.arange(k))
    return objective, scores.tolist().__getitem__, lambda _: ()


def entries_by_row(matrix):
    parts = (np.split(part, matrix.indptr[1:-1]) for part in (matrix.indices, matrix.data))
    return [dict(zip(at.tolist(), x.tolist(), strict=True)) for at, x in zip(*parts, strict=True)]


def facility_location(rng, n, k):
    similarity = random_rows(rng, n, n)
    rows, levels = entries_by_row(similarity), [0.0] * n

    def gain(item):
        return sum(max(0, entry - levels[column]) for column, entry in rows[item].items())

    def take(item):
        for column, entry in rows[item].items():
            levels[column] = max(levels[column], entry)

    return objectives.FacilityLocation(similarity), gain, take


def transitions(rng, n, k):
    weights = random_rows(rng, n, n)
    rows, latest = entries_by_row(weights), [{}]

    def take(item):
        latest[0] = rows[item]
        return rows[item]

    return objectives.Transitions(weights), lambda item: latest[0].get(item, 0), take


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
    makers = (coverage, discounted_coverage, graph, dag, cascade, information_gain)
    makers += (relevance, facility_location, transitions)
    header = ["Objective", "Python", "greedy, against that", "maximize to its value", "Gap then"]
    header += ["Default", "Its lead on greedy", "Its gap"]
    yield Table(f"{n:,} items", header, [row(make, n, k) for make in makers for k in lengths])
