"""A budget as a user states it, before the suite is known."""

import math
from typing import Literal, NamedTuple

from seqmax._suite.read import Suite


class Allowance(NamedTuple):
    amount: float
    unit: Literal["", "s", "%"] = ""
    """Without one, the amount is in seconds, or in tests if there is no report."""

    def limit_for(self, suite: Suite) -> float:
        if self.unit == "s" and suite.report is None:
            raise ValueError("`budget=` is in seconds, so it needs the durations of `junit=`")
        return self.out_of(suite.total_duration)

    def out_of(self, total: float) -> float:
        return self.amount * (total / 100 if self.unit == "%" else 1)


def parse_allowance(text: str) -> Allowance:
    """Reads "30", "30s" or "10%". The caller adds the argument's name to an error."""
    unit: Literal["", "s", "%"] = "%" if text.endswith("%") else "s" if text.endswith("s") else ""
    try:
        if 0 <= (amount := float(text.removesuffix(unit))) < math.inf:
            return Allowance(amount, unit)
    except ValueError:
        pass
    raise ValueError(f"expected seconds, or a share such as 10%, not {text!r}")
