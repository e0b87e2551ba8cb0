"""The solvers as one would write them in Python from the paper, to time seqmax against."""

import math
import random


def gsemo(function, n, k, iterations, seed):
    """The best value at a length up to k. Items may repeat."""
    rng = random.Random(seed)
    archive = [((), function(()))]
    for _ in range(iterations):
        child = list(rng.choice(archive)[0])
        product = rng.random()
        while product > 1 / math.e:  # a Poisson(1) number of times
            product *= rng.random()
            if rng.random() < 0.5:
                child.insert(rng.randint(0, len(child)), rng.randrange(n))
            elif child:
                del child[rng.randrange(len(child))]
        if (length := len(child)) >= 2 * k:
            continue
        value = function(child := tuple(child))
        if not any(
            f >= value and len(s) <= length and (f > value or len(s) < length) for s, f in archive
        ):
            archive = [(s, f) for s, f in archive if f > value or len(s) < length]
            archive.append((child, value))
    return max(f for s, f in archive if len(s) <= k)


def generalized_greedy(function, n, k):
    sequence = ()
    for _ in range(k):
        places = range(len(sequence) + 1)
        longer = ((*sequence[:at], item, *sequence[at:]) for item in range(n) for at in places)
        sequence = max(longer, key=function)
    return function(sequence)


def omega(weights, k):
    """For the sum objective on a list of lists that is upper triangular."""

    def value(items):
        order = sorted(items)
        return sum(weights[u][v] for at, u in enumerate(order) for v in order[at:])

    edges = [(u, v) for u, row in enumerate(weights) for v, weight in enumerate(row) if weight]
    covered = set()
    while edges := [edge for edge in edges if len(covered.union(edge)) <= k]:
        best = max(edges, key=lambda edge: value(covered.union(edge)))
        edges.remove(best)
        covered.update(best)
    return value(covered)
