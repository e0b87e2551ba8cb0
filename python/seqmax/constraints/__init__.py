"""Rules that an answer must obey. Pass a list of them to a solver as `constraints=`.

They cover the whole sequence, the prefix included, and a repeated item counts each time.
"""

from seqmax.constraints._base import Constraint
from seqmax.constraints._budget import Budget
from seqmax.constraints._groups import Quota, Spacing
from seqmax.constraints._order import At, Before, Requires
from seqmax.constraints._presence import Include, MinLength
from seqmax.constraints._travel import Travel

__all__ = [
    "At",
    "Before",
    "Budget",
    "Constraint",
    "Include",
    "MinLength",
    "Quota",
    "Requires",
    "Spacing",
    "Travel",
]
