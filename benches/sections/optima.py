"""Where the optimum is known: MovieLens, the synthetic DAG studies and search-small."""

from statistics import fmean

import numpy as np

import real_data
import runs
import seqmax
from measure import timed
from tables import Table, at_least, at_most, count_of, equal_to, no_lower, percent

# For k = 2..10.
OPTIMA = {
    "sum": "1.300986 2.372935 3.743656 5.444444 7.381351 9.544972 11.888106 14.221676 16.559903",
    "coverage": "1.138567 1.843564 2.633315 3.511430 4.404629 5.316658 6.182808 7.074077 7.984707",
}
GREEDY = {
    "sum": "1.2739 2.1150 3.0228 4.1012 5.0327 6.0006 6.9040 7.8929 8.7896",
    "coverage": "1.1386 1.7756 2.4241 3.1383 3.7771 4.4270 5.0650 5.7335 6.4401",
}


def movielens(quick):
    runs_by_solver = {solver: [] for solver in ("gsemo", "maximize", "exact", "greedy")}
    known, leads = {"optimum": [], "greedy": []}, []
    for combine in OPTIMA:
        graph = seqmax.objectives.Graph(real_data.movielens_weights(), combine=combine)
        for k in range(2, 4 if quick else 11):
            known["optimum"].append(float(OPTIMA[combine].split()[k - 2]))
            known["greedy"].append(float(GREEDY[combine].split()[k - 2]))
            for solver, made in runs_by_solver.items():
                seed = {"seed": 1} if solver in ("gsemo", "maximize") else {}
                made.append(timed(getattr(seqmax, solver), graph, k, progress=False, **seed))
            leads.append((runs_by_solver["maximize"][-1][0].value, runs.best_baseline(graph, k)[1]))
    rows = []
    for solver, made in runs_by_solver.items():
        results, seconds = zip(*made, strict=True)
        values, decimals = (known["greedy"], 4) if solver == "greedy" else (known["optimum"], 6)
        pairs = zip(results, values, strict=True)
        hits = count_of(sum(equal_to(r.value, v, decimals).met for r, v in pairs), len(made))
        proved, total = sum(result.optimal for result in results), f"{sum(seconds):.2f} s"
        if solver == "exact":
            proved, total = count_of(proved, len(made)), at_most(sum(seconds), 5, "{:.2f} s")
        gaps = [result.gap for result in results if result.gap is not None]
        closest = min(leads, key=lambda pair: pair[0] / pair[1])
        lead = no_lower(*closest) if solver == "maximize" else ""
        rows.append([solver, hits, proved, percent(max(gaps, default=None)), lead, total])
    header = ["Solver", "Known value reached", "Proved optimal", "Largest gap"]
    title = "MovieLens 1M, sum and coverage (known: the optima, and greedy's own values)"
    return Table(title, [*header, "Least lead on a baseline", "Total time"], rows)


def synthetic_dags(quick):
    rng, rows = np.random.default_rng(0), []
    for combine in ("sum", "coverage"):
        hits, seconds = [], []
        for degree in list(range(1, 11)) * (1 if quick else 50):
            graph = seqmax.generators.dag(30, degree, combine=combine, seed=rng)
            result, spent = timed(seqmax.maximize, graph, 5, seed=rng, progress=False)
            hits.append(no_lower(result.value, seqmax.exact(graph, 5, progress=False).value).met)
            seconds.append(spent)
        rate = at_least(fmean(hits), 0.99, "{:.1%}")
        rows.append([f"dag-{combine}", len(hits), rate, f"{fmean(seconds) * 1000:.1f} ms"])
    header = ["Study", "Instances", "Optimum found", "Mean time"]
    return Table("maximize on synthetic DAGs, n=30, k=5, d=1..10", header, rows)


def search_small(quick):
    rng, made = np.random.default_rng(0), []
    for slope in np.linspace(-1, 1, 11).tolist() * (1 if quick else 10):
        objective = seqmax.generators.search_tracking(20, paths=40, slope=slope, seed=rng)
        made.append(timed(seqmax.exact, objective, 10, progress=False))
    results, seconds = zip(*made, strict=True)
    proved = count_of(sum(result.optimal for result in results), len(made))
    times = at_most(fmean(seconds) * 1000, 50, "{:.1f} ms"), f"{max(seconds) * 1000:.1f} ms"
    header = ["Study", "Proved optimal", "Mean time", "Longest time"]
    return Table(
        "exact on search and tracking, n=20, k=10", header, [["search-small", proved, *times]]
    )


def run(quick):
    yield movielens(quick) if real_data.FOLDER.is_dir() else real_data.ABSENT
    yield synthetic_dags(quick)
    yield search_small(quick)
