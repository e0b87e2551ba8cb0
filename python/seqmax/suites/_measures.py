"""The lines and the time of some tests, which go by their indices."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax._suite.read import Suite
from seqmax._validation import Floats


def groups_of(suite: Suite, test: int) -> NDArray[Any]:
    return suite.covers.indices[suite.covers.indptr[test] : suite.covers.indptr[test + 1]]


def new_lines(suite: Suite, tests: Sequence[int]) -> Floats:
    """The lines that each test is the first to run."""
    open_sizes, gains = suite.sizes.copy(), np.zeros(len(tests))
    for position, test in enumerate(tests):
        gains[position] = open_sizes[groups_of(suite, test)].sum()
        open_sizes[groups_of(suite, test)] = 0
    return gains


def covered_lines(suite: Suite, tests: Sequence[int]) -> int:
    return int(new_lines(suite, tests).sum())


def duration(suite: Suite, tests: Sequence[int]) -> float:
    return math.fsum(suite.durations[list(tests)])


def run_counts(suite: Suite, tests: Sequence[int]) -> NDArray[np.int64]:
    """By group of lines, how many of the tests run it."""
    counts = np.zeros(len(suite.sizes), dtype=np.int64)
    for test in tests:
        counts[groups_of(suite, test)] += 1
    return counts
