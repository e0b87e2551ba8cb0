"""Runs on a `concurrent.futures` executor, which a Dask cluster also provides."""

import itertools
import queue
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future

from seqmax._extras import require
from seqmax.experiments._job import Job, perform
from seqmax.experiments._record import Record
from seqmax.experiments._study import Study

_IN_FLIGHT = 256


def on_executor(
    studies: Mapping[str, Study], jobs: Sequence[Job], executor: Executor, workers: int = 1
) -> Generator[Record]:
    # A future answers only once, so each run is its own task and can be stored as it ends.
    runs = (job._replace(solvers=(solver,)) for job in jobs for solver in job.solvers)
    limit = max(_IN_FLIGHT, 4 * workers)
    pending: dict[Future[Record], Job] = {}
    finished: queue.SimpleQueue[Future[Record]] = queue.SimpleQueue()
    try:
        while True:
            for job in itertools.islice(runs, limit - len(pending)):
                future = executor.submit(_perform_one, studies[job.study], job)
                pending[future] = job
                future.add_done_callback(finished.put)
            if not pending:
                return
            future = finished.get()
            yield _outcome(future, pending.pop(future))
    finally:
        for future in pending:
            future.cancel()


def on_cluster(
    studies: Mapping[str, Study], jobs: Sequence[Job], address: str
) -> Generator[Record]:
    distributed = require("distributed", "cluster")
    with distributed.Client(address, set_as_default=False) as client:
        threads = sum(client.nthreads().values())
        yield from on_executor(studies, jobs, client.get_executor(pure=False), threads)


def _perform_one(study: Study, job: Job) -> Record:
    return next(perform(study, job))


def _outcome(future: Future[Record], job: Job) -> Record:
    try:
        return future.result()
    except (BrokenExecutor, CancelledError) as error:
        raise OSError(f"the executor stopped before the runs were done: {error!r}") from error
    except Exception as error:
        return job.failure(job.solvers[0], error)
