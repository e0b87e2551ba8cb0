"""Made-up functions of many kinds, for tuning the search that has few calls."""

from dataclasses import dataclass, field

import numpy as np

import orders
from seqmax import generators, objectives
from seqmax.constraints import Budget, MinLength


@dataclass
class Costly:
    function: object
    n: int
    k: int
    ordered: bool = True
    repeats: bool = False
    constraints: list = field(default_factory=list)


def of(objective, k, **options):
    return Costly(objective, len(objective.items), k, repeats=objective.repeats, **options)


def cover(rng):
    covers = rng.random((120, 200)) < rng.uniform(0.02, 0.12, (120, 1))
    return of(objectives.Coverage(covers), 8, ordered=False)


def budgeted_cover(rng):
    covers = rng.random((100, 200)) < rng.uniform(0.01, 0.1, (100, 1))
    costs = covers.sum(1) * rng.uniform(0.5, 1.5, 100)
    return of(objectives.Coverage(covers), 25, ordered=False, constraints=[Budget(costs, 110)])


def facilities(rng):
    points = rng.normal(size=(12, 6))[rng.integers(12, size=400)] + rng.normal(size=(400, 6))
    return of(objectives.FacilityLocation.from_embeddings(points), 15, ordered=False)


def team(rng):
    """Most of the value is in the pairs."""
    weights = rng.normal(size=(50, 50))
    weights += weights.T
    return Costly(lambda chosen: weights[np.ix_(chosen, chosen)].sum(), 50, 7, ordered=False)


def regression(rng):
    """Minus an information criterion, whose best choice is far shorter than k."""
    x = rng.normal(size=(120, 15))[:, rng.integers(15, size=70)] + rng.normal(size=(120, 70))
    y = x[:, :7] @ rng.uniform(0.4, 1.5, 7) + 2 * rng.normal(size=120)
    gram, moment = x.T @ x, x.T @ y

    def value(chosen):
        at = list(chosen)
        left = y @ y - moment[at] @ np.linalg.solve(gram[np.ix_(at, at)], moment[at])
        return -120 * np.log(left) - 5 * len(at)

    return Costly(value, 70, 25, ordered=False)


def design(rng):
    """Minus the variance of an estimate, which a poor choice makes huge."""
    rows = rng.normal(size=(80, 8)) * rng.uniform(0.5, 1.5, (80, 1))

    def value(chosen):
        taken = rows[list(chosen)]
        return -np.linalg.inv(taken.T @ taken + 1e-3 * np.eye(8)).trace()

    return Costly(value, 80, 12, ordered=False, repeats=True)


def tasks(rng):
    return of(generators.tasks(60, 8, seed=int(rng.integers(2**31))), 8)


def graph(rng):
    return of(objectives.Graph(rng.random((40, 40)) ** 4 * rng.uniform(0.5, 1, 40)), 8)


def diverse_list(rng):
    return of(objectives.MMR(rng.random(300), rng.normal(size=(300, 5)), diversity=0.4), 10)


def smooth_list(rng):
    tempo = rng.random(80)
    liking = objectives.Relevance(rng.random(80), discount=0.9 ** np.arange(10))
    return of(liking + objectives.Transitions(-abs(tempo[:, None] - tempo)), 10)


def pipeline(rng):
    """How close some nonlinear steps take a vector to a goal."""
    steps = np.eye(6) + 0.25 * rng.normal(size=(20, 6, 6))
    shifts, (start, goal) = 0.2 * rng.normal(size=(20, 6)), rng.uniform(-1, 1, (2, 6))

    def value(chosen):
        vector = start
        for step in chosen:
            vector = 2 * np.tanh((steps[step] @ vector + shifts[step]) / 2)
        return -np.linalg.norm(vector - 1.5 * goal)

    return Costly(value, 20, 10, repeats=True)


def deadlines(rng):
    """Jobs earn less the later they end."""
    times, pay, due = rng.uniform(1, 10, 60), rng.uniform(1, 10, 60), rng.uniform(5, 70, 60)

    def value(chosen):
        at = list(chosen)
        return pay[at] @ np.clip(1 - (times[at].cumsum() - due[at]) / 15, -0.5, 1)

    return Costly(value, 60, 15)


def order_of(make, n):
    def order(rng):
        return Costly(make(rng, n), n, n, constraints=[MinLength(n)])

    order.__name__ = make.__name__
    return order


def flow_shop(rng, n):
    return orders.flow_shop(rng.integers(1, 100, (n, 10)))


ALL = (
    *(cover, budgeted_cover, facilities, team, regression, design),
    *(tasks, graph, diverse_list, smooth_list, pipeline, deadlines),
    *(order_of(flow_shop, 30), order_of(orders.tardiness, 40)),
    *(order_of(orders.assignment, 20), order_of(orders.tour, 25)),
)
