"""Functions of sequences: the built-in ones, which run natively, and `Callback` for your own."""

from seqmax.objectives._base import Objective
from seqmax.objectives._callback import Callback
from seqmax.objectives._cascade import Cascade, Recommender, SearchTracking
from seqmax.objectives._coverage import Coverage
from seqmax.objectives._facility_location import FacilityLocation
from seqmax.objectives._features import Features
from seqmax.objectives._graph import Graph
from seqmax.objectives._hypergraph import Hypergraph
from seqmax.objectives._information_gain import InformationGain
from seqmax.objectives._mmr import MMR
from seqmax.objectives._relevance import Relevance
from seqmax.objectives._tasks import Tasks
from seqmax.objectives._transitions import Transitions

__all__ = [
    "MMR",
    "Callback",
    "Cascade",
    "Coverage",
    "FacilityLocation",
    "Features",
    "Graph",
    "Hypergraph",
    "InformationGain",
    "Objective",
    "Recommender",
    "Relevance",
    "SearchTracking",
    "Tasks",
    "Transitions",
]
