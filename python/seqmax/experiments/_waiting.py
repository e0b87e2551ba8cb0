"""Waiting for a queue in a way that Ctrl-C can end."""

import contextlib
import queue
from typing import TypeVar

_Message = TypeVar("_Message")
# On Windows a wait without a timeout is deaf to Ctrl-C.
_SECONDS = 0.1


def next_in(inbox: "queue.SimpleQueue[_Message]") -> _Message:
    while True:
        with contextlib.suppress(queue.Empty):
            return inbox.get(timeout=_SECONDS)
