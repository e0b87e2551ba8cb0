"""Each policy against the literal definition of its method."""

import functools
import itertools
import math

import numpy as np
import pytest

import naive
from seqmax import adaptive
from seqmax.constraints import Before, Budget, Quota
from seqmax.objectives import Coverage, Graph

METHODS = ("greedy", "rollout", "exact")


class Literal:
    """`seen` is a tuple of (item, outcome), and higher values are better."""

    def __init__(self, table, weights, noise):
        self.table, self.weights, self.noise = table, weights, noise
        self.value = functools.cache(self.value)

    def masses(self, seen):
        masses = self.weights.copy()
        for item, outcome in seen:
            others = len(set(self.table[:, item])) - 1
            if others:
                masses *= np.where(
                    self.table[:, item] == outcome, 1 - self.noise, self.noise / others
                )
        return masses

    def expected(self, seen, item, function):
        children = [(*seen, (item, outcome)) for outcome in set(self.table[:, item].tolist())]
        shares = [self.masses(child).sum() / self.masses(seen).sum() for child in children]
        return sum(
            share * function(child) for share, child in zip(shares, children, strict=True) if share
        )

    def choice(self, seen, method):
        def after(item):
            then = "exact" if method == "exact" else "greedy"
            return self.expected(seen, item, lambda child: self.value(child, then)) - self.cost(
                item
            )

        score = functools.partial(self.score, seen) if method == "greedy" else after
        scores = {item: score(item) for item in self.options(seen)}
        best = max(scores.values(), default=-math.inf)
        if self.may_stop and best < (0 if method == "greedy" else self.final(seen)) - 1e-9:
            return None
        return next((item for item in scores if scores[item] >= best - 1e-9), None)

    def value(self, seen, method):
        if (item := self.choice(seen, method)) is None:
            return self.final(seen)
        return self.expected(seen, item, lambda child: self.value(child, method)) - self.cost(item)

    def untried(self, seen):
        return [item for item in range(self.table.shape[1]) if item not in dict(seen)]


class Identifying(Literal):
    may_stop = False

    def __init__(self, *model, classes, costs=None, k=None, confidence=None):
        super().__init__(*model)
        self.classes, self.costs, self.k, self.confidence = classes, costs, k, confidence

    def belief(self, seen):
        return np.bincount(self.classes, self.masses(seen)) / self.masses(seen).sum()

    def options(self, seen):
        belief, rows = self.belief(seen), self.table[self.masses(seen) > 0]
        is_sure = (belief > 0).sum() == 1 or belief.max() >= (self.confidence or 2)
        is_done = is_sure or (self.k is not None and len(seen) >= self.k)
        return (
            [] if is_done else [item for item in self.untried(seen) if len(set(rows[:, item])) > 1]
        )

    def score(self, seen, item):
        def doubt(seen):
            if self.k is None and self.confidence is None:
                return sum(
                    a * b
                    for a, b in itertools.combinations(
                        np.bincount(self.classes, self.masses(seen)), 2
                    )
                )
            return -sum(chance * math.log(chance) for chance in self.belief(seen) if chance)

        return (doubt(seen) - self.expected(seen, item, doubt)) / (self.cost(item) or 1)

    def cost(self, item):
        return 0 if self.k is not None else 1 if self.costs is None else self.costs[item]

    def final(self, seen):
        return 0 if self.k is None else self.belief(seen).max()


class Maximizing(Literal):
    may_stop = True

    def __init__(self, *model, utility, k, allows, prices):
        super().__init__(*model)
        self.utility, self.k, self.allows, self.prices = utility, k, allows, prices

    def options(self, seen):
        return [
            item
            for item in self.untried(seen)
            if len(seen) < self.k and self.allows([*dict(seen), item])
        ]

    def score(self, seen, item):
        return (self.expected(seen, item, self.final) - self.final(seen)) / self.prices[item]

    def cost(self, item):
        return 0

    def final(self, seen):
        return self.utility(dict(seen))


def assert_same(policy, literal, method, rng):
    assert abs(policy.evaluate().value) == pytest.approx(abs(literal.value((), method)))
    assert policy.evaluate().standard_error is None
    for row in literal.table[literal.weights > 0][:4]:
        seen = tuple(
            (item, row[item].item())
            for item in rng.permutation(len(row))[: rng.integers(3)].tolist()
        )
        assert policy.next(dict(seen)) == literal.choice(seen, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(30))
def test_identify(seed, method):
    rng = np.random.default_rng(seed)
    table = rng.integers(rng.integers(1, 4, 5) + 1, size=(10, 5)) * (rng.random((10, 5)) < 0.7)
    weights = rng.random(10) * (np.arange(10) != seed) if seed % 4 else np.ones(10)
    classes, costs = (
        rng.integers(4, size=10) if rng.integers(3) else np.arange(10),
        rng.integers(1, 4, 5),
    )
    noise, options = [
        (0, {}),
        (0, {"costs": costs}),
        (rng.choice([0, 0.1]), {"k": 3}),
        (rng.choice([0, 0.1]), {"confidence": 0.77, "costs": costs}),
        (0.2, {"confidence": 0.61, "k": 2}),
    ][seed % 5]
    model = adaptive.Scenarios(table, weights=weights, noise=noise)
    policy = adaptive.identify(model, classes=classes, method=method, **options)
    assert_same(policy, Identifying(table, weights, noise, classes=classes, **options), method, rng)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(24))
def test_maximize(seed, method):
    rng, chances = np.random.default_rng(seed), np.random.default_rng(seed).random(5)
    if seed % 2:
        table = np.array(list(itertools.product([False, True], repeat=5)))
        known, model = (
            (table, np.where(table, chances, 1 - chances).prod(1), 0),
            adaptive.Independent(chances),
        )
    else:
        known = (rng.random((8, 5)) < 0.5, rng.random(8), rng.choice([0, 0.1]))
        model = adaptive.Scenarios(known[0], weights=known[1], noise=known[2])
    objective = (
        Graph(rng.normal(0.3, 1, (5, 5))) if rng.integers(2) else Coverage(rng.random((5, 9)) < 0.3)
    )
    prices = rng.integers(1, 4, 5) if seed % 4 == 1 else np.ones(5)
    constraints, allows = [
        ([], lambda tried: True),
        ([Budget(prices, 5)], lambda tried: prices[tried].sum() <= 5),
        ([Quota([0, 0, 1, 1, 1], at_most=2)], lambda tried: not {2, 3, 4} <= set(tried)),
        ([Before(3, 1)], lambda tried: not naive.holds(tried, (1, 3))),
    ][seed % 4]

    def utility(seen):
        failures = 0.1 * sum(not outcome for outcome in seen.values()) * (seed % 3 == 0)
        return objective([item for item in seen if seen[item]]) - failures

    given = utility if seed % 3 == 0 else objective
    policy = adaptive.maximize(model, given, 3, constraints=constraints, method=method)
    assert_same(
        policy, Maximizing(*known, utility=utility, k=3, allows=allows, prices=prices), method, rng
    )


def play_sequence_greedy(weights, chances, k, truth):
    tried = []
    while fit := [
        (i, j)
        for i, j in np.argwhere(weights).tolist()
        if j not in tried and len({*tried, i, j}) <= k
    ]:
        best = max(
            fit, key=lambda edge: weights[edge] * (truth if edge[0] in tried else chances)[edge[0]]
        )
        tried += [item for item in dict.fromkeys(best) if item not in tried]
    return tried


@pytest.mark.parametrize("combine", ["sum", "coverage", "function"])
@pytest.mark.parametrize("seed", range(6))
def test_sequence_greedy(seed, combine):
    rng = np.random.default_rng(seed)
    weights, chances, k = rng.random((6, 6)) * (rng.random((6, 6)) < 0.5), rng.random(6), 1 + seed
    worth = functools.partial(
        naive.edge_coverage if combine == "coverage" else naive.edge_sum, weights
    )
    graph = Graph(weights, combine=worth if combine == "function" else combine)
    policy, expected = adaptive.sequence_greedy(adaptive.Independent(chances), graph, k), 0
    for truth in itertools.product([False, True], repeat=6):
        tried, seen = play_sequence_greedy(weights, chances, k, truth), {}
        while (item := policy.next(seen)) is not None:
            seen[item] = truth[item]
        assert list(seen) == tried
        counting = [edge for edge in naive.induced(weights, tried) if truth[edge[0]]]
        expected += np.where(truth, chances, 1 - chances).prod() * worth(counting)
    assert policy.evaluate().value == pytest.approx(expected)
