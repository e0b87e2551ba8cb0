"""`Features` against apricot, and the recipes of docs/subsets.md against submodlib."""

import contextlib
import io
import re
from pathlib import Path

import numpy as np
import submodlib
from apricot import FeatureBasedSelection
from scipy import sparse

import seqmax
from measure import timed
from seqmax.objectives import Features
from tables import Table, at_least, at_most, count_of

PAGE = Path(__file__).resolve().parents[2] / "docs" / "subsets.md"


def race(features, concave, k):
    """Each time includes the set-up: our objective's, and the compiling of apricot's kernels."""
    ours, seconds = timed(
        lambda: seqmax.greedy(Features(features, concave=concave), k, progress=False)
    )
    selector = FeatureBasedSelection(k, concave.removesuffix("1p"), optimizer="lazy")
    theirs, their_seconds = timed(selector.fit, features)
    best = seqmax.maximize(Features(features, concave=concave), k, seed=0, progress=False)
    same = count_of(int(np.sum(theirs.ranking == ours.indices)), k)
    lead = f"{best.value / ours.value - 1:+.2%}"
    return [same, f"{seconds:.2f}", at_least(their_seconds / seconds, 1), lead, f"{best.gap:.2%}"]


def recipes():
    """Pairs of ours and submodlib's, by name."""
    page = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)), page)
    n, between, queries, known = 100, page["similarity"], page["to_queries"], page["to_known"]
    theirs = {
        "mutual_information": submodlib.FacilityLocationMutualInformationFunction(
            n, 3, between, queries
        ),
        "query_information": submodlib.FacilityLocationVariantMutualInformationFunction(
            n, 3, queries, queryDiversityEta=0.5
        ),
        "conditional_gain": submodlib.FacilityLocationConditionalGainFunction(n, 5, between, known),
        "graph_cut": submodlib.GraphCutFunction(
            n, "dense", page["penalty"], separate_rep=False, ggsijs=between
        ),
        "log_determinant": submodlib.LogDeterminantFunction(n, "dense", 1, sijs=between),
    }
    return {name: (page[name], function) for name, function in theirs.items()}


def run(quick):
    rng, n, k = np.random.default_rng(0), 2000 if quick else 50_000, 20 if quick else 200
    dense, few = rng.gamma(0.5, size=(n, 100)), sparse.random(n, 5000, 0.005, "csr", rng=rng)
    rows = [
        [name, concave, *race(features, concave, k)]
        for name, features in (("Dense", dense), ("Sparse", few))
        for concave in ("sqrt", "log1p")
    ]
    header = ["Rows", "Function", "As apricot's", "Seconds", "Speed-up", "maximize", "Its gap"]
    yield Table(f"greedy on {n:,} rows, k = {k}", header, rows)
    sets, rows = [rng.choice(100, 1 + at % 10, replace=False).tolist() for at in range(100)], []
    for name, (ours, theirs) in recipes().items():
        errors = [abs(ours(items) / theirs.evaluate(set(items)) - 1) for items in sets]
        # submodlib computes in single precision.
        rows.append([name, at_most(max(errors), 1e-4, "{:.0e}")])
    yield Table("The recipes on 100 random sets", ["Recipe", "Most relative difference"], rows)
