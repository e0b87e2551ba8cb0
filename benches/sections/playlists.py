"""Made-up playlists with constraints, against HiGHS's optimum and against CP-SAT."""

import numpy as np

import playlist
import seqmax
from measure import timed
from seqmax.constraints import MinLength
from seqmax.objectives import Relevance, Transitions
from tables import Table, at_most, no_lower

# What a change of one beat a minute costs, where liking is from zero to one or three.
TEMPO_PENALTY = 0.005


def by_liking(seed, n, k):
    tracks = playlist.make(seed, n, k)
    likes, factors = tracks.liking.tolist(), tracks.discount.tolist()

    def function(chosen):
        return sum(likes[track] * by for track, by in zip(chosen, factors, strict=False))

    options = {"constraints": tracks.constraints, "seed": 0, "progress": False}
    called = seqmax.maximize(function, k, items=n, **options)
    native = seqmax.maximize(Relevance(tracks.liking, discount=tracks.discount), k, **options)
    (best, spent), row = timed(playlist.optimum, tracks), [seed]
    for result, target in ((called, 0.01), (native, 0.001)):
        row += [
            at_most(max(1 - result.value / best, 0), target, "{:.3%}"),
            f"{result.seconds:.2f} s",
        ]
    return [*row, f"{native.gap:.2%}", f"{spent:.2f} s"]


def with_transitions(seed, n, k):
    tracks = playlist.make(seed, n, k)
    jumps = -np.abs(tracks.tempo[:, None] - tracks.tempo)

    def solve():
        liking = Relevance(tracks.liking, discount=tracks.discount)
        objective, rules = liking + TEMPO_PENALTY * Transitions(jumps), tracks.constraints
        return seqmax.maximize(
            objective, k, constraints=[*rules, MinLength(k)], seed=0, progress=False
        )

    result, seconds = timed(solve)
    row = [f"{seed}, {n:,} tracks", f"{result.value:.4f}", f"{result.gap:.1%}", f"{seconds:.2f} s"]
    theirs = playlist.by_cp_sat(tracks, TEMPO_PENALTY, 10 * seconds)
    return [*row, "it found nothing" if theirs is None else no_lower(result.value, theirs, 1e-9)]


def run(quick):
    n, k, count = (100, 6, 2) if quick else (2000, 15, 12)
    header = ["Playlist", "A Python function", "Time", "Relevance", "Time", "Gap", "HiGHS's time"]
    rows = [by_liking(seed, n, k) for seed in range(count)]
    yield Table(f"{k} of {n:,} tracks, by default: below the optimum", header, rows)
    header = ["Playlist", "Value", "Gap", "Time", "Lead on CP-SAT at 10x the time"]
    rows = [with_transitions(seed, size, k) for size in (n, 200) for seed in range(count // 6 + 1)]
    yield Table("With Transitions added", header, rows)
