"""How much memory there is. Linux grants more than that, and ends the process that uses it."""

import contextlib
import os
from pathlib import Path

# Any machine has this much, so smaller requests need not ask.
_SURE_BYTES = 1 << 28
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def holds(size: float) -> bool:
    """Whether the machine, and the container if there is one, has this many bytes."""
    if size <= _SURE_BYTES:
        return True
    limits = []
    # Windows has no such call, but refuses an allocation that does not fit.
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    return all(size <= limit for limit in limits)
