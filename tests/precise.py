"""Instances whose numbers differ in scale by up to 10^17, each with its formula in 150 digits."""

import itertools
from functools import partial

import mpmath
import numpy as np

from seqmax import objectives

MP = mpmath.MPContext()
MP.dps = 150
N, K = 5, 3


def exactly(array):
    return np.vectorize(MP.mpf, otypes=[object])(np.asarray(array, dtype=float))


def amounts(rng, *shape, signed=False):
    """On two scales. Few large values are different, so that they often cancel or tie."""
    large = rng.integers(1, 3, shape) * 10.0 ** rng.choice([8, 16, 17])
    numbers = np.where(rng.random(shape) < rng.choice([0.15, 0.5]), large, 3 * rng.random(shape))
    return numbers * (rng.choice([-1, 1], shape) if signed else 1) * 2.0 ** rng.choice([0, -55])


def chances(rng, *shape):
    plain = rng.random(shape)
    kinds = [plain, plain * 1e-16, 1 - plain * 1e-15, plain * 0, plain**0]
    return np.choose(rng.choice(rng.choice(5, 2), shape), kinds)


def discounts(rng):
    return np.sort(amounts(rng, K))[::-1] if rng.random() < 0.5 else None


def discounted(gains, discount):
    return MP.fsum(gains) if discount is None else MP.fdot(gains, discount[: len(gains)])


def tasks(rng):
    probability = chances(rng, K, N, 2)
    missed = 1 - exactly(probability)
    return (
        objectives.Tasks(probability),
        lambda s: 1 - sum(MP.fprod(missed[j, i, t] for j, i in enumerate(s)) for t in (0, 1)) / 2,
    )


def cascade(rng, *, signed):
    reward, chance, weights = amounts(rng, N, signed=signed), chances(rng, N, 2), amounts(rng, 2)

    def value(sequence):
        earned, missed = 0, exactly(weights) / MP.fsum(weights)
        for item in sequence:
            earned += sum(missed * exactly(chance[item])) * MP.mpf(reward[item])
            missed *= 1 - exactly(chance[item])
        return earned

    return objectives.Cascade(reward, chance, weights=weights, repeats=signed), value


def information_gain(rng, *, dimensions, rows):
    matrices = rng.normal(size=(N, rows, dimensions)) * 10.0 ** rng.choice([0, -8], (N, 1, 1))
    root, scales = rng.normal(size=(dimensions,) * 2), 10.0 ** rng.choice([0, 4], dimensions)
    prior = (root @ root.T + np.eye(dimensions)) * np.outer(scales, scales)
    noise = 10.0 ** rng.choice([0, -4], K)

    seen = [exactly(prior) @ matrix.T @ matrix for matrix in exactly(matrices)]

    def value(sequence):
        total = sum(seen[item] / MP.mpf(noise[at]) ** 2 for at, item in enumerate(sequence))
        return MP.log(MP.det((exactly(np.eye(dimensions)) + total).tolist())) / 2

    return objectives.InformationGain(matrices, prior, noise), value


def forward(sequence):
    return itertools.combinations_with_replacement(sequence, 2)


def graph(rng, *, signed, acyclic):
    weights = amounts(rng, N, N, signed=signed) * (rng.random((N, N)) < 0.6)
    weights = np.triu(weights) if acyclic else weights
    return objectives.Graph(weights), lambda s: MP.fsum(weights[edge] for edge in forward(s))


def graph_coverage(rng):
    weights = chances(rng, N, N)
    missed = 1 - exactly(weights)
    return (
        objectives.Graph(weights, combine="coverage"),
        lambda s: sum(1 - MP.fprod(missed[list(s[: j + 1]), head]) for j, head in enumerate(s)),
    )


def raised_levels(table, weights, sequence):
    levels = np.maximum.accumulate([np.zeros(len(weights)), *table[list(sequence)]])
    return [MP.fdot(step, weights) for step in np.diff(exactly(levels), axis=0)]


def coverage(rng):
    covers, weights, discount = rng.random((N, 6)) < 0.4, amounts(rng, 6), discounts(rng)
    return (
        objectives.Coverage(covers, weights=weights, discount=discount),
        lambda sequence: discounted(raised_levels(covers, weights, sequence), discount),
    )


def timed_coverage(rng):
    covers, weights, durations = rng.random((N, 6)) < 0.4, amounts(rng, 6), amounts(rng, N)
    horizon = rng.choice(durations) * rng.choice([1, 2, 1 + 2**-50])

    def value(sequence):
        ends = itertools.accumulate(exactly(durations)[list(sequence)])
        left = [max(0, 1 - end / MP.mpf(horizon)) for end in ends]
        return discounted(raised_levels(covers, weights, sequence), left)

    return objectives.Coverage(covers, weights=weights, durations=durations, horizon=horizon), value


def facility_location(rng):
    similarity, weights, discount = amounts(rng, N, 4, signed=True), amounts(rng, 4), discounts(rng)
    return (
        objectives.FacilityLocation(similarity, weights=weights, discount=discount),
        lambda sequence: discounted(raised_levels(similarity, weights, sequence), discount),
    )


def relevance(rng):
    scores, discount = amounts(rng, N, signed=True), discounts(rng)
    objective = objectives.Relevance(scores, discount=discount)
    return objective, lambda sequence: discounted(scores[list(sequence)], discount)


def mmr(rng):
    scores, discount = amounts(rng, N, signed=True), discounts(rng)
    vectors = rng.normal(size=(N, 3)) * amounts(rng, N, 1)
    units = [row / MP.norm(row) for row in exactly(vectors)]

    def gain(item, earlier):
        nearest = max((MP.fdot(units[item], units[other]) for other in earlier), default=0)
        return (MP.mpf(scores[item]) - nearest) / 2

    return (
        objectives.MMR(scores, vectors, discount=discount),
        lambda s: discounted([gain(item, s[:j]) for j, item in enumerate(s)], discount),
    )


def forbidding(rng, kind, pairs):
    """Ordinary weights, among which huge penalties forbid some pairs."""
    weights = np.where(rng.random((N, N)) < 0.25, -1e17, rng.normal(size=(N, N)))
    return kind(weights), lambda sequence: MP.fsum(weights[pair] for pair in pairs(sequence))


def transitions(rng):
    weights = amounts(rng, N, N, signed=True)
    objective = objectives.Transitions(weights)
    return objective, lambda s: MP.fsum(weights[pair] for pair in itertools.pairwise(s))


def hypergraph(rng):
    edges = [
        e
        for size in (1, 2, 3)
        for e in itertools.permutations(range(N), size)
        if rng.random() < 0.4
    ]
    weights = dict(zip(edges, amounts(rng, len(edges), signed=True), strict=True))

    def value(sequence):
        held = (edge for size in (1, 2, 3) for edge in itertools.combinations(sequence, size))
        return MP.fsum(weights.get(edge, 0) for edge in held)

    return objectives.Hypergraph(weights, items=N), value


def features(rng):
    rows, weights, discount = amounts(rng, N, 4), amounts(rng, 4), discounts(rng)
    concave = rng.choice(["sqrt", "log1p"])

    def value(sequence):
        totals = np.cumsum(exactly([np.zeros(4), *rows[list(sequence)]]), axis=0)
        levels = [MP.fdot(map(getattr(MP, concave), row), weights) for row in totals]
        return discounted(list(np.diff(levels)), discount)

    return objectives.Features(rows, concave=concave, weights=weights, discount=discount), value


def weighted_sum(rng):
    """Of terms that never lose, since each term's value is rounded before they are added."""
    (first, one), (second, other), factors = coverage(rng), tasks(rng), amounts(rng, 2)
    return factors[0] * first + factors[1] * second, lambda s: MP.fdot([one(s), other(s)], factors)


MAKERS = {
    "tasks": tasks,
    "cascade": partial(cascade, signed=False),
    "cascade_signed": partial(cascade, signed=True),
    "gain_plane": partial(information_gain, dimensions=2, rows=1),
    "gain_long": partial(information_gain, dimensions=2, rows=3),
    "gain_space": partial(information_gain, dimensions=5, rows=2),
    "dag": partial(graph, signed=False, acyclic=True),
    "dag_signed": partial(graph, signed=True, acyclic=True),
    "graph": partial(graph, signed=False, acyclic=False),
    "graph_signed": partial(graph, signed=True, acyclic=False),
    "graph_forbidding": partial(forbidding, kind=objectives.Graph, pairs=forward),
    "graph_coverage": graph_coverage,
    "coverage": coverage,
    "timed_coverage": timed_coverage,
    "facility_location": facility_location,
    "relevance": relevance,
    "mmr": mmr,
    "transitions": transitions,
    "path_forbidding": partial(forbidding, kind=objectives.Transitions, pairs=itertools.pairwise),
    "sum": weighted_sum,
    "hypergraph": hypergraph,
    "features": features,
}
