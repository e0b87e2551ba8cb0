"""Runs on a `concurrent.futures` executor, which a Dask cluster also provides.

An executor has no way to give something to each of its workers once. So a run is sent without its
study, which may be large. A worker that lacks the study says so, gets it, and keeps it.
"""

import itertools
import os
import queue
import uuid
from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import NamedTuple

from seqmax._extras import require
from seqmax.experiments._job import Job, perform
from seqmax.experiments._record import Record
from seqmax.experiments._study import Study
from seqmax.experiments._waiting import next_in

_IN_FLIGHT = 256
# A worker is not told when a call ends, so it keeps the studies of this many.
_KEPT_CALLS = 3

_PROCESS = uuid.uuid4().hex
_studies_by_call: dict[str, dict[str, Study]] = {}


class _Lack(NamedTuple):
    """A worker's answer if it does not have the study."""

    worker: str
    study: str


def on_executor(
    studies: Mapping[str, Study], jobs: Sequence[Job], executor: Executor, workers: int = 1
) -> Generator[Record]:
    # A future answers only once, so each run is its own task and can be stored as it ends.
    runs = (job._replace(solvers=(solver,)) for job in jobs for solver in job.solvers)
    limit, call = max(_IN_FLIGHT, 4 * workers), uuid.uuid4().hex
    pending: dict[Future[Record | _Lack], tuple[Job, _Lack | None]] = {}
    finished: queue.SimpleQueue[Future[Record | _Lack]] = queue.SimpleQueue()
    refusals = Counter[_Lack]()

    def submit(job: Job, mended: _Lack | None) -> None:
        future = executor.submit(_perform_one, call, job, studies[job.study] if mended else None)
        pending[future] = job, mended
        future.add_done_callback(finished.put)

    _studies_by_call[call] = dict(studies)  # For threads, and processes that are forked.
    try:
        while True:
            for job in itertools.islice(runs, limit - len(pending)):
                submit(job, None)
            if not pending:
                return
            future = next_in(finished)
            job, mended = pending.pop(future)
            if mended:
                del refusals[mended]
            if isinstance(outcome := _outcome(future, job), _Lack):
                # After a whole queue of refusals, the copy must have gone to another worker.
                submit(job, None if refusals[outcome] % limit else outcome)
                refusals[outcome] += 1
            else:
                yield outcome
    finally:
        _studies_by_call.pop(call, None)
        for future in pending:
            future.cancel()


def on_cluster(
    studies: Mapping[str, Study], jobs: Sequence[Job], address: str
) -> Generator[Record]:
    distributed = require("distributed", "cluster")
    with distributed.Client(address, set_as_default=False) as client:
        threads = sum(client.nthreads().values())
        yield from on_executor(studies, jobs, client.get_executor(pure=False), threads)


def _perform_one(call: str, job: Job, study: Study | None) -> Record | _Lack:
    if study is not None:
        _studies_by_call.setdefault(call, {})[job.study] = study
        for old in list(_studies_by_call)[:-_KEPT_CALLS]:
            _studies_by_call.pop(old, None)
    elif (study := _studies_by_call.get(call, {}).get(job.study)) is None:
        return _Lack(f"{_PROCESS} {os.getpid()}", job.study)
    return next(perform(study, job))


def _outcome(future: Future[Record | _Lack], job: Job) -> Record | _Lack:
    try:
        return future.result()
    except (BrokenExecutor, CancelledError) as error:
        raise OSError(f"the executor stopped before the runs were done: {error!r}") from error
    except Exception as error:
        return job.failure(job.solvers[0], error)
