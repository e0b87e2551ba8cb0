"""The solvers, for callers that are given one's name."""

from collections.abc import Callable

from seqmax._result import Result
from seqmax._solvers.exhaustive import exhaustive
from seqmax._solvers.greedy import generalized_greedy, greedy
from seqmax._solvers.gsemo import gsemo
from seqmax._solvers.maximize import exact, maximize
from seqmax._solvers.omega import omega
from seqmax._solvers.sequence_greedy import sequence_greedy

SOLVERS: dict[str, Callable[..., Result]] = {
    "maximize": maximize,
    "gsemo": gsemo,
    "exact": exact,
    "greedy": greedy,
    "generalized_greedy": generalized_greedy,
    "omega": omega,
    "sequence_greedy": sequence_greedy,
    "exhaustive": exhaustive,
}
