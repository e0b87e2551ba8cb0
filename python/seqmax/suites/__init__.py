"""Choose the tests of a pytest run that cover the most lines in the time."""

from seqmax.suites._select import select

__all__ = ["select"]
