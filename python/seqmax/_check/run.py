"""The entry point: checks the arguments and puts the report together."""

import numpy as np

from seqmax import _validation
from seqmax._check.curvature import curvature
from seqmax._check.guarantee import guarantee, no_guarantee
from seqmax._check.report import CheckReport
from seqmax._check.search import Search
from seqmax._check.space import Space
from seqmax._labels import Items
from seqmax._problem import ObjectiveLike, Problem
from seqmax._solvers.gsemo import paper_iterations
from seqmax._solvers.options import Seed, choose_seed
from seqmax.objectives import Callback, Graph, Objective
from seqmax.objectives._base import Internals


def check(
    objective: ObjectiveLike,
    k: int,
    *,
    items: Items = None,
    seed: Seed = 0,
    max_length: int | None = None,
    max_listed: int = 50_000,
    samples: int = 2_000,
    tolerance: float = 1e-10,
) -> CheckReport:
    """Test for each kind of monotonicity and submodularity, and name the guarantee that follows.

    No sequence is scored twice. Beyond the listed ones, expect about 20 calls for each of the
    `samples`. Sequences are scored in the order given.

    Args:
        objective: Any objective, or a function of a tuple of labels. It must be deterministic.
        k: The length that you mean to solve for.
        items: With a bare function, the labels or their count. Such a function has no repeats.
        seed: For the sampling. The report's `seed` replays it.
        max_length: The longest sequence to score, and at least k. The default is 2k-1, which the
            proofs use. It drops to the objective's stages, and without repeats to the number of
            items.
        max_listed: All sequences are tried, length by length, while they number at most this. One
            of length l > 10 counts as (l/10)^3.
        samples: Random cases per property among the longer sequences.
        tolerance: A violation counts only above this share of the largest value compared. Raise it
            to about 1e-6 for a function that computes in float32.

    Returns:
        A verdict on each property, the curvature, and the guarantee.

    Raises:
        ValueError: If an argument is out of range, or the function returns NaN.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> report = seqmax.check(lambda items: len(items) ** 2, k=2, items=4)
        >>> report["prefix_monotone"].holds, report["prefix_submodular"].holds
        (True, False)
    """
    problem = Problem.of(objective, _validation.integer("k", k, low=1), items, None, None)
    objective, k = problem.objective, problem.k
    longest = _longest(problem, max_length)
    max_listed = _validation.count("max_listed", max_listed)
    samples = _validation.count("samples", samples, low=1)
    if _validation.number("tolerance", tolerance, low=0) >= 1:
        raise ValueError(f"tolerance must be below 1, not {tolerance:g}")
    seed = choose_seed(seed)

    space = Space(objective, tolerance)
    listed = space.listable_length(longest, max_listed)
    search = Search(space, listed, longest, samples, np.random.default_rng(seed))
    verdicts, sigma = search.verdicts(), curvature(search, k)
    iterations = paper_iterations(objective, k)
    if reason := _outside_the_proofs(objective, k, longest):
        follows = no_guarantee(reason, iterations)
    else:
        follows = guarantee(verdicts, sigma, iterations, space.value(()))
    return CheckReport(k, longest, verdicts, sigma, follows, seed, objective.repeats)


def _longest(problem: Problem, max_length: int | None) -> int:
    objective = problem.objective
    wanted = 2 * problem.k - 1 if max_length is None else max_length
    longest = _validation.integer("max_length", wanted, low=problem.k, high=2 * _validation.MAX_K)
    if not objective.repeats:
        longest = min(longest, len(objective.items))
    return min(longest, objective.stages or longest)


def _outside_the_proofs(objective: Objective, k: int, longest: int) -> str | None:
    if isinstance(objective, Graph) and objective.acyclic:
        return "the paper's proof for a DAG rests on a false lemma"
    if not objective.repeats:
        return "the proofs assume that items may repeat"
    if isinstance(objective, Callback) and Internals(objective).native().order == "imposed":
        return "with reorder, gsemo scores other sequences than those checked"
    if longest < 2 * k - 1:
        return f"the proofs use sequences up to length {2 * k - 1}"
    return None
