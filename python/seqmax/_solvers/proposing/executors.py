"""Where a function's calls run: on this thread, on threads of ours, or on the user's executor."""

import contextlib
import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from seqmax import _native
from seqmax._problem import Problem
from seqmax._solvers.call_log import CallLog
from seqmax._solvers.proposing.search import Indices
from seqmax.objectives import Objective
from seqmax.objectives._base import Internals

if TYPE_CHECKING:
    from distributed import Client

ExecutorLike: TypeAlias = "Executor | Client | None"


class Answer(NamedTuple):
    value: float
    log: CallLog


class Workers(NamedTuple):
    submit: Callable[[Indices], Future[Answer]]
    size: int
    # Whether answers are taken in the order asked, so that a seed replays the run.
    keeps_order: bool


def _portable(error: BaseException, caller: int) -> BaseException:
    """An exception that cannot be unpickled would break a whole pool of processes."""
    try:
        if os.getpid() != caller:
            pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error


def _call(objective: Objective, indices: Indices, caller: int) -> Answer:
    native = Internals(objective).native()
    native.open_logs()
    values, error = _native.Scorer(native).score(np.array([indices], dtype=np.int32))
    log = CallLog.close(native)
    # A traceback holds this frame, and a cycle through a native object is never freed.
    del native
    if error is not None:
        raise _portable(error, caller)
    if log.first_error is not None:
        log.first_error = _portable(log.first_error, caller)
    return Answer(float(values[0]), log)


class _ByValue:
    """Arrives in another process as an objective that plain pickle refuses, such as a lambda."""

    def __init__(self, objective: Objective) -> None:
        import cloudpickle  # type: ignore[import-untyped]

        self._data = cloudpickle.dumps(objective)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._data,)


def _sendable(objective: Objective, executor: Executor) -> Any:
    # Imported here, as it loads all of multiprocessing.
    from concurrent.futures import ProcessPoolExecutor

    if not isinstance(executor, ProcessPoolExecutor):
        return objective
    with contextlib.suppress(pickle.PicklingError, AttributeError, TypeError, ValueError):
        pickle.dumps(objective)
        return objective
    try:
        return _ByValue(objective)
    except Exception as error:
        raise TypeError(f"executor cannot send the function to its processes: {error}") from error


def checked_executor(executor: ExecutorLike, problem: Problem) -> Executor | None:
    if executor is None:
        return None
    if not problem.internals.runs_user_code:
        raise ValueError(
            "executor is for your own function: for a built-in objective, give workers alone"
        )
    if hasattr(executor, "get_executor"):
        # Unless told otherwise, Dask would answer a second call on a sequence with the first.
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r}"
        )
    return executor


@contextlib.contextmanager
def workers_for(objective: Objective, executor: Executor | None, size: int) -> Iterator[Workers]:
    caller = os.getpid()

    def at_once(indices: Indices) -> Future[Answer]:
        future = Future[Answer]()
        future.set_result(_call(objective, indices, caller))
        return future

    if executor is None and size == 1:
        yield Workers(at_once, size, keeps_order=True)
        return
    pool = executor or ThreadPoolExecutor(size)
    sent = _sendable(objective, pool)
    try:
        yield Workers(lambda row: pool.submit(_call, sent, row, caller), size, executor is None)
    finally:
        if executor is None:
            pool.shutdown(wait=False)
