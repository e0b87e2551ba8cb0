"""Ten of a retriever's candidates, on one thread, building the objective included."""

import contextlib
import io
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import fmean, median

import numpy as np
import pyversity
from apricot import FacilityLocationSelection
from scipy import optimize, sparse
from submodlib import FacilityLocationFunction
from threadpoolctl import threadpool_limits

import films
import real_data
import seqmax
from measure import timed
from seqmax.constraints import Budget, Quota
from seqmax.objectives import FacilityLocation
from tables import Table, at_least, at_most

K = 10


def race(methods, lists, rounds):
    """Each method's answers and median time. They take turns, as the machine's speed drifts."""
    runs = [
        [[timed(method, found) for method in methods] for found in lists] for _ in range(rounds)
    ]
    for index in range(len(methods)):
        times = [min(turn[at][index][1] for turn in runs) for at in range(len(lists))]
        yield [list(results[index][0]) for results in runs[0]], median(times)


def leads(value, lists, ours, theirs):
    pairs = [(value(f, a), value(f, b)) for f, a, b in zip(lists, ours, theirs, strict=True)]
    least, means = min(a - b for a, b in pairs), map(fmean, zip(*pairs, strict=True))
    return at_least(round(least, 5) + 0.0, 0, "{:+.3f}"), " and ".join(map("{:.3f}".format, means))


def cover(found, **options):
    objective = FacilityLocation.from_embeddings(found.embeddings)
    return seqmax.maximize(objective, K, seed=0, progress=False, **options)


def by_submodlib(found):
    similarity = films.cosines(found.embeddings).clip(0)
    function = FacilityLocationFunction(
        len(similarity), "dense", separate_rep=False, sijs=similarity
    )
    with contextlib.redirect_stderr(io.StringIO()):
        return [item for item, _ in function.maximize(K, "LazyGreedy", show_progress=False)]


def by_apricot(found):
    similarity = films.cosines(found.embeddings).clip(0).astype(float)
    return FacilityLocationSelection(K, "precomputed", optimizer="lazy").fit(similarity).ranking


def facility_location(quick):
    ours, rows = lambda found: cover(found, effort=0).indices, []
    numpy_greedy = "numpy greedy", lambda found: films.greedy_cover(found.embeddings, K)
    peers = [("submodlib", by_submodlib), ("apricot", by_apricot)]
    contests = [(100, numpy_greedy, 2), (1000, numpy_greedy, 2 / 3)]
    contests += [(count, peer, 1) for count in (1000, 2000) for peer in peers]
    for count, (name, other), target in contests[:1] if quick else contests:
        lists = films.retrieved(count)[: 1 if name == "apricot" else 8]
        rounds = 10 if name == numpy_greedy[0] else 2
        (chosen, seconds), (theirs, their_seconds) = race([ours, other], lists, rounds)
        times = f"{1e3 * seconds:.2f}", f"{1e3 * their_seconds:.2f}"
        ratio = at_most(seconds / their_seconds, target, "{:.2f}x")
        rows.append(
            [f"{name}, {count:,}", *times, ratio, *leads(films.cover_value, lists, chosen, theirs)]
        )
    return rows


def reranked(method, found):
    return seqmax.rerank(found.embeddings, found.scores, K, method=method).indices


def by_pyversity(method, found):
    return pyversity.diversify(found.embeddings, found.scores, K, strategy=method).indices


def against_pyversity(quick):
    for method, value in (("mmr", films.mmr_value), ("dpp", films.dpp_value)):
        for count in (100,) if quick else (100, 1000):
            lists, methods = films.retrieved(count), [reranked, by_pyversity]
            (ours, seconds), (theirs, their_seconds) = race(
                [partial(each, method) for each in methods], lists, 10
            )
            times = f"{1e3 * seconds:.2f}", f"{1e3 * their_seconds:.2f}"
            ratio = at_most(seconds / their_seconds, 1, "{:.2f}x")
            yield [f"{method}, {count:,}", *times, ratio, *leads(value, lists, ours, theirs)]


def optimum(found, limit):
    """The usual model: a variable for each item, and one for each item standing for each other."""
    n, eye = len(found.scores), sparse.eye_array(len(found.scores))
    by_genre = sparse.csr_array(found.genres == np.unique(found.genres)[:, None], dtype=float)
    blocks = [
        ([-sparse.kron(eye, np.ones((n, 1))), sparse.eye_array(n * n)], np.zeros(n * n)),
        ([None, sparse.kron(np.ones((1, n)), eye)], np.ones(n)),
        ([by_genre, None], np.full(by_genre.shape[0], 2)),
        ([sparse.csr_array([np.ones(n), found.tokens]), None], [K, limit]),
    ]
    rows, limits = zip(*blocks, strict=True)
    solved = optimize.milp(
        -np.append(np.zeros(n), films.cosines(found.embeddings.astype(float)).clip(0)),
        integrality=np.arange(n + n * n) < n,
        bounds=(0, 1),
        constraints=optimize.LinearConstraint(sparse.block_array(rows), ub=np.concatenate(limits)),
        options={"mip_rel_gap": 0},
    )
    assert solved.status == 0
    return -solved.fun


def constrained(quick):
    for query, found in enumerate(films.retrieved(30 if quick else 100)[: 1 if quick else 8]):
        limit = 0.75 * K * found.tokens.mean()
        rules = [Budget(found.tokens, limit), Quota(found.genres, at_most=2)]
        best, theirs = timed(optimum, found, limit)
        quickly, default = (cover(found, constraints=rules, effort=effort) for effort in (0, 1))
        reached, seconds = timed(cover, found, constraints=rules, target=0.999 * best)
        below = [max(1 - result.value / best, 0) for result in (quickly, default)]
        ratio = seconds / theirs if reached.stop_reason == "target" else float("inf")
        row = [query, f"{theirs:.2f} s", at_most(ratio, 0.01, "{:.4f}x"), f"{below[0]:.3%}"]
        yield [
            *row,
            at_most(below[1], 0.001, "{:.3%}"),
            f"{1e3 * default.seconds:.0f} ms",
            f"{default.gap:.2%}",
        ]


def seconds_on(workers, method, jobs):
    def work(first):
        return [reranked(method, found) for found in jobs[first::workers]]

    with ThreadPoolExecutor(workers) as pool:
        return timed(lambda: list(pool.map(work, range(workers))))[1]


def threads(quick):
    for method in ("cover", "mmr", "dpp"):
        for count in (100,) if quick else (100, 1000):
            jobs = films.retrieved(count) * (2 if quick else 125)
            turns = [[seconds_on(workers, method, jobs) for workers in (1, 2)] for _ in range(3)]
            one, two = np.min(turns, axis=0)
            yield [
                f"{method}, {count:,}",
                f"{len(jobs) / one:,.0f}",
                at_least(one / two, 1.7, "{:.2f}x"),
            ]


def run(quick):
    if not films.FILE.exists():
        yield real_data.ABSENT
        return
    header = ["seqmax, ms", "Other, ms", "Ratio", "Least lead in value", "Mean values"]
    with threadpool_limits(1):
        yield Table("Facility location, effort=0", ["Against", *header], facility_location(quick))
        yield Table("rerank against pyversity", ["Method", *header], [*against_pyversity(quick)])
        header = ["Query", "HiGHS", "Time to 0.1% of it", "effort=0, below it", "Default"]
        header += ["Its time", "Its gap"]
        yield Table("A token budget and a quota by genre", header, [*constrained(quick)])
        header = ["Method", "Lists a second on one thread", "Two threads"]
        yield Table("A thousand re-rankings", header, [*threads(quick)])
