"""Choose items one at a time, where each has an outcome that the next choice may depend on."""

from seqmax.adaptive._identify import identify
from seqmax.adaptive._maximize import maximize
from seqmax.adaptive._models import Independent, Scenarios
from seqmax.adaptive._policy import Evaluation, Policy
from seqmax.adaptive._sequence_greedy import sequence_greedy

__all__ = [
    "Evaluation",
    "Independent",
    "Policy",
    "Scenarios",
    "identify",
    "maximize",
    "sequence_greedy",
]
