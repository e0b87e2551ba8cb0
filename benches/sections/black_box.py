"""maximize on an opaque function, given a share of the paper's iterations as evaluations."""

from statistics import fmean

import runs
import seqmax
from tables import Table, no_lower

DIVISORS = (10, 30, 100, 300, 1000)
TOLERANCE = 1e-5


def run(quick):
    def values_by_share(instance, name):
        workload = runs.workloads(quick, instance)[name]
        limits = [workload.budget // divisor for divisor in DIVISORS]
        # The search does not depend on its limit, so one history has the answer for each.
        history = seqmax.maximize(
            workload.black_box(), workload.k, max_evaluations=limits[0], seed=1, progress=False
        ).history
        return [
            max((step.value for step in history if step.evaluations <= limit), default=0.0)
            for limit in limits
        ]

    gsemo_values, rows = runs.gsemo_values(quick), []
    for name, values in runs.on_all_instances(values_by_share, quick).items():
        goal = fmean(gsemo_values[name])
        leads = [no_lower(fmean(share), goal, TOLERANCE) for share in zip(*values, strict=True)]
        enough = [f"1/{d}" for d, lead in zip(DIVISORS, leads, strict=True) if lead.met]
        others = [lead.figure for lead in leads[1:]]
        rows.append([name, f"{goal:.6f}", leads[0], *others, enough[-1] if enough else "none"])
    title = f"Black-box maximize: relative lead on gsemo, means of {len(runs.INSTANCES)} instances"
    shares = [f"1/{divisor}" for divisor in DIVISORS]
    yield Table(title, ["Workload", "gsemo, full budget", *shares, "Least that suffices"], rows)
