"""Black-box orderings: made-up instances of four kinds, and the textbook search for them."""

import numpy as np


def flow_shop(times):
    """Minus the time at which the last job leaves the last machine. `times` has a row a job."""
    rows = np.asarray(times).tolist()

    def value(order):
        free = [0] * len(rows[0])
        for job in order:
            clock = 0
            for machine, time in enumerate(rows[job]):
                clock = free[machine] = max(clock, free[machine]) + time
        return -free[-1]

    return value


def tardiness(rng, n):
    """Minus the weighted tardiness on one machine."""
    times, weights = rng.integers(1, 101, n), rng.integers(1, 11, n)
    due = rng.uniform(0.1, 0.7, n) * times.sum()

    def value(order):
        jobs = list(order)
        return -float(weights[jobs] @ np.maximum(times[jobs].cumsum() - due[jobs], 0))

    return value


def assignment(rng, n):
    """Minus the cost of a quadratic assignment: flows between items, times distances of places."""
    places, flows = rng.random((n, 2)), rng.integers(10, size=(n, n)) * (rng.random((n, n)) < 0.3)
    distances = np.linalg.norm(places[:, None] - places, axis=2)

    def value(order):
        items = list(order)
        return -float((flows[items][:, items] * distances).sum())

    return value


def tour(rng, n):
    """Minus the length of a closed tour through points in a square."""
    points = rng.random((n, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2).tolist()
    return lambda order: -sum(distances[order[at - 1]][order[at]] for at in range(n))


def random_moves(function, n, calls, seed):
    """The value reached by moving one item at random, and keeping the order unless it is worse."""
    rng = np.random.default_rng(seed)
    order = rng.permutation(n).tolist()
    value = function(order)
    for source, target in rng.integers(n, size=(calls - 1, 2)).tolist():
        other = order.copy()
        other.insert(target, other.pop(source))
        if (new := function(other)) >= value:
            order, value = other, new
    return value
