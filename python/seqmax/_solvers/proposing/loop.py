"""The loop of `maximize` for an executor or a noisy function. The proposer chooses every call."""

import concurrent.futures
import contextlib
import math
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future

from seqmax._result import Result, StopReason
from seqmax._solvers.call_log import LEAST_FRESH_CALLS, CallLog
from seqmax._solvers.limits import reason_for
from seqmax._solvers.monitor import Monitor
from seqmax._solvers.options import Options
from seqmax._solvers.proposing.call_file import Call, CallFile
from seqmax._solvers.proposing.executors import Answer, Workers, workers_for
from seqmax._solvers.proposing.search import Indices, Search

# The calls without a limit from the user: the fewest that `maximize` gives any function, times the
# effort. The model has little to go on with under a hundred.
_DEFAULT_CALLS = 4000
_FEWEST_DEFAULT_CALLS = 100
# One part in this many of a noisy run measures its answer afresh.
_FRESH_SHARE = 10
# A wait ends this often, to look at the clock and for Ctrl-C.
_WAIT_SECONDS = 0.05


def _fresh_calls(calls: float) -> float:
    """How many of a noisy run's calls to keep for its answer. The search keeps half at least."""
    return max(math.ceil(calls / _FRESH_SHARE), min(LEAST_FRESH_CALLS, calls // 2)) * (calls > 1)


class Loop:
    def __init__(
        self,
        options: Options,
        start: Sequence[int],
        initial: list[list[int]],
        effort: float,
        file: CallFile | None,
    ) -> None:
        problem = options.problem
        self._options, self._is_noisy = options, problem.internals.is_noisy
        self._file = file
        self._search = Search(problem, start, options.seed, self._file, is_warm=bool(initial))
        self._initial = [] if self._search.calls else initial
        self._earlier_calls = len(self._search.calls)
        default = max(round(_DEFAULT_CALLS * min(effort, 1e12)), _FEWEST_DEFAULT_CALLS)
        self._most_calls = options.max_evaluations or (math.inf if options.has_limits else default)
        self._monitor, self._log = Monitor(options), CallLog()
        # Each with its sequence, and whether it measures the answer afresh.
        self._running: dict[Future[Answer], tuple[Indices, bool]] = {}
        self._was_stopped = False

    def solve(self, executor: Executor | None, size: int) -> Result:
        options, search, error, answer = self._options, self._search, None, None
        pool = workers_for(options.problem.objective, executor, size)
        with contextlib.closing(self._monitor), pool as workers:
            try:
                reason = self._look_for_answer(workers)
                if self._is_noisy and search.best[1] > -math.inf:
                    answer = search.best
                    self._measure_afresh(workers, answer[0])
            except BaseException as raised:
                reason, error = reason_for(raised), raised
            self._keep_finished_calls()
        return self._log.settle(search.result(reason, answer) if search.calls else None, error)

    def _look_for_answer(self, workers: Workers) -> StopReason:
        most = self._most_calls
        if self._is_noisy and most < math.inf:
            most -= _fresh_calls(most)
        if reason := self._make_calls(workers, most, self._ask, self._reason_to_stop, False):
            return reason
        if len(self._search.calls) < most:
            return StopReason.EXHAUSTED
        return StopReason.MAX_EVALUATIONS if self._options.has_limits else StopReason.WORK_LIMIT

    def _measure_afresh(self, workers: Workers, answer: Indices) -> None:
        calls = self._search.calls
        searched = sum(not call.is_fresh for call in calls)
        wanted = max(LEAST_FRESH_CALLS, math.ceil(searched / (_FRESH_SHARE - 1)))
        wanted -= sum(call.is_fresh and call.indices == answer for call in calls)
        most = len(calls) + len(self._running) + wanted
        # Rounding must not leave the last call of a budget unspent.
        most_calls = self._most_calls if most + 1 >= self._most_calls else most
        self._make_calls(workers, most_calls, lambda: answer, self._reason_to_end, True)

    def _make_calls(
        self,
        workers: Workers,
        most: float,
        ask: Callable[[], Indices | None],
        reason_to_stop: Callable[[], StopReason | None],
        is_fresh: bool,
    ) -> StopReason | None:
        """Keep the workers busy until the run has `most` calls, or `ask` has no more."""
        search, running, clock = self._search, self._running, self._options.clock
        while not (reason := reason_to_stop()):
            while len(running) < min(workers.size, most - len(search.calls)):
                if (indices := ask()) is None:
                    break
                running[workers.submit(indices)] = (indices, is_fresh)
            if not running:
                break
            awaited = list(running)[: 1 if workers.keeps_order else None]
            concurrent.futures.wait(awaited, _WAIT_SECONDS, FIRST_COMPLETED)
            for future in awaited:
                if future.done() and self._take(future) and not self._was_stopped:
                    self._was_stopped = self._options.stops_at(search.snapshot())
            fraction = max(len(search.calls) / self._most_calls, clock.fraction())
            best = search.best[1] if search.best[1] > -math.inf else None
            self._monitor.update(fraction, best, len(search.calls))
        return reason

    def _ask(self) -> Indices | None:
        if self._initial:
            self._search.expect(indices := self._initial.pop())
        elif (asked := self._search.ask()) is None:
            return None
        else:
            indices = list(asked)
        problem, fixed = self._options.problem, len(self._options.problem.prefix)
        if problem.feasible.order != "free":
            indices[fixed:] = problem.internals.native().best_order(indices[fixed:])
        return tuple(indices)

    def _reason_to_stop(self) -> StopReason | None:
        options, search, clock = self._options, self._search, self._options.clock
        if options.target is not None and search.best[1] >= options.target:
            return StopReason.TARGET
        if self._was_stopped:
            return StopReason.ON_IMPROVE
        if not self._is_noisy or clock.limit is None:
            return self._reason_to_end()
        pace = clock.elapsed() / max(len(search.calls) - self._earlier_calls, 1)
        # The calls that are running now come before the fresh ones.
        needed = pace * (LEAST_FRESH_CALLS + 1 + len(self._running))
        return self._reason_to_end(min(max(clock.limit / _FRESH_SHARE, needed), clock.limit / 2))

    def _reason_to_end(self, seconds_kept: float = 0) -> StopReason | None:
        """A run makes one call, however little time there is."""
        left = self._options.clock.remaining()
        is_over = left is not None and left <= seconds_kept and self._search.calls
        return StopReason.TIME_LIMIT if is_over else None

    def _take(self, future: Future[Answer]) -> bool:
        """Tell the search of a finished call, and return whether its answer has improved."""
        indices, is_fresh = self._running.pop(future)
        try:
            value, log = future.result()
        except Exception as error:
            # Dask gives up on a call once it has killed several workers. The cluster lives on.
            is_skipped = self._options.problem.internals.skips_errors
            if not (is_skipped and type(error).__name__ == "KilledWorker"):
                raise
            value, log = -math.inf, CallLog(failures=1, first_error=error)
        self._log.add(log)
        failed = log.first_error is not None
        call = Call(indices, None if failed else value, self._search.seconds(), is_fresh)
        if self._file is not None:
            try:
                self._file.append(call, self._search.calls)
            except OSError as error:
                self._file.warn_unsaved(error)
        return self._search.tell(call)

    def _keep_finished_calls(self) -> None:
        """Give up the others. An error in one of these comes too late to matter."""
        for future in list(self._running):
            if not future.cancel() and future.done() and future.exception() is None:
                self._take(future)
