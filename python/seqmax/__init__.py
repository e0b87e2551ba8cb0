"""Pick the best sequence of at most k items when order changes the value."""

import importlib as _importlib
import typing as _typing

from seqmax import _native, constraints, objectives
from seqmax._check import CheckReport, check
from seqmax._problem import InfeasibleError
from seqmax._rerank import rerank
from seqmax._result import Improvement, Result, StopReason
from seqmax._solvers.exhaustive import exhaustive
from seqmax._solvers.greedy import generalized_greedy, greedy
from seqmax._solvers.gsemo import gsemo, paper_iterations
from seqmax._solvers.maximize import exact, maximize
from seqmax._solvers.omega import omega
from seqmax._solvers.proposing.optimizer import Optimizer
from seqmax._solvers.sequence_greedy import sequence_greedy

__version__: str = _native.VERSION
__all__ = [
    "CheckReport",
    "Improvement",
    "InfeasibleError",
    "Optimizer",
    "Result",
    "StopReason",
    "adaptive",
    "check",
    "constraints",
    "exact",
    "exhaustive",
    "experiments",
    "generalized_greedy",
    "generators",
    "greedy",
    "gsemo",
    "maximize",
    "objectives",
    "omega",
    "paper_iterations",
    "plot",
    "rerank",
    "sequence_greedy",
    "stats",
    "suites",
]

if _typing.TYPE_CHECKING:
    from seqmax import adaptive, experiments, generators, plot, stats, suites
else:

    def __getattr__(name: str) -> object:
        # These load on first use, since some need pandas, scipy or matplotlib.
        if name in ("adaptive", "experiments", "generators", "plot", "stats", "suites"):
            return _importlib.import_module(f"seqmax.{name}")
        raise AttributeError(f"module 'seqmax' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
