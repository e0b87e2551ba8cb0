"""Made-up playlists with constraints and a plain Python function, against HiGHS's optimum."""

import numpy as np
from scipy import optimize, sparse

import seqmax
from measure import timed
from seqmax.constraints import At, Before, Budget, Include, Quota
from tables import Table, at_most

# The tracks that the order rules name.
FIRST, SECOND, LAST = 0, 1, 2


def optimum(liking, seconds, artist, discount, limit):
    """By a model with a variable for each track at each position."""
    k = len(discount)
    # A track that k other artists beat on both liking and length is never needed.
    beaten = (liking[3:] > liking[:, None]) & (seconds[3:] <= seconds[:, None])
    kept = [i for i, row in enumerate(beaten) if i <= LAST or len(set(artist[3:][row])) < k]
    n, eye, positions = len(kept), np.eye(len(kept)), np.eye(k)

    def rows(by_track, by_position, low, high):
        return optimize.LinearConstraint(sparse.kron(by_track, by_position), low, high)

    everywhere, everyone, steps = np.ones((1, k)), np.ones((1, n)), np.arange(k)[None]
    by_artist = (artist[kept] == np.unique(artist[kept])[:, None]).astype(float)
    following = sparse.kron(everyone, np.eye(k, k=1))
    constraints = [
        rows(eye, everywhere, np.arange(n) <= LAST, 1),
        rows(everyone, positions, 0, 1),
        rows(everyone, positions[:-1] - positions[1:], 0, 1),
        rows(seconds[kept][None], everywhere, 0, limit),
        rows(by_artist, everywhere, 0, 2),
        rows(eye[[SECOND]] - eye[[FIRST]], steps, 1, k),
        optimize.LinearConstraint(sparse.kron(eye[[LAST]], positions) + following, 0, 1),
    ]
    gains = np.outer(liking[kept], discount).ravel()
    solved = optimize.milp(
        -gains, integrality=1, bounds=(0, 1), constraints=constraints, options={"mip_rel_gap": 0}
    )
    assert solved.status == 0
    return -solved.fun


def row(seed, n, k):
    rng = np.random.default_rng(seed)
    seconds, artist = rng.integers(120, 421, n), rng.integers(n // 20, size=n)
    # Every other playlist is harder: its listener likes long tracks, and some artists throughout.
    leaning = seed % 2 * (seconds / 420 + rng.random(n // 20)[artist])
    liking, limit = rng.random(n) + leaning, k * [200, 240, 170][seed % 3]
    discount = [0.9, 0.97, 1][seed // 2 % 3] ** np.arange(k)
    likes, factors = liking.tolist(), discount.tolist()
    constraints = [
        Budget(seconds, limit),
        Quota(artist, at_most=2),
        Include([FIRST, SECOND]),
        Before(FIRST, SECOND),
        At(LAST, -1),
    ]
    result = seqmax.maximize(
        lambda tracks: sum(likes[track] * by for track, by in zip(tracks, factors, strict=False)),
        k,
        items=n,
        constraints=constraints,
        seed=0,
        progress=False,
    )
    best, spent = timed(optimum, liking, seconds, artist, discount, limit)
    shortfall = at_most(max(1 - result.value / best, 0), 0.01, "{:.3%}")
    return [seed, shortfall, f"{result.evaluations:,}", f"{result.seconds:.2f} s", f"{spent:.2f} s"]


def run(quick):
    n, k, count = (100, 6, 2) if quick else (2000, 15, 12)
    header = ["Playlist", "Below the optimum", "Calls", "Time", "HiGHS's time"]
    yield Table(f"{k} of {n:,} tracks, by default", header, [row(s, n, k) for s in range(count)])
