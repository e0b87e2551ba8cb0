"""What a run on the user's own function owes them at its end, about failures and about noise."""

import dataclasses
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from seqmax import _native
from seqmax._problem import Problem
from seqmax._result import Result, StopReason
from seqmax._solvers.limits import attach, reason_for
from seqmax._warning import warn
from seqmax._wording import counted

# With ten, the true value lies within two standard errors of their mean in 92% of runs.
LEAST_FRESH_CALLS = 10


@dataclass
class CallLog:
    failures: int = 0
    first_error: BaseException | None = None
    has_succeeded: bool = False
    # Two values that one sequence had.
    change: tuple[float, float] | None = None

    @classmethod
    def close(cls, native: _native.Objective) -> Self:
        """That of all the callbacks in an objective whose logs are open."""
        log, each = cls(), [cls(*entry) for entry in native.close_logs()]
        for other in each:
            log.add(other)
        log.has_succeeded = all(other.has_succeeded for other in each)
        return log

    def add(self, other: "CallLog") -> None:
        # What the empty sequence raised is no failure, and gives way to one.
        if self.first_error is None or (other.failures and not self.failures):
            self.first_error = other.first_error
        self.failures += other.failures
        self.has_succeeded |= other.has_succeeded
        self.change = self.change or other.change

    def settle(self, result: Result | None, error: BaseException | None) -> Result:
        """Raise the `error` that ended the run, or return its result and warn of what is amiss."""
        has_value = result is not None and result.value > -math.inf
        if self.first_error is not None and not self.has_succeeded and not has_value:
            result, error = None, self.first_error if error is None else error
        if result is not None and self.change is not None:
            result = _without_proof(result)
        if error is not None:
            attach(error, result)
            raise error
        if self.failures:
            calls = counted(self.failures, "call")
            warn(f"skipped {calls} that failed; the first error was {self.first_error!r}")
        if self.change is not None:
            warn(
                "the function gave {!r} and then {!r} for one sequence, so the value may be a "
                "lucky draw and nothing is proved: give Callback noisy=True".format(*self.change)
            )
        assert result is not None
        return result


def _without_proof(result: Result) -> Result:
    is_optimal = result.stop_reason == StopReason.OPTIMAL
    reason = StopReason.EXHAUSTED if is_optimal else result.stop_reason
    return dataclasses.replace(result, upper_bound=None, stop_reason=reason)


def with_fresh_values(result: Result, values: Sequence[float]) -> Result:
    """A noisy result, valued by calls that had no say in the choice of its sequence."""
    if not (values := [value for value in values if value > -math.inf]):
        return result
    error = statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
    mean = statistics.mean(values)
    front = ((result.sequence, mean),)
    return dataclasses.replace(result, value=mean, standard_error=error, front=front)


def conclude(
    problem: Problem,
    native: _native.Objective,
    result: Result | None,
    error: BaseException | None,
    max_evaluations: int | None = None,
) -> Result:
    """End a run on an objective whose logs are open. A value in doubt is asked for again."""
    is_noisy, values = problem.internals.is_noisy, []
    if result is not None and not problem.internals.is_cached:
        count = LEAST_FRESH_CALLS if is_noisy else int(result.optimal)
        try:
            for _ in range(count if error is None and result.evaluations != max_evaluations else 0):
                values.append(native.value(result.indices))
        except BaseException as raised:
            result, error = dataclasses.replace(result, stop_reason=reason_for(raised)), raised
        result = dataclasses.replace(result, evaluations=result.evaluations + len(values))
        if is_noisy:
            result = with_fresh_values(_without_proof(result), values)
    log = CallLog.close(native)
    # A traceback holds this frame, and a cycle through a native object is never freed.
    del native
    if is_noisy:
        log.change = None
    elif result is not None and values and not math.isclose(values[0], result.value):
        log.change = (result.value, values[0])
    return log.settle(result, error)
