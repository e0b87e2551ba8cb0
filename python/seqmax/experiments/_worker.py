"""The program of a local worker process: pickled jobs in, pickled records out."""

import os
import pickle
import queue
import threading
from typing import Any, BinaryIO

from seqmax.experiments._job import perform


def serve() -> None:
    # Keep the two pipes away from whatever a user's function reads or prints.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()

    def reply(message: object) -> None:
        try:
            replies.write(pickle.dumps(message))
            replies.flush()
        except BrokenPipeError:
            os._exit(0)

    try:
        studies = pickle.loads(inbox.get())
    except Exception as error:
        reply(f"{type(error).__name__}: {error}")
        return
    reply(None)
    while True:
        job = inbox.get()
        for record in perform(studies[job.study], job):
            reply(record)


def _listen(requests: BinaryIO, inbox: queue.SimpleQueue[Any]) -> None:
    """The pipe closes when the parent ends, even by kill -9; this process then ends mid-run."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)
