"""The solvers, for tests that hold for all of them."""

import functools

import pytest

import seqmax

SEEDED = {
    "maximize": functools.partial(seqmax.maximize, seed=0),
    "gsemo": functools.partial(seqmax.gsemo, seed=0),
}
FOR_FUNCTIONS = SEEDED | {
    name: getattr(seqmax, name) for name in ("greedy", "generalized_greedy", "exhaustive")
}
ALL = FOR_FUNCTIONS | {
    name: getattr(seqmax, name) for name in ("exact", "omega", "sequence_greedy")
}


def each(solvers):
    """Runs a test with each of these as `solve`."""
    return pytest.mark.parametrize("solve", solvers.values(), ids=solvers)
