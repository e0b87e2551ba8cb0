"""Seeded instances of every built-in objective, in awkward flavours, each with a naive formula."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

import naive
from seqmax import objectives

FLAVOURS = ("plain", "ties", "near_ties", "zeros", "ones", "holes", "tiny", "huge", "wide")


class Instance(NamedTuple):
    objective: objectives.Objective
    formula: Any
    weights: Any = None


def chances(rng, flavour, *shape):
    """Numbers from zero to one."""
    plain = rng.random(shape)
    return {
        "plain": lambda: plain,
        "ties": lambda: np.floor(plain * 3) / 2,
        "near_ties": lambda: 0.3 + np.floor(plain * 4) * 2.0**-52,
        "zeros": lambda: plain * 0,
        "ones": lambda: np.ones(shape),
        "holes": lambda: plain * (rng.random(shape) < 0.3),
        "tiny": lambda: plain * 1e-300,
        "huge": lambda: 1 - plain**8 * 1e-3,
        "wide": lambda: 10 ** (-20 * plain**2),
    }[flavour]()


def amounts(rng, flavour, *shape):
    """Numbers from zero up."""
    return rng.random(shape) * 1e300 if flavour == "huge" else chances(rng, flavour, *shape)


def _either(rng, flavour):
    """Awkward data in one argument should also meet ordinary data in the other."""
    return flavour if rng.random() < 0.6 else "plain"


def _tasks(rng, flavour, n, stages, repeats, *, staged):
    shape = (n, rng.choice([1, 3, 9, 21]))
    probability = chances(rng, flavour, *((stages, *shape) if staged else shape))
    return Instance(
        objectives.Tasks(probability, repeats=repeats), partial(naive.tasks, probability)
    )


def _information_gain(rng, flavour, n, stages, repeats, *, diagonal, wide=False):
    # Wide ones are worked out in the space of the chosen rows.
    d = rng.integers(65, 70) if wide else rng.integers(1, 6)
    size = {"tiny": 1e-150, "huge": 30 if wide else 1e3}.get(flavour, 1)
    entries = partial(chances, rng, flavour if size == 1 else "plain")
    if diagonal:
        matrices, prior = entries(n, d, 1) * np.eye(d), np.diag(rng.random(d) + 0.1)
    else:
        matrices = entries(n, rng.integers(1, 4), d) * rng.choice([-1, 1], (n, 1, d))
        root = rng.normal(size=(d, d))
        prior = root @ root.T + np.eye(d)
    noise = [np.ones(stages), np.arange(stages) + 0.5, rng.random(stages) + 0.2][rng.integers(3)]
    data = (matrices * size, prior, noise)
    return Instance(
        objectives.InformationGain(*data, repeats=repeats), partial(naive.information_gain, *data)
    )


def _cascade(rng, flavour, n, stages, repeats, *, signed):
    topics = rng.choice([1, 3, 9, 21])
    reward = amounts(rng, _either(rng, flavour), n) * (rng.choice([-1, 1], n) if signed else 1)
    probability = chances(rng, _either(rng, flavour), n, topics)
    weights = np.append(1.0, rng.integers(0, 4, topics - 1))
    return Instance(
        objectives.Cascade(reward, probability, weights=weights, repeats=repeats),
        partial(naive.cascade, reward, probability, weights),
    )


def _graph(rng, flavour, n, stages, repeats, *, combine, acyclic):
    weights = (amounts if combine == "sum" else chances)(rng, flavour, n, n)
    weights *= rng.random((n, n)) < (rng.choice([0.3, 1]) if n < 100 else 0.02)
    if acyclic:
        numbering = rng.permutation(n)
        weights = np.triu(weights)[np.ix_(numbering, numbering)]
    worth = naive.edge_sum if combine == "sum" else naive.edge_coverage
    given = sparse.csr_array(weights) if rng.random() < 0.5 else weights
    return Instance(
        objectives.Graph(given, combine=combine),
        lambda sequence: worth(weights, naive.induced(weights, sequence)),
        weights,
    )


def _discount(rng, stages):
    return np.sort(chances(rng, rng.choice(["plain", "ties"]), stages))[::-1] * 2


def _signed(rng, flavour, *shape):
    """A few of them negative, or most."""
    is_negative = rng.random(shape) < rng.choice([0.2, 0.8])
    return amounts(rng, flavour, *shape) * np.where(is_negative, -1, 1)


def _dense_or_sparse(rng, matrix):
    return sparse.csr_array(matrix) if rng.random() < 0.5 else matrix


def _coverage(rng, flavour, n, stages, repeats, *, discounted):
    elements = rng.choice([1, 7, 20, 70])
    covers = rng.random((n, elements)) < rng.choice([0.1, 0.4])
    weights = amounts(rng, flavour, elements)
    discount = _discount(rng, stages) if discounted else None
    given = sparse.csc_array(covers) if rng.random() < 0.5 else covers
    return Instance(
        objectives.Coverage(given, weights=weights, discount=discount),
        partial(naive.coverage, covers, weights, discount),
    )


def _timed(rng, flavour, n, stages, repeats):
    covers = rng.random((n, rng.choice([1, 7, 20, 70]))) < rng.choice([0.1, 0.4])
    weights = amounts(rng, flavour, covers.shape[1])
    durations, horizon = chances(rng, _either(rng, flavour), n), rng.choice([0.5, 1, 2, 50])
    return Instance(
        objectives.Coverage(covers, weights=weights, durations=durations, horizon=horizon),
        partial(naive.timed_coverage, covers, weights, durations, horizon),
    )


def _relevance(rng, flavour, n, stages, repeats, *, discounted):
    scores, discount = _signed(rng, flavour, n), _discount(rng, stages) if discounted else None
    return Instance(
        objectives.Relevance(scores, discount=discount), partial(naive.relevance, scores, discount)
    )


def _facility(rng, flavour, n, stages, repeats, *, discounted):
    columns = rng.choice([1, 7, 21])
    similarity = _signed(rng, flavour, n, columns) * (
        rng.random((n, columns)) < rng.choice([0.5, 1])
    )
    weights = chances(rng, rng.choice(["plain", "ties"]), columns)
    discount = _discount(rng, stages) if discounted else None
    return Instance(
        objectives.FacilityLocation(
            _dense_or_sparse(rng, similarity), weights=weights, discount=discount
        ),
        partial(naive.facility_location, similarity, weights, discount),
    )


def _mmr(rng, flavour, n, stages, repeats):
    scores = _signed(rng, _either(rng, flavour), n)
    embeddings = _signed(rng, _either(rng, flavour), n, rng.choice([2, 5, 37]))
    diversity = rng.choice([0, 0.2, 0.5, 1])
    discount = _discount(rng, stages) if rng.random() < 0.5 else None
    return Instance(
        objectives.MMR(scores, embeddings, diversity=diversity, discount=discount),
        partial(naive.mmr, scores, embeddings, diversity, discount),
    )


def _transitions(rng, flavour, n, stages, repeats):
    weights = _signed(rng, flavour, n, n) * (rng.random((n, n)) < rng.choice([0.3, 1]))
    return Instance(
        objectives.Transitions(_dense_or_sparse(rng, weights)), partial(naive.transitions, weights)
    )


def _tour(rng, flavour, n, stages, repeats):
    weights = _signed(rng, flavour, n, n) * (rng.random((n, n)) < rng.choice([0.3, 1]))
    weights = weights + weights.T if rng.integers(2) else weights
    return Instance(
        objectives.Transitions(_dense_or_sparse(rng, weights), closed=True),
        lambda sequence: naive.transitions(weights, [*sequence, *sequence[: len(sequence) > 1]]),
    )


def _difference(rng, flavour, n, stages, repeats):
    kinds = rng.choice([kind for kind in KINDS if kind != "difference"], 2)
    first, second = (_MAKERS[kind](rng, flavour, n, stages, repeats) for kind in kinds)
    return Instance(
        first.objective - 0.25 * second.objective,
        lambda sequence: first.formula(sequence) - 0.25 * second.formula(sequence),
    )


def _penalties(rng, flavour, n, stages, repeats):
    weights = _signed(rng, flavour, n, n) * (rng.random((n, n)) < (0.7 if n < 100 else 0.02))
    upper, loops = np.triu(weights, 1), np.diag(np.diag(weights))
    weights = [weights, upper + loops, abs(upper) + loops, upper + upper.T + loops][rng.integers(4)]
    return Instance(
        objectives.Graph(weights),
        lambda sequence: naive.edge_sum(weights, naive.induced(weights, sequence)),
    )


def random_edges(rng, n, count):
    sizes = rng.integers(1, min(n, 4) + 1, count)
    return list(dict.fromkeys(tuple(rng.choice(n, size, replace=False).tolist()) for size in sizes))


def _hypergraph(rng, flavour, n, stages, repeats, *, combine):
    edges = random_edges(rng, n, rng.choice([n, 4 * n, 400]))
    draw = chances if combine == "coverage" else rng.choice([amounts, _signed])
    edges = dict(zip(edges, draw(rng, flavour, len(edges)), strict=True))
    return Instance(
        objectives.Hypergraph(edges, combine=combine, items=n),
        partial(naive.hypergraph, edges, combine),
    )


def _features(rng, flavour, n, stages, repeats, *, discounted):
    columns, concave = rng.choice([1, 7, 21]), rng.choice(["sqrt", "log1p"])
    rows = amounts(rng, flavour, n, columns) * (rng.random((n, columns)) < rng.choice([0.3, 1]))
    weights = chances(rng, rng.choice(["plain", "ties"]), columns)
    discount = _discount(rng, stages) if discounted else None
    options = {"concave": concave, "weights": weights, "discount": discount}
    return Instance(
        objectives.Features(_dense_or_sparse(rng, rows), **options),
        partial(naive.features, rows, concave, weights, discount),
    )


def _sum(rng, flavour, n, stages, repeats, *, of_sets):
    """With terms that are `of_sets` but for the first, the best order may be known."""
    others = [kind for kind in _MAKERS if not kind.startswith("sum")]
    later = ["coverage", "relevance", "facility"] if of_sets else others
    kinds = [rng.choice(others + later * 3), *rng.choice(later, rng.integers(1, 3))]
    terms = [
        (rng.choice([0.25, 1, 3]), _MAKERS[kind](rng, flavour, n, stages, repeats))
        for kind in kinds
    ]
    return Instance(
        sum(factor * term.objective for factor, term in terms),
        lambda sequence: sum(factor * term.formula(sequence) for factor, term in terms),
    )


_MAKERS = {
    "tasks": partial(_tasks, staged=True),
    "tasks_unstaged": partial(_tasks, staged=False),
    "gain_diagonal": partial(_information_gain, diagonal=True),
    "gain_full": partial(_information_gain, diagonal=False),
    "cascade": partial(_cascade, signed=False),
    "cascade_signed": partial(_cascade, signed=True),
    "dag_sum": partial(_graph, combine="sum", acyclic=True),
    "dag_coverage": partial(_graph, combine="coverage", acyclic=True),
    "cyclic_sum": partial(_graph, combine="sum", acyclic=False),
    "cyclic_coverage": partial(_graph, combine="coverage", acyclic=False),
    "coverage": partial(_coverage, discounted=False),
    "coverage_discounted": partial(_coverage, discounted=True),
    "gain_wide": partial(_information_gain, diagonal=False, wide=True),
    "relevance": partial(_relevance, discounted=False),
    "relevance_discounted": partial(_relevance, discounted=True),
    "facility": partial(_facility, discounted=False),
    "facility_discounted": partial(_facility, discounted=True),
    "mmr": _mmr,
    "transitions": _transitions,
    "penalties": _penalties,
    "sum_of_sets": partial(_sum, of_sets=True),
    "sum": partial(_sum, of_sets=False),
    "timed": _timed,
    "tour": _tour,
    "difference": _difference,
    "hypergraph_sum": partial(_hypergraph, combine="sum"),
    "hypergraph_coverage": partial(_hypergraph, combine="coverage"),
    "features": partial(_features, discounted=False),
    "features_discounted": partial(_features, discounted=True),
}
KINDS = tuple(_MAKERS)


def make(kind, flavour="plain", *, n=8, stages=12, seed=0, repeats=None):
    """Repeats are drawn by default, where the objective lets one choose."""
    rng = np.random.default_rng([seed, KINDS.index(kind), FLAVOURS.index(flavour)])
    repeats = bool(rng.integers(2)) if repeats is None else repeats
    return _MAKERS[kind](rng, flavour, n, stages, repeats)


def rules(seed, n, k):
    """A `prefix` and an `exclude`, either of which may be empty."""
    rng = np.random.default_rng(seed)
    items = rng.permutation(n).tolist()
    fixed, left_out = min(rng.choice([0, 0, 1, 2]), k), rng.choice([0, 0, 1, 2])
    return {"prefix": tuple(items[:fixed]), "exclude": tuple(items[fixed : fixed + left_out])}


def assert_valid(result, objective, k, prefix=(), exclude=()):
    """What every result promises, whatever made it and however it stopped."""
    assert result.sequence == tuple(objective.items[index] for index in result.indices)
    for sequence, value in [(result.sequence, result.value), *result.front]:
        assert len(sequence) <= k
        assert sequence[: len(prefix)] == tuple(prefix)
        assert not set(sequence) & set(exclude)
        assert value == objective(sequence)
    lengths, values = [len(s) for s, _ in result.front], [value for _, value in result.front]
    improvements = [step.value for step in result.history]
    for rising in (lengths, values, improvements):
        assert rising == sorted(set(rising))
    assert result.upper_bound is None or result.value <= result.upper_bound < np.inf
