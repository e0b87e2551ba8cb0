"""Instances and solver runs that several sections share, each made once."""

import functools
import os
from concurrent.futures import ThreadPoolExecutor

import seqmax
import yardstick
from measure import timed

INSTANCES = range(3)


@functools.cache
def workloads(quick, instance):
    return yardstick.workloads(instance, **({"n": 40, "k": 6} if quick else {}))


@functools.cache
def solved(solver, quick, instance, name):
    """The result and seconds of `solver` at its defaults."""
    workload = workloads(quick, instance)[name]
    return timed(solver, workload.objective(), workload.k, seed=1, progress=False)


def on_all_instances(function, quick):
    """`function(instance, name)` as lists by name. It uses all cores, so is not for timing."""
    for instance in INSTANCES:
        workloads(quick, instance)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = {
            name: [pool.submit(function, instance, name) for instance in INSTANCES]
            for name in yardstick.NAMES
        }
    return {name: [job.result() for job in jobs[name]] for name in jobs}


@functools.cache
def gsemo_values(quick):
    """What gsemo reaches at the paper's budget, on each instance of each workload."""
    for name in yardstick.NAMES:
        solved(seqmax.gsemo, quick, 0, name)  # other sections report these times
    return on_all_instances(lambda *which: solved(seqmax.gsemo, quick, *which)[0].value, quick)


def best_baseline(objective, k):
    """The name and value of the best of the baselines that apply."""
    solvers = [seqmax.greedy, seqmax.generalized_greedy]
    if isinstance(objective, seqmax.objectives.Graph):
        solvers += [seqmax.sequence_greedy] + [seqmax.omega] * objective.acyclic
    values = {solver.__name__: solver(objective, k, progress=False).value for solver in solvers}
    return max(values.items(), key=lambda pair: pair[1])
