"""Two workers in half the time against one, on the instances that take one longest."""

from statistics import fmean

import real_data
import records
import seqmax
from tables import Table, at_most

HARD = {"ordering": ("t1d200.25", "be75eec_150", "t70d11xx_250"), "cover": ("scpb1", "scpd1")}


def run(quick):
    if not records.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    seconds, seeds, rows = 0.05 if quick else 2, range(1 if quick else 4), []
    for family, names in HARD.items():
        cases = [case for case in records.cases(family) if case.name in names]

        def shortfall(workers, limit, cases=cases):
            options = {"workers": workers, "time_limit": limit}
            return fmean(
                1
                - seqmax.maximize(**records.problem(case), seed=seed, **options).value / case.record
                for case in cases
                for seed in seeds
            )

        half, whole = shortfall(1, seconds / 2), shortfall(1, seconds)
        two = at_most(shortfall(2, seconds / 2), whole, "{:.3%}")
        rows.append([family, f"{half:.3%}", f"{whole:.3%}", two])
    header = ["Family", f"One, {seconds / 2} s", f"One, {seconds} s", f"Two, {seconds / 2} s"]
    yield Table("Mean shortfall to the record, by workers and time", header, rows)
