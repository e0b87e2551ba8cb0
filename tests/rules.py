"""Random constraints, each with its literal definition, and brute force under them."""

import itertools
import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

import naive
from seqmax.constraints import (
    At,
    Before,
    Budget,
    Include,
    MinLength,
    Quota,
    Requires,
    Spacing,
    Travel,
)


class Rule(NamedTuple):
    constraint: Any
    holds: Any
    asks_for_items: bool = False


def budget(costs, limit):
    return Rule(
        Budget(costs, limit), lambda s: math.fsum(costs[i] for i in s) <= limit * (1 + 1e-9)
    )


def quota(groups, at_most=None, at_least=None):
    def by_group(limit):
        named = {group for group in groups if group is not None}
        return (
            limit
            if isinstance(limit, dict)
            else dict.fromkeys(named if limit is not None else (), limit)
        )

    def holds(sequence):
        counts = Counter(groups[item] for item in sequence)
        return all(counts[g] <= most for g, most in by_group(at_most).items()) and all(
            counts[g] >= least for g, least in by_group(at_least).items()
        )

    constraint = Quota(groups, at_most=at_most, at_least=at_least)
    return Rule(constraint, holds, any(by_group(at_least).values()))


def min_length(length):
    return Rule(MinLength(length), lambda s: len(s) >= length, True)


def include(items):
    return Rule(Include(items), lambda s: set(items) <= set(s), True)


def at(item, position):
    return Rule(
        At(item, position), lambda s: -len(s) <= position < len(s) and s[position] == item, True
    )


def before(first, second):
    return Rule(
        Before(first, second), lambda s: (second, first) not in itertools.combinations(s, 2)
    )


def requires(item, prerequisites):
    def holds(sequence):
        return item not in sequence or set(prerequisites) <= set(sequence[: sequence.index(item)])

    return Rule(Requires(item, prerequisites), holds)


def spacing(groups, distance):
    def holds(sequence):
        pairs = itertools.combinations(enumerate(groups[item] for item in sequence), 2)
        return all(j - i >= distance for (i, a), (j, b) in pairs if a == b and a is not None)

    return Rule(Spacing(groups, distance), holds)


def travel(distances, limit, stays, closed):
    def holds(sequence):
        route = [*sequence, *sequence[:1]] if closed and len(sequence) > 1 else sequence
        steps = [distances[step] for step in itertools.pairwise(route)]
        return math.fsum([*steps, *stays[list(sequence)]]) <= limit * (1 + 1e-9)

    return Rule(Travel(distances, limit, stays=stays, closed=closed), holds)


def mix(rng, n, k):
    """One to four rules on n >= 3 items. Prerequisites follow one order, so they form no cycle."""
    order = rng.permutation(n).tolist()

    def some(count):
        return rng.permutation(n)[:count].tolist()

    def groups():
        return [0, *(["a", 0, 1, None][code] for code in rng.integers(4, size=n - 1))]

    def costs():
        return [rng.integers(0, 5, n) / 10, rng.random(n) / 2][rng.integers(2)]

    def prerequisites():
        last = int(rng.integers(1, n))
        return requires(order[last], rng.permutation(order[:last])[: rng.integers(1, 3)].tolist())

    def route():
        distances = rng.choice([0, 0.1, 0.2, 0.3, 0.7, math.inf], (n, n))
        distances = np.minimum(distances, distances.T) if rng.integers(2) else distances
        stays = costs() * rng.integers(2)
        return travel(distances, rng.integers(k, 4 * k) / 10, stays, bool(rng.integers(2)))

    makers = [
        lambda: budget(costs(), rng.integers(0, 3 * k + 1) / 10),
        lambda: budget(costs(), rng.integers(k, 2 * k + 1) / 10),
        lambda: quota(groups(), at_most=int(rng.integers(1, 3))),
        lambda: quota(
            groups(), at_most={0: int(rng.integers(3))}, at_least=[None, 1][rng.integers(2)]
        ),
        lambda: quota(groups(), at_least={0: int(rng.integers(1, 3))}),
        lambda: min_length(int(rng.integers(1, k + 1))),
        lambda: include(some(rng.integers(1, 3))),
        lambda: at(*some(1), int(rng.integers(-k, k))),
        lambda: before(*some(2)),
        prerequisites,
        route,
        route,
        lambda: spacing(groups(), int(rng.integers(2, 4))),
    ]
    return [makers[index]() for index in rng.integers(len(makers), size=rng.integers(1, 5))]


def obeys(rules, sequence):
    return all(rule.holds(sequence) for rule in rules)


def feasible(objective, k, rules, **start):
    sequences = naive.allowed(len(objective.items), k, objective.repeats, **start)
    return [sequence for sequence in sequences if obeys(rules, sequence)]


def values(objective, sequences):
    rows = np.full((len(sequences), max(1, *map(len, sequences))), -1)
    for row, sequence in zip(rows, sequences, strict=True):
        row[: len(sequence)] = sequence
    return objective.evaluate(rows)
