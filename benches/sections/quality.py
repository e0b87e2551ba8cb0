"""maximize at its defaults, against the baselines and gsemo at the paper's budget."""

from statistics import fmean

import runs
import seqmax
from tables import Table, at_most, no_lower, percent

TIGHTLY_BOUNDED = ("tasks", "information_gain", "recommender")


def run(quick):
    rows = []
    for name, gsemo_values in runs.gsemo_values(quick).items():
        results, seconds, baselines = [], [], []
        for instance in runs.INSTANCES:
            workload = runs.workloads(quick, instance)[name]
            result, spent = runs.solved(seqmax.maximize, quick, instance, name)
            results.append(result)
            seconds.append(spent)
            baselines.append(runs.best_baseline(workload.objective(), workload.k)[1])
        values, gap = [result.value for result in results], max(result.gap for result in results)
        closest = min(zip(values, baselines, strict=True), key=lambda pair: pair[0] / pair[1])
        rows.append(
            [
                name,
                f"{fmean(values):.6f}",
                no_lower(*closest),
                no_lower(fmean(values), fmean(gsemo_values)),
                at_most(max(seconds), 2, "{:.2f} s"),
                at_most(gap, 0.01, "{:.2%}") if name in TIGHTLY_BOUNDED else percent(gap),
            ]
        )
    header = ["Workload", "Mean value", "Least lead on a baseline", "Lead on gsemo's mean"]
    title = f"maximize on {len(runs.INSTANCES)} instances of each workload; leads are relative"
    yield Table(title, [*header, "Longest time", "Largest gap"], rows)
