"""A study that runs in milliseconds, in a module that worker processes can import."""

import dataclasses
import os
import time
from functools import partial
from pathlib import Path

import seqmax
from seqmax import generators
from seqmax.experiments import Study

TIMES = ["seconds", "cpu_seconds"]


def draw(degree, rng):
    return generators.dag(10, degree, seed=rng), 3


def study(**changes):
    solvers = {"gsemo": partial(seqmax.gsemo, iterations=40), "greedy": seqmax.greedy}
    return dataclasses.replace(Study("small", draw, [2, 4], solvers, instances=3), **changes)


def gated(objective, k, seed):
    """Leaves its process id in the folder $GATE, and waits until that holds a file `open`."""
    if gate := os.environ.get("GATE"):
        Path(gate, f"{os.getpid()}.pid").touch()
        wait_for(Path(gate, "open").exists)
    return seqmax.gsemo(objective, k, iterations=40, seed=seed)


def gated_study():
    return study(solvers={"greedy": seqmax.greedy, "gated": gated})


def waiting_at(gate, count):
    wait_for(lambda: len(list(gate.glob("*.pid"))) >= count)
    return [int(path.stem) for path in gate.glob("*.pid")]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def untimed(runs):
    return runs.drop(columns=TIMES)
