"""Formulas and algorithms written as literally as possible, to test the package against."""

import itertools
import math

import numpy as np


def tasks(probability, sequence):
    missed = np.ones(probability.shape[-1])
    for stage, item in enumerate(sequence):
        missed *= 1 - (probability[stage, item] if probability.ndim == 3 else probability[item])
    return float(np.mean(1 - missed))


def information_gain(matrices, prior, noise, sequence):
    precision = np.linalg.inv(prior)
    for stage, item in enumerate(sequence):
        precision = precision + matrices[item].T @ matrices[item] / noise[stage] ** 2
    return float(np.linalg.slogdet(prior)[1] + np.linalg.slogdet(precision)[1]) / 2


def cascade(reward, probability, weights, sequence):
    earned, missed = np.zeros(len(weights)), np.ones(len(weights))
    for item in sequence:
        earned += reward[item] * probability[item] * missed
        missed *= 1 - probability[item]
    return float(np.average(earned, weights=weights))


def induced(weights, sequence):
    pairs = itertools.combinations_with_replacement(sequence, 2)
    return [(tail, head) for tail, head in pairs if weights[tail, head]]


def edge_sum(weights, edges):
    return float(sum(weights[edge] for edge in edges))


def edge_coverage(weights, edges):
    heads = sorted({head for _, head in edges})
    return float(sum(1 - math.prod(1 - weights[e] for e in edges if e[1] == v) for v in heads))


def holds(sequence, edge):
    rest = iter(sequence)
    return all(item in rest for item in edge)


def hyperedges(edges, combine, held):
    """The worth of some of the `edges`, which is a dict of weights."""
    if combine == "sum":
        return float(sum(edges[edge] for edge in held))
    heads = sorted({edge[-1] for edge in held})
    return float(sum(1 - math.prod(1 - edges[e] for e in held if e[-1] == v) for v in heads))


def hypergraph(edges, combine, sequence):
    return hyperedges(edges, combine, [edge for edge in edges if holds(sequence, edge)])


def features(rows, concave, weights, discount, sequence):
    totals = np.cumsum([np.zeros(len(weights)), *rows[list(sequence)]], axis=0)
    return discounted(np.diff(getattr(np, concave)(totals), axis=0) @ weights, discount)


def coverage(covers, weights, discount, sequence):
    total = 0.0
    for element, weight in enumerate(weights):
        positions = [at for at, item in enumerate(sequence) if covers[item, element]]
        if positions:
            total += weight * (1 if discount is None else discount[positions[0]])
    return total


def timed_coverage(covers, weights, durations, horizon, sequence):
    ends = np.cumsum([durations[item] for item in sequence])
    return coverage(covers, weights, np.maximum(0, 1 - ends / horizon), sequence)


def discounted(gains, discount):
    return float(
        sum(gain * (1 if discount is None else discount[j]) for j, gain in enumerate(gains))
    )


def relevance(scores, discount, sequence):
    return discounted([scores[item] for item in sequence], discount)


def cosines(embeddings):
    vectors = np.array(embeddings, dtype=float)
    units = np.array([vector / (math.hypot(*vector) or 1) for vector in vectors])
    return units @ units.T


def facility_location(similarity, weights, discount, sequence):
    levels = np.maximum.accumulate([np.zeros(len(weights)), *similarity[list(sequence)]])
    return discounted(np.diff(levels, axis=0) @ weights, discount)


def mmr(scores, embeddings, diversity, discount, sequence):
    between = cosines(embeddings)
    nearest = [max(between[item, list(sequence[:j])], default=0) for j, item in enumerate(sequence)]
    gains = (1 - diversity) * scores[list(sequence)] - diversity * np.array(nearest)
    return discounted(gains, discount)


def transitions(weights, sequence):
    return float(sum(weights[pair] for pair in itertools.pairwise(sequence)))


def allowed(n, k, repeats, prefix=(), exclude=()):
    """Every sequence that a solver may return."""
    items = [i for i in range(n) if i not in exclude and (repeats or i not in prefix)]
    for length in range(k - len(prefix) + 1):
        tails = (
            itertools.product(items, repeat=length)
            if repeats
            else itertools.permutations(items, length)
        )
        yield from ((*prefix, *tail) for tail in tails)


def optimum(objective, k, prefix=(), exclude=()):
    """The best value of all sequences in all orders, for an objective with the default labels."""
    sequences = allowed(len(objective.items), k, objective.repeats, prefix, exclude)
    rows = [[*sequence, *[-1] * (k - len(sequence))] for sequence in sequences]
    return float(objective.evaluate(np.array(rows, dtype=int)).max())


def greedy(function, n, k, repeats, prefix=(), exclude=(), *, anywhere=False):
    sequence = tuple(prefix)
    while len(sequence) < k:
        candidates = [
            (*sequence[:slot], item, *sequence[slot:])
            for item in range(n)
            if item not in exclude and (repeats or item not in sequence)
            for slot in range(len(prefix if anywhere else sequence), len(sequence) + 1)
        ]
        if not candidates:
            break
        sequence = max(candidates, key=function)
    return sequence


def _edges(weights):
    return [(int(tail), int(head)) for tail, head in np.argwhere(weights)]


def omega(function, weights, k, order):
    """`order` lists the items topologically."""

    def covered(edges):
        return tuple(item for item in order if any(item in edge for edge in edges))

    chosen = []
    while fit := [
        edge
        for edge in _edges(weights)
        if edge not in chosen and len(covered([*chosen, edge])) <= k
    ]:
        chosen.append(max(fit, key=lambda edge: function(covered([*chosen, edge]))))
    return covered(chosen)


def sequence_greedy(worth, weights, k):
    """`worth` is the function h of a list of edges."""

    def one_pass(forward):
        sequence = []
        while fit := [
            edge
            for edge in _edges(weights)
            if edge[forward] not in sequence and len({*sequence, *edge}) <= k
        ]:
            best = max(fit, key=lambda edge: worth([*induced(weights, sequence), edge]))
            new = [item for item in dict.fromkeys(best) if item not in sequence]
            sequence = sequence + new if forward else new + sequence
        return tuple(sequence)

    return max(one_pass(True), one_pass(False), key=lambda s: worth(induced(weights, s)))


def hyper_sequence_greedy(edges, combine, k):
    def one_pass(step):
        """Backward, it reads the sequence and each edge from their ends."""
        sequence = []

        def rest(edge):
            known = sum(item in sequence for item in edge)
            is_open = holds(sequence, edge[::step][:known]) and len(sequence + [*edge][known:]) <= k
            return [*edge[::step][known:]] if is_open else []

        def gain(edge):
            held = [e for e in edges if holds(sequence[::step], e) and e[-1] == edge[-1]]
            return edges[edge] * (1 if combine == "sum" else math.prod(1 - edges[e] for e in held))

        while fit := sorted(
            filter(rest, edges), key=lambda edge: edge * (2 if len(edge) == 1 else 1)
        ):
            sequence += rest(max(fit, key=gain))
        return tuple(sequence[::step])

    return max(one_pass(1), one_pass(-1), key=lambda s: hypergraph(edges, combine, s))
