"""Made-up playlists, and their optima by general solvers."""

import itertools
from types import SimpleNamespace

import numpy as np
from scipy import optimize, sparse

from seqmax.constraints import At, Before, Budget, Include, Quota

# The tracks that the order rules name.
FIRST, SECOND, LAST = 0, 1, 2


def make(seed, n, k):
    rng = np.random.default_rng(seed)
    seconds, artist = rng.integers(120, 421, n), rng.integers(n // 20, size=n)
    # Every other playlist is harder: its listener likes long tracks, and some artists throughout.
    leaning = seed % 2 * (seconds / 420 + rng.random(n // 20)[artist])
    liking, limit = rng.random(n) + leaning, k * [200, 240, 170][seed % 3]
    return SimpleNamespace(
        liking=liking,
        seconds=seconds,
        artist=artist,
        limit=limit,
        tempo=rng.integers(70, 171, n),
        discount=[0.9, 0.97, 1][seed // 2 % 3] ** np.arange(k),
        constraints=[
            Budget(seconds, limit),
            Quota(artist, at_most=2),
            Include([FIRST, SECOND]),
            Before(FIRST, SECOND),
            At(LAST, -1),
        ],
    )


def optimum(tracks):
    """By HiGHS, on a model with a variable for each track at each position."""
    liking, seconds, artist, k = tracks.liking, tracks.seconds, tracks.artist, len(tracks.discount)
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
        rows(seconds[kept][None], everywhere, 0, tracks.limit),
        rows(by_artist, everywhere, 0, 2),
        rows(eye[[SECOND]] - eye[[FIRST]], steps, 1, k),
        optimize.LinearConstraint(sparse.kron(eye[[LAST]], positions) + following, 0, 1),
    ]
    gains = np.outer(liking[kept], tracks.discount).ravel()
    solved = optimize.milp(
        -gains, integrality=1, bounds=(0, 1), constraints=constraints, options={"mip_rel_gap": 0}
    )
    assert solved.status == 0
    return -solved.fun


def by_cp_sat(tracks, penalty, seconds):
    """The best full playlist that CP-SAT finds, when a change of tempo costs `penalty` a beat."""
    from ortools.sat.python import cp_model

    model, n, k = cp_model.CpModel(), len(tracks.liking), len(tracks.discount)
    placed = np.array([[model.new_bool_var("") for _ in range(k)] for _ in range(n)])

    def total(variables, weights):
        return cp_model.LinearExpr.weighted_sum(list(variables), np.asarray(weights).tolist())

    tempos, jumps = ([model.new_int_var(0, 200, "") for _ in range(m)] for m in (k, k - 1))
    for column, tempo in zip(placed.T, tempos, strict=True):
        model.add_exactly_one(column)
        model.add(tempo == total(column, tracks.tempo))
    for jump, (earlier, later) in zip(jumps, itertools.pairwise(tempos), strict=True):
        model.add_abs_equality(jump, later - earlier)
    for track, row in enumerate(placed):
        (model.add_exactly_one if track <= LAST else model.add_at_most_one)(row)
    for artist in np.unique(tracks.artist):
        model.add(cp_model.LinearExpr.sum(list(placed[tracks.artist == artist].flat)) <= 2)
    model.add(total(placed.flat, tracks.seconds.repeat(k)) <= tracks.limit)
    model.add(total(placed[FIRST], range(k)) < total(placed[SECOND], range(k)))
    model.add(placed[LAST, -1] == 1)
    gains = np.outer(tracks.liking, tracks.discount).ravel()
    model.maximize(total(placed.flat, gains) - penalty * sum(jumps))
    solver = cp_model.CpSolver()
    # With its presolve, or with fewer subsolvers, it finds no playlist in the first seconds.
    solver.parameters.cp_model_presolve, solver.parameters.num_workers = False, 8
    solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
    solver.parameters.max_time_in_seconds = seconds
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None
