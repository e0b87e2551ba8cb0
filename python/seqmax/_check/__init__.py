"""Tests an objective for monotonicity and submodularity, and says what follows."""

from seqmax._check.report import CheckReport, Counterexample, Curvature, Guarantee, Verdict
from seqmax._check.run import check

__all__ = ["CheckReport", "Counterexample", "Curvature", "Guarantee", "Verdict", "check"]
