"""Compiles and calls the C files of this folder."""

import ctypes
import functools
import subprocess
import tempfile
from pathlib import Path

import numpy as np


@functools.cache
def compiled(name):
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(__file__).with_name(name), f"{folder}/{name}.so"
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", target, "-lm"], check=True)
        return ctypes.CDLL(target)


def call(file, name, *arguments):
    """A function that returns a double. Arrays are passed as pointers, and None as a null one."""
    function = getattr(compiled(file), name)
    function.restype = ctypes.c_double
    forms = {np.ndarray: lambda array: array.ctypes, float: ctypes.c_double}
    return function(*(forms.get(type(each), lambda same: same)(each) for each in arguments))
