"""Tours, routes, cuts, several budgets and prerequisites, against other searches at equal time."""

import numpy as np

import made_up_routes
import paths
import real_data
import records
import seqmax
from measure import timed
from tables import Table, at_least, at_most

# The mean shortfall that draws level with the textbook search on each whole family.
TARGETS = {
    "tour": 0.0045,
    "directed_tour": 0.001,
    "precedence": 0.0025,
    "orienteering": 0.005,
    "max_cut": 0.0015,
    "multi_knapsack": 0.0012,
    "large_ordering": 0.006,
}


def by_or_tools(case, seconds):
    """The route from item 0 that the routing solver finds by guided local search."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    lengths = paths.distances(case).astype(int)
    np.fill_diagonal(lengths, 0)
    manager = pywrapcp.RoutingIndexManager(len(lengths), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    steps = model.RegisterTransitMatrix(lengths.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(steps)
    if case.family == "orienteering":
        model.AddDimension(steps, 0, int(case.budget), True, "length")
        # A point of score outweighs any length, which only breaks ties.
        for item, score in enumerate(case.scores[1:].tolist(), 1):
            model.AddDisjunction([manager.NodeToIndex(item)], int(score * case.budget))
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    searches = routing_enums_pb2.LocalSearchMetaheuristic
    options.local_search_metaheuristic = searches.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(int(1000 * seconds))
    solution, index, route = model.SolveWithParameters(options), model.Start(0), []
    while not model.IsEnd(index):
        route.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return route


def measure(case, seconds):
    """Our shortfall, the textbook's, OR-Tools' and the default's, then its time and our gap."""
    problem = records.problem(case)
    ours = seqmax.maximize(**problem, time_limit=seconds, seed=0)
    default, default_seconds = timed(seqmax.maximize, **problem, seed=0)
    is_routing = case.family in (*records.TOURS, "orienteering")
    rival = paths.score(case, by_or_tools(case, seconds)) if is_routing else np.nan
    values = [paths.score(case, ours.indices), paths.solve(case, seconds), rival]
    values.append(paths.score(case, default.indices))
    return [*(paths.shortfall(case, value) for value in values), default_seconds, ours.gap]


def lead(make, seed, seconds):
    problem, textbook = make(np.random.default_rng(seed))
    theirs = problem["objective"](textbook(seconds))
    ours = seqmax.maximize(**problem, time_limit=seconds, seed=0, progress=False).value
    return (ours - theirs) / abs(theirs)


def run(quick):
    if not records.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    seconds, rows, share = 0.2 if quick else 5, [], "{:.3%}"
    for family in records.PATH_FAMILIES:
        each = np.array([measure(case, seconds) for case in records.cases(family)])
        ours, textbook, rival, default, _, gap = each.mean(0)
        rows.append(
            [
                family,
                len(each),
                at_most(ours, TARGETS[family], share),
                share.format(textbook),
                "" if np.isnan(rival) else share.format(rival),
                at_most(default, 0.02, share),
                f"{each[:, 4].max():.1f} s",
                at_most(gap, 0.05, "{:.1%}") if family in records.TOURS else f"{gap:.1%}",
            ]
        )
    header = [
        "Family",
        "Instances",
        "maximize",
        "Textbook",
        "OR-Tools",
        "Default",
        "Its time",
        "Gap",
    ]
    yield Table(f"Mean shortfall to the record in {seconds} s", header, rows)
    seeds = range(1 if quick else 2)
    rows = [
        [make.__name__, *(at_least(lead(make, seed, seconds), 0, "{:+.2%}") for seed in seeds)]
        for make in made_up_routes.ALL
    ]
    header = ["Kind", *(f"Instance {seed}" for seed in seeds)]
    yield Table("Made-up instances: the lead on the textbook search, or HiGHS", header, rows)
