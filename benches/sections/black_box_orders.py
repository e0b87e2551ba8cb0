"""maximize with MinLength(n) on black-box orderings, against moving one item at random."""

import numpy as np

import orders
import records
import seqmax
from measure import timed
from seqmax.constraints import MinLength
from seqmax.objectives import Callback
from tables import Table, at_least, at_most

# The mean excess of FAT-RLS's ten published runs after 400 calls (Santucci and Baioletti 2022).
FAT_RLS = {"rec13": 0.058, "rec31": 0.101}


def mean_costs(function, n, limit, seeds):
    """Those of maximize, and of the textbook search."""
    options = {"items": n, "constraints": [MinLength(n)], "max_evaluations": limit}
    ours = [seqmax.maximize(function, n, seed=s, progress=False, **options).value for s in seeds]
    theirs = [orders.random_moves(function, n, limit, seed) for seed in seeds]
    return -np.mean(ours), -np.mean(theirs)


def with_reorder(n, k):
    """The default run on a function of the set, without and with its order."""
    worths = np.random.default_rng(0).random(n).tolist()

    def function(items):
        return sum([worths[item] for item in items]) - 0.1 * (sum(items) % 7)

    plain, ordered = (
        timed(seqmax.maximize, Callback(function, n, reorder=reorder), k, seed=0, progress=False)
        for reorder in (None, sorted)
    )
    values = [f"{result.value:.3f}" for result, _ in (plain, ordered)]
    return [f"{plain[1]:.2f} s", at_most(ordered[1] / plain[1], 1, "{:.2f}x"), *values]


def run(quick):
    budgets = {400: range(2)} if quick else {400: range(30), 10_000: range(6), 100_000: range(2)}
    rng, sizes = np.random.default_rng(1), [10] if quick else [20, 50]
    kinds = {
        make.__name__: [(make(rng, n), n, None) for n in sizes]
        for make in (orders.tardiness, orders.assignment, orders.tour)
    }
    if records.FOLDER.is_dir():
        shops = records.cases("flow_shop")
        kinds["flow shop"] = [(orders.flow_shop(case.times), case.k, case) for case in shops]
    rows, published = [], []
    for kind, instances in kinds.items():
        leads = []
        for limit, seeds in budgets.items():
            costs = [mean_costs(function, n, limit, seeds) for function, n, _ in instances]
            leads.append(at_least(np.mean([1 - a / b for a, b in costs]), 0, "{:+.2%}"))
            for (*_, case), (ours, theirs) in zip(instances, costs, strict=True):
                if case and limit == 400:
                    excess = at_most(ours / case.record - 1, FAT_RLS[case.name], "{:.1%}")
                    published.append([case.name, excess, f"{theirs / case.record - 1:.1%}"])
        rows.append([kind, *leads])
    yield Table("Mean lead on random moves", ["Kind", *(f"{n:,} calls" for n in budgets)], rows)
    header = ["Flow shop", "maximize (target: FAT-RLS)", "Random moves"]
    yield Table("Above the record after 400 calls", header, published)
    n, k = (40, 5) if quick else (800, 150)
    header = ["Time without", "Time with, against that", "Value without", "Value with"]
    yield Table(f"reorder=sorted, {n} items, k={k}", header, [with_reorder(n, k)])
