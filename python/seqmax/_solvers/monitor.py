"""Follows a run for the user: with a progress bar, and with a warning if it will be long."""

import math

from seqmax._progress import Progress
from seqmax._solvers.options import Options
from seqmax._warning import warn

_LONG_SECONDS = 60
# The time of a call is measured over at least this long. That outlasts the search's own slow start.
_WINDOW_SECONDS = 0.25


def _duration(seconds: float) -> str:
    units = (("days", 86_400), ("hours", 3600), ("minutes", 60), ("seconds", 1))
    name, size = next(unit for unit in units if seconds >= 2 * unit[1])
    return f"{seconds / size:,.0f} {name}"


class Monitor:
    def __init__(self, options: Options) -> None:
        self._options, self._bar = options, Progress(options.solver, options.progress)
        is_default_run = options.solver == "maximize" and not options.has_limits
        self._forecasts = is_default_run and options.problem.internals.runs_user_code
        self.is_needed = self._bar.enabled or self._forecasts
        # The time, the calls and the share that was done when the window began.
        self._window: tuple[float, int, float] | None = None
        # The time of a call in the window before.
        self._last_pace = 0.0

    def update(self, fraction: float, best: float | None, calls: int) -> None:
        of_calls = calls / (self._options.max_evaluations or math.inf)
        self._bar.update(max(fraction, of_calls), best, calls)
        if self._forecasts:
            self._forecast(calls, fraction)

    def close(self) -> None:
        self._bar.close()

    def _forecast(self, calls: int, fraction: float) -> None:
        now, problem = self._options.clock.elapsed(), self._options.problem
        began, old_calls, old_fraction = self._window = self._window or (now, calls, fraction)
        if calls == old_calls or fraction <= old_fraction or now - began < _WINDOW_SECONDS:
            return
        self._window = (now, calls, fraction)
        # The quicker of two windows counts, as a function's first call may have much to load.
        latest = (now - began) / (calls - old_calls)
        pace, self._last_pace = min(latest, self._last_pace), latest
        planned = calls + (1 - fraction) * (calls - old_calls) / (fraction - old_fraction)
        count, exponent = problem.feasible.count_sequences()
        if not exponent and problem.internals.is_cached:
            planned = min(planned, count)
        if (seconds := now + pace * (planned - calls)) > _LONG_SECONDS:
            self._forecasts = False
            warn(
                f"at {pace:.2g} s a call, this run will take about {_duration(seconds)} for its "
                f"{float(f'{planned:.2g}'):,.0f} calls: set max_evaluations or time_limit"
            )
