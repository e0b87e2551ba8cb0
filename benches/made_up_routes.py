"""Made-up routes of several kinds. Each has the arguments of `maximize` and a textbook search."""

import numpy as np

import paths
from seqmax.constraints import At, MinLength, Requires, Travel
from seqmax.objectives import Coverage, Relevance, Transitions


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def clustered(rng, n):
    return rng.random((12, 2))[rng.integers(12, size=n)] + 0.02 * rng.normal(size=(n, 2))


def tour_of(lengths):
    problem = {"objective": Transitions(-lengths, closed=True), "k": len(lengths)}
    problem["constraints"] = [MinLength(len(lengths))]
    return problem, lambda seconds: paths.tour(lengths, seconds)


def clustered_tour(rng):
    return tour_of(distances(clustered(rng, 500)))


def directed_tour(rng):
    return tour_of(distances(rng.random((200, 2))) * rng.uniform(1, 1.5, (200, 200)))


def open_path(rng):
    lengths = distances(rng.random((400, 2)))

    def textbook(seconds):
        # A further item that is near to all makes the path a tour.
        tour = paths.tour(np.pad(lengths, (1, 0)), seconds)
        return [item - 1 for item in tour[1:]]

    return {"objective": Transitions(-lengths), "k": 400, "constraints": [MinLength(400)]}, textbook


def route_of(objective, lengths, limit, stays, **earnings):
    rules = [Travel(lengths, limit, stays=stays, closed=True), At(0, 0)]

    def textbook(seconds):
        return paths.route(lengths, limit, seconds, stays=stays, **earnings)

    return {"objective": objective, "constraints": rules}, textbook


def sights_with_stays(rng):
    scores, stays = rng.integers(1, 100, 300).astype(float), rng.uniform(0, 0.08, 300)
    return route_of(Relevance(scores), distances(clustered(rng, 300)), 4, stays, scores=scores)


def survey(rng):
    """Each stop sees the spots around it."""
    stops, spots = rng.random((300, 2)), rng.random((1000, 2))
    covers, weights = np.linalg.norm(stops[:, None] - spots, axis=2) < 0.06, rng.random(1000)
    objective = Coverage(covers, weights=weights)
    return route_of(objective, distances(stops), 4, np.zeros(300), covers=covers, weights=weights)


def few_of_many(rng):
    """Forty of a thousand tracks, liked and with smooth changes."""
    liking, changes = rng.random(1000), -distances(rng.random((1000, 4)))
    objective = Relevance(liking) + Transitions(changes, closed=True)

    def textbook(seconds):
        search = paths.route
        return search(0 * changes, 40, seconds, stays=1, scores=liking, steps=changes)

    return {"objective": objective, "k": 40, "constraints": [At(0, 0)]}, textbook


def prerequisites(rng):
    """Most items are worthless, and nearly all need one or two earlier ones. HiGHS is the rival."""
    n, k = 800, 80
    needs = [
        (item, int(other))
        for item in range(60, n)
        for other in set(rng.integers(item, size=rng.integers(1, 3)))
    ]
    worths = rng.integers(10, 100, n) * (rng.random(n) < 0.3) * (np.arange(n) >= 60)

    def textbook(seconds):
        rows = [*(np.eye(n)[[a for a, _ in needs]] - np.eye(n)[[b for _, b in needs]]), np.ones(n)]
        limits = [0] * len(needs) + [k]
        return paths.highs(worths, np.array(rows), limits, n, seconds).tolist()

    rules = [Requires(item, [other]) for item, other in needs]
    return {"objective": Relevance(worths), "k": k, "constraints": rules}, textbook


ALL = (
    clustered_tour,
    directed_tour,
    open_path,
    sights_with_stays,
    survey,
    few_of_many,
    prerequisites,
)
