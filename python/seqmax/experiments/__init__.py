"""Compare solvers on shared random instances, on local cores or a cluster, with resuming."""

from seqmax.experiments._frames import load
from seqmax.experiments._runner import run
from seqmax.experiments._study import Solver, Study
from seqmax.experiments._summary import summarize
from seqmax.experiments._tables import to_latex, to_markdown

__all__ = ["Solver", "Study", "load", "run", "summarize", "to_latex", "to_markdown"]
