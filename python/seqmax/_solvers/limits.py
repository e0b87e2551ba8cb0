"""The clock of a run, and what an exception takes with it when it ends one."""

import contextlib
import functools
import time
from collections.abc import Callable
from typing import ParamSpec

from seqmax import _validation
from seqmax._result import Result, StopReason
from seqmax._units import plain_amounts

_P = ParamSpec("_P")


class Clock:
    """Counts from when it is made, which is the first thing that a solver does."""

    def __init__(self, time_limit: float | None) -> None:
        self._started = time.perf_counter()
        self.limit = None
        if time_limit is not None:
            self.limit = _validation.number(
                "time_limit", plain_amounts("time_limit", time_limit)[0], low=0
            )

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def remaining(self) -> float | None:
        return None if self.limit is None else self.limit - self.elapsed()

    def fraction(self) -> float:
        return self.elapsed() / self.limit if self.limit else 0.0


def reason_for(error: BaseException) -> StopReason:
    return StopReason.INTERRUPTED if isinstance(error, KeyboardInterrupt) else StopReason.ERROR


def attach(error: BaseException, result: Result | None) -> None:
    # An exception that refuses attributes must still reach the caller as it is.
    with contextlib.suppress(AttributeError):
        error.partial_result = result  # type: ignore[attr-defined]


def interruptible(solver: Callable[_P, Result]) -> Callable[_P, Result]:
    """Gives an interrupt during set-up a `partial_result` too: None."""

    @functools.wraps(solver)
    def run(*args: _P.args, **kwargs: _P.kwargs) -> Result:
        try:
            return solver(*args, **kwargs)
        except KeyboardInterrupt as interrupt:
            attach(interrupt, getattr(interrupt, "partial_result", None))
            raise

    return run
