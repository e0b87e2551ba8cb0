"""Local worker processes.

loky and `ProcessPoolExecutor` are not used. In both, one worker's crash fails the runs of all,
workers outlive a parent that is killed, and a job reports only once, not after each of its runs.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Mapping, Sequence
from typing import IO, Any, cast

from seqmax.experiments._job import Job
from seqmax.experiments._record import Record
from seqmax.experiments._study import Study
from seqmax.experiments._waiting import next_in

# Ctrl-C is the parent's to handle, also while a worker is still importing.
_PROGRAM = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    "from seqmax.experiments._worker import serve; serve()"
)
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_READY, _ENDED = None, ...
_Inbox = queue.SimpleQueue[tuple["_Worker", Any]]


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    """A process, the runs it still owes, and a thread that forwards what it says."""

    def __init__(self, inbox: _Inbox) -> None:
        path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **dict.fromkeys(_THREAD_LIMITS, "1"), "PYTHONPATH": path},
        )
        self.requests = cast(IO[bytes], self.process.stdin)
        self.ready = False
        self.job: Job | None = None
        threading.Thread(target=self._forward, args=(inbox,), daemon=True).start()

    def _forward(self, inbox: _Inbox) -> None:
        with cast(IO[bytes], self.process.stdout) as replies, contextlib.suppress(Exception):
            while True:
                inbox.put((self, pickle.load(replies)))
        inbox.put((self, _ENDED))

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # a dead worker is noticed by its thread
            self.requests.write(pickle.dumps(message))
            self.requests.flush()

    def stop(self) -> int:
        with contextlib.suppress(OSError):
            self.requests.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            return self.process.wait(0.05)
        self.process.kill()
        return self.process.wait()


def on_local_cores(
    studies: Mapping[str, Study], jobs: Sequence[Job], count: int
) -> Generator[Record]:
    payload, waiting = _pickled(studies), deque(jobs)
    owed = sum(len(job.solvers) for job in jobs)
    inbox: _Inbox = queue.SimpleQueue()
    workers: list[_Worker] = []

    def start(number: int) -> None:
        workers.extend(_Worker(inbox) for _ in range(number))
        for worker in workers[-number:]:
            worker.send(payload)

    try:
        start(min(count, len(jobs)))
        while owed:
            worker, message = next_in(inbox)
            if not worker.ready:
                if message is not _READY:
                    cause = f"exit code {worker.stop()}" if message is _ENDED else message
                    raise OSError(f"a worker could not load the studies ({cause}); try workers=1")
                worker.ready = True
                message = None
            elif message is _ENDED:
                code, job = worker.stop(), worker.job
                workers.remove(worker)
                if job is not None:
                    if job.solvers[1:]:
                        waiting.appendleft(job._replace(solvers=job.solvers[1:]))
                    owed -= 1
                    yield job.failure(job.solvers[0], f"the worker died with exit code {code}")
                if waiting:
                    start(1)
                continue
            elif worker.job is not None:
                rest = worker.job.solvers[1:]
                worker.job = worker.job._replace(solvers=rest) if rest else None
            if worker.job is None and waiting:
                worker.job = waiting.popleft()
                worker.send(worker.job)
            if message is not None:
                owed -= 1
                yield message
    finally:
        for worker in workers:
            worker.process.kill()
        for worker in workers:
            worker.stop()


def _pickled(studies: Mapping[str, Study]) -> bytes:
    import cloudpickle  # type: ignore[import-untyped]

    try:
        return cast(bytes, cloudpickle.dumps(studies))
    except Exception as error:
        raise TypeError(
            f"the studies cannot be copied to worker processes ({error}); use workers=1"
        ) from error
