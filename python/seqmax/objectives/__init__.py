"""Functions of sequences: the built-in ones, which run natively, and `Callback` for your own."""

from seqmax.objectives._base import Objective
from seqmax.objectives._callback import Callback
from seqmax.objectives._cascade import Cascade, Recommender, SearchTracking
from seqmax.objectives._coverage import Coverage
from seqmax.objectives._graph import Graph
from seqmax.objectives._information_gain import InformationGain
from seqmax.objectives._tasks import Tasks

__all__ = [
    "Callback",
    "Cascade",
    "Coverage",
    "Graph",
    "InformationGain",
    "Objective",
    "Recommender",
    "SearchTracking",
    "Tasks",
]
