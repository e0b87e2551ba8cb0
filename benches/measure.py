"""Wall time and peak memory."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def timed(function, *args, **options):
    """What the call returns, and its seconds."""
    start = time.perf_counter()
    outcome = function(*args, **options)
    return outcome, time.perf_counter() - start


def in_child(function, *args):
    """Make the call in a fresh interpreter, where `peak_megabytes` counts nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def peak_megabytes():
    """The most resident memory that this process has had, the interpreter included."""
    if sys.platform == "linux":
        # Here ru_maxrss starts at the parent's size.
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
