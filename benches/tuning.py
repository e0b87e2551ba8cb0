"""The instances that `maximize` is tuned on. No figure of quality is published for them.

They are one half of each public family, and made-up ones from seeds that no other section uses.
"""

import functools

import numpy as np

import costly
import hypergraphs
import made_up_routes
import orders
import playlist
import records
from seqmax import generators, objectives
from seqmax.constraints import Budget, MinLength, Quota

PUBLIC = ("ordering", "diversity", "cover", "weighted_cover", "budgeted_cover", "knapsack")
SEEDS = range(1000, 1003)


def public():
    for family in (*PUBLIC, *records.PATH_FAMILIES) if records.FOLDER.is_dir() else ():
        for case in records.cases(family, for_tuning=True):
            yield family, records.problem(case)


def built_in(seed):
    rng = np.random.default_rng(seed)
    points = rng.random((60, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    vectors, covers = rng.normal(size=(400, 8)), rng.random((400, 600)) < 0.02
    costs = rng.random((3, 400)) + 0.2
    for family, objective, k, constraints in [
        ("tasks", generators.tasks(200, 15, seed=seed), 15, []),
        ("search", generators.search_tracking(50, paths=80, slope=1, seed=seed), 20, []),
        ("DAG", objectives.Graph(np.triu(rng.random((200, 200)))), 10, []),
        ("graph", objectives.Graph(rng.random((200, 200))), 25, []),
        ("facilities", objectives.FacilityLocation.from_embeddings(vectors), 25, []),
        ("MMR", objectives.MMR(rng.random(400), vectors), 15, []),
        ("discounted cover", objectives.Coverage(covers, discount=0.97 ** np.arange(30)), 30, []),
        ("path", objectives.Transitions(-distances), 60, [MinLength(60)]),
        ("slots and budget", objectives.Coverage(covers), 30, [Budget(costs[0] ** 2, 9)]),
        (
            "budgets",
            objectives.Relevance(costs.mean(0) + rng.random(400) / 2),
            60,
            [Budget(row, 20) for row in costs],
        ),
    ]:
        yield family, {"objective": objective, "k": k, "constraints": constraints}

    tracks = playlist.make(seed, 500, 15)
    liking = objectives.Relevance(tracks.liking, discount=tracks.discount)
    jumps = objectives.Transitions(-np.abs(tracks.tempo[:, None] - tracks.tempo))
    for family, objective in (("playlist", liking), ("smooth playlist", liking + 0.005 * jumps)):
        yield family, {"objective": objective, "k": 15, "constraints": tracks.constraints}


def larger_and_smaller(seed):
    """Sizes and shapes at which other mechanisms come into play."""
    rng = np.random.default_rng(seed)
    yield "long ordering", {"objective": objectives.Graph(rng.random((700, 700)) ** 8), "k": 700}

    # Each test runs some lines of a few modules, and a module's first lines are run most.
    enters = rng.random((1200, 60, 1)) < 0.3 / np.arange(1, 61)[:, None] ** 0.7
    covers = (enters & (rng.random((1200, 60, 50)) < 0.9 ** np.arange(50))).reshape(1200, -1)
    seconds = (1 + covers.sum(1)) ** 0.5 * rng.lognormal(0, 0.5, 1200)
    budget = Budget(seconds, seconds.sum() / 30)
    yield "test suite", {"objective": objectives.Coverage(covers), "constraints": [budget]}

    nearness = objectives.FacilityLocation.from_embeddings(rng.normal(size=(100, 16)))
    rules = [Budget(rng.integers(5, 30, 100), 120), Quota(rng.integers(6, size=100), at_most=2)]
    yield "re-ranking", {"objective": nearness, "k": 10, "constraints": rules}


def hidden(objective):
    """The same values from a function that the search knows nothing about."""
    return objectives.Callback(
        objective.evaluate, objective.items, repeats=objective.repeats, batched=True
    )


def black_boxes(seed):
    rng, n = np.random.default_rng(seed), 20 + 15 * (seed % 3)
    functions = [make(rng, n) for make in (orders.tardiness, orders.assignment, orders.tour)]
    for function in [*functions, orders.flow_shop(rng.integers(1, 100, (n, 5)))]:
        order = {"objective": function, "k": n, "items": n, "constraints": [MinLength(n)]}
        for calls in (400, 5000):
            yield f"order, {calls:,} calls", {**order, "max_evaluations": calls}

    for objective in (
        generators.tasks(100, 10, seed=seed),
        objectives.Graph(rng.random((100, 100))),
        objectives.Coverage(rng.random((100, 150)) < 0.08),
    ):
        problem = {"objective": hidden(objective), "k": 10, "max_evaluations": 15_000}
        yield "choice, 15,000 calls", problem

    tracks = playlist.make(seed, 500, 15)
    liking = hidden(objectives.Relevance(tracks.liking, discount=tracks.discount))
    problem = {"objective": liking, "k": 15, "constraints": tracks.constraints}
    yield "playlist, 20,000 calls", {**problem, "max_evaluations": 20_000}


def routes(seed):
    for make in made_up_routes.ALL:
        yield make.__name__, make(np.random.default_rng(seed))[0]


def sparse_edges(seed):
    rng = np.random.default_rng(seed)
    for n, count, size, k in hypergraphs.SIZES:
        objective = hypergraphs.make(rng, n, count, size)[2]
        yield "sparse graph" if size == 2 else "hypergraph", {"objective": objective, "k": k}


def few_calls(seed):
    for make in costly.ALL:
        kind = make(np.random.default_rng(seed + 1000))
        shape = {"repeats": kind.repeats, "ordered": kind.ordered}
        objective = objectives.Callback(kind.function, kind.n, **shape)
        problem = {"objective": objective, "k": kind.k, "constraints": kind.constraints}
        yield f"{make.__name__}, 300 calls", {**problem, "max_evaluations": 300}


@functools.cache
def problems():
    """Pairs of a family's name and the arguments of `maximize`. None has a limit of time."""
    kinds = (built_in, black_boxes, few_calls, routes, sparse_edges, larger_and_smaller)
    made_up = [pair for kind in kinds for seed in SEEDS for pair in kind(seed)]
    return [(family, {"progress": False, **options}) for family, options in [*public(), *made_up]]
