"""Made-up problems for long sequences. Each gives an objective, and the two functions that a lazy
greedy in Python needs: an item's gain, and what taking it changes."""

import math

import numpy as np
from scipy import sparse

from seqmax import objectives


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


def information_gain(rng, n, k, dimensions=3):
    rows, covariance = rng.normal(size=(n, dimensions)), np.eye(dimensions)

    def take(item):
        seen = covariance @ rows[item]
        covariance[:] -= np.outer(seen, seen) / (1 + rows[item] @ seen)

    objective = objectives.InformationGain(rows[:, None], covariance, np.ones(k), repeats=False)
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


def timed_coverage(rng, n, k):
    covers, durations = random_rows(rng, n, 5 * n) > 0, rng.random(n).tolist()
    rows, covered, left = [set(row) for row in entries_by_row(covers)], set(), [float(n)]

    def take(item):
        covered.update(rows[item])
        left[0] -= durations[item]

    objective = objectives.Coverage(covers, durations=durations, horizon=n)
    return objective, lambda item: len(rows[item] - covered) * (left[0] - durations[item]), take


def graph_coverage(rng, n, k):
    edges = sparse.csr_array(random_rows(rng, n, n) + sparse.diags_array(rng.random(n))) / 4
    rows, missed = entries_by_row(edges), (1 - edges.diagonal()).tolist()

    def take(item):
        for head, chance in rows[item].items():
            missed[head] *= 1 - chance
        return rows[item]

    return objectives.Graph(edges, combine="coverage"), lambda item: 1 - missed[item], take


def tasks(rng, n, k):
    """The same at every stage. A table with a stage for each of 10,000 positions would not fit."""
    chance, missed = rng.random((n, 50)) * (rng.random((n, 50)) < 0.1) / 100, np.ones(50)

    def take(item):
        missed[:] *= 1 - chance[item]

    return objectives.Tasks(chance, repeats=False), lambda item: chance[item].dot(missed), take


def wide_information_gain(rng, n, k):
    return information_gain(rng, n, k, dimensions=64)


def mmr(rng, n, k):
    """Each item is compared only with those that were chosen since its last turn."""
    scores, vectors = 1 + rng.random(n), rng.normal(size=(n, 32))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    chosen, nearest, seen, count = np.empty((k, 32)), [-1.0] * n, [0] * n, [0]

    def gain(item):
        if seen[item] < count[0]:
            latest = chosen[seen[item] : count[0]].dot(vectors[item]).max()
            nearest[item], seen[item] = max(nearest[item], latest), count[0]
        return scores[item] - nearest[item]

    def take(item):
        chosen[count[0]] = vectors[item]
        count[0] += 1

    return objectives.MMR(scores, vectors), gain, take


def weighted_sum(rng, n, k):
    covering, new_elements, cover = coverage(rng, n, k)
    scores, factors, position = rng.random(n), 0.9999 ** np.arange(k + 1), [0]
    worths, factor = (3 * scores).tolist(), factors.tolist()

    def take(item):
        cover(item)
        position[0] += 1

    objective = covering + 3 * objectives.Relevance(scores, discount=factors)
    return objective, lambda item: new_elements(item) + factor[position[0]] * worths[item], take


ALL = (
    *(coverage, discounted_coverage, timed_coverage, graph, dag, graph_coverage, cascade, tasks),
    *(information_gain, wide_information_gain, relevance, facility_location, mmr, transitions),
    weighted_sum,
)
