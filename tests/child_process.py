"""Runs Python code in a process of its own, which can import the tests' shared modules."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path


@contextlib.contextmanager
def started(code, *arguments, **environment):
    path = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.getenv("PYTHONPATH")]))
    with subprocess.Popen(
        [sys.executable, "-u", "-c", code, *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", **environment},
        stdout=subprocess.PIPE,
        text=True,
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def output(code, *arguments, **environment):
    with started(code, *arguments, **environment) as child:
        printed = child.communicate(timeout=300)[0]
    assert child.returncode == 0, printed
    return printed
