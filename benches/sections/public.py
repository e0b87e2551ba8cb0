"""maximize on the held-out public instances, beside their records and the textbook searches."""

from statistics import fmean

import numpy as np

import real_data
import records
import seqmax
from tables import Table, at_least, at_most, no_lower

# The most that the mean shortfall may be after five seconds, and at the default effort.
TARGETS = {
    "ordering": 0.0008,
    "diversity": 0.0001,
    "cover": 0.0015,
    "budgeted_cover": 0.0002,
    "knapsack": 0.0002,
    "weighted_cover": 0.001,
}
DEFAULT_TARGET = 0.003
# How far the bound on an ordering may lie above a proved optimum.
BOUND_TARGET = 0.005
PERCENT = "{:.3%}"


def shortfall(value, case):
    """Records with decimals are known to one part in a million."""
    return share if abs(share := 1 - value / case.record) > 1e-6 else 0.0


def run(quick):
    if not records.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    seconds, rows, losses, bounds, floors = 0.05 if quick else 5, [], [], [], []
    for family, target in TARGETS.items():
        cases, timed, default, theirs, times, proved = records.cases(family), [], [], [], [], []
        for case in cases[:1] if quick else cases:
            problem = records.problem(case)
            long = seqmax.maximize(**problem, seed=0, time_limit=seconds)
            short = seqmax.maximize(**problem, seed=0)
            timed.append(shortfall(long.value, case))
            default.append(shortfall(short.value, case))
            times.append(short.seconds)
            proved += [timed[-1] == 0] * (case.proved and family == "ordering")
            if (value := records.textbook(case, seconds)) is not None:
                theirs.append(shortfall(value, case))
            if timed[-1] > 0 or (theirs and theirs[-1] > 0):
                other = PERCENT.format(theirs[-1]) if theirs else ""
                losses.append([family, case.name, PERCENT.format(timed[-1]), other])
            if family == "ordering":
                above = long.upper_bound / case.record - 1
                # A record that is not proved may lie well below the optimum.
                above = (
                    at_most(above, BOUND_TARGET, PERCENT) if case.proved else PERCENT.format(above)
                )
                bounds.append([case.name, "the record, in 5 s", above])
            if case.budget is not None:
                floors.append((short.value, seqmax.greedy(**problem).value))
            if case.budget is not None and hasattr(case, "covers"):
                weights = getattr(case, "weights", np.ones(case.covers.shape[1]))
                relaxed = records.linear_relaxation(case.covers, weights, case.costs, case.budget)
                above = at_most(short.upper_bound / relaxed - 1, 0.01, PERCENT)
                bounds.append([case.name, "the linear relaxation, by default", above])
        rows.append(
            [
                family,
                at_most(fmean(timed), target, PERCENT),
                PERCENT.format(fmean(theirs)) if theirs else "",
                at_most(fmean(default), DEFAULT_TARGET, PERCENT),
                f"{max(times):.2f} s",
                at_least(sum(proved), len(proved), "{}") if proved else "",
            ]
        )
    header = ["Family", f"maximize, {seconds} s", "Textbook", "Default", "Its longest time"]
    yield Table("Mean shortfall to the record", [*header, "Proved optima reached"], rows)
    yield Table(
        "Records that either missed", ["Family", "Instance", "maximize", "Textbook"], losses
    )
    yield Table("Upper bounds", ["Instance", "Against", "Above it by"], bounds)
    closest = min(floors, key=lambda pair: pair[0] / pair[1])
    header = ["Instances with a budget", "Least lead of the default"]
    yield Table("Against greedy by gain for cost", header, [[len(floors), no_lower(*closest)]])
