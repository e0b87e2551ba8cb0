"""The plain GSEMO loop (plain.c) and the six workloads that speed is measured on."""

import ctypes
import functools
import math
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seqmax import objectives

TASKS, CASCADE, GAIN, DAG_SUM, DAG_COVER = range(5)
NAMES = ("tasks", "information_gain", "recommender", "search_tracking", "dag_sum", "dag_coverage")

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_int32), ctypes.c_size_t)


class _Problem(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int) for name in ("kind", "n", "width")] + [
        (name, ctypes.c_void_p) for name in ("a", "b")
    ]


@functools.cache
def _compiled():
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(__file__).with_name("plain.c"), Path(folder, "plain.so")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", target, "-lm"], check=True)
        return target.read_bytes()


@dataclass
class Workload:
    """One instance; `a` and `b` are laid out as plain.c describes."""

    kind: int
    n: int
    k: int
    a: np.ndarray
    b: np.ndarray = field(default_factory=lambda: np.zeros(1))
    repeats: bool = True

    @property
    def is_dag(self):
        return self.kind >= DAG_SUM

    @property
    def budget(self):
        n, k = self.n, self.k
        return math.ceil(math.e * (4 * k * k * n * n if self.is_dag else 2 * k * k * (k + 1) * n))

    @functools.cached_property
    def library(self):
        """A copy of plain.c of this workload's own, so that workloads can run side by side."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "plain.so")
            path.write_bytes(_compiled())
            library = ctypes.CDLL(str(path))
        library.value.restype = library.gsemo.restype = ctypes.c_double
        problem = _Problem.in_dll(library, "bound_problem")
        problem.kind, problem.n, problem.width = self.kind, self.n, self.a.shape[-1]
        problem.a, problem.b = self.a.ctypes.data, self.b.ctypes.data
        library.problem = ctypes.byref(problem)
        return library

    def value(self, sequence):
        """The value of `sequence`; a DAG workload takes its items in the best order."""
        items = (ctypes.c_int * len(sequence))(*sequence)
        return self.library.value(self.library.problem, items, len(sequence))

    def gsemo(self, seed, iterations=None, max_length=None):
        """The value that the plain loop reaches."""
        steps = ctypes.c_long(self.budget if iterations is None else iterations)
        limit, library = max_length or 2 * self.k - 1, self.library
        seed = ctypes.c_uint64(seed)
        return library.gsemo(library.problem, self.k, limit, self.repeats, steps, seed)

    def objective(self):
        """The same instance as a built-in objective."""
        if self.kind == TASKS:
            return objectives.Tasks(self.a)
        if self.kind == CASCADE:
            return objectives.Cascade(self.b, self.a, repeats=self.repeats)
        if self.kind == GAIN:
            matrices = np.array([np.diag(np.sqrt([share, 1 - share])) for share in self.a])
            return objectives.InformationGain(matrices, np.diag(self.b[:2]), self.b[2:])
        return objectives.Graph(self.a, combine="sum" if self.kind == DAG_SUM else "coverage")

    def black_box(self):
        """The same instance as a compiled callback, of which seqmax knows nothing."""
        function = _CALLBACK(("bound_value", self.library))
        function.workload = self  # keeps the arrays alive
        return objectives.Callback(function, self.n, repeats=self.repeats)


def tasks(rng, n=500, k=20):
    return Workload(TASKS, n, k, rng.random((2 * k - 1, n, 50)) * 0.2)


def information_gain(rng, n=500, k=20):
    pool = max(1000, 2 * n)
    shares = np.arange(1, pool + 1) / pool
    shares = shares[np.argsort(-abs(np.sqrt(shares) - np.sqrt(1 - shares)), kind="stable")][:n]
    noise = np.arange(2 * k - 1) + rng.random(2 * k - 1)
    return Workload(GAIN, n, k, shares.copy(), np.r_[rng.random(2), noise])


def recommender(rng, n=500, k=20):
    return Workload(CASCADE, n, k, rng.random((n, 50)), rng.random(n))


def search_tracking(rng, n=50, k=20, paths=80, slope=0.6):
    times = 1 + np.cumsum(rng.random(n) * n)
    detection = np.clip(slope * np.arange(n) / (n - 1) + 0.5 - slope / 2, 0.001, 0.999)
    covered = rng.random((n, paths)) < 0.5
    return Workload(CASCADE, n, k, covered * detection[:, None], times.max() - times, False)


def dag(kind, rng, n=207, k=8):
    """Every item has a self-loop and an edge to each later item."""
    weights = np.diag(rng.random(n) * (1 if kind == DAG_SUM else 0.1))
    for i in range(n - 1):
        heads = rng.choice(np.arange(i + 1, n), n - 1 - i, replace=False)
        weights[i, heads] = rng.random(len(heads))
    return Workload(kind, n, k, weights, repeats=False)


_DAGS = functools.partial(dag, DAG_SUM), functools.partial(dag, DAG_COVER)
MAKERS = dict(
    zip(NAMES, (tasks, information_gain, recommender, search_tracking, *_DAGS), strict=True)
)


def workloads(seed=0, **size):
    """The six workloads by name; `n` and `k` replace their standard sizes."""
    rng = np.random.default_rng(seed)
    return {name: make(rng, **size) for name, make in MAKERS.items()}
