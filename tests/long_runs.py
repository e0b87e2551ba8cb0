"""Runs that would go on for minutes, each taking a solver's options, for tests that stop them."""

import functools
import time

import numpy as np

import seqmax
from seqmax import objectives

FOREVER = 10**15


def _slow(sequence):
    time.sleep(0.002)
    return float(np.sin(np.arange(1, len(sequence) + 1) * sequence).sum())


def _quick(sequence):
    return hash(sequence) % 10**9


def _batched(rows):
    return ((rows + 1) * np.arange(7, 7 + rows.shape[1]) % 101).sum(axis=1)


@functools.cache
def runs():
    rng, run = np.random.default_rng(0), functools.partial
    tasks = objectives.Tasks(rng.random((40, 100, 50)) * 0.1)
    cyclic = objectives.Graph(rng.random((300, 300)))
    dag = objectives.Graph(np.triu(rng.random((800, 800))), combine="coverage")
    costly = objectives.InformationGain(rng.normal(size=(300, 3, 80)), np.eye(80), np.ones(400))
    many = objectives.InformationGain(rng.normal(size=(3000, 3, 80)), np.eye(80), np.ones(2000))
    slow, quick = objectives.Callback(_slow, 300), objectives.Callback(_quick, 300)
    own_h = objectives.Graph(np.ones((300, 300)), combine=lambda edges: _slow([len(edges)]))
    search = run(seqmax.maximize, seed=0, max_evaluations=FOREVER)
    evolve = run(seqmax.gsemo, seed=0, iterations=FOREVER)
    return {
        "maximize": run(search, cyclic, 30),
        "maximize, workers": run(search, cyclic, 30, workers=3),
        "maximize, costly objective": run(search, costly, 200),
        "maximize, callback": run(search, quick, 10),
        "maximize, callback, workers": run(search, slow, 10, workers=3),
        "gsemo": run(evolve, tasks, 20),
        "gsemo, costly objective": run(evolve, costly, 200),
        "gsemo, callback": run(evolve, slow, 10),
        "gsemo, all cached": run(evolve, objectives.Callback(_quick, 3), 2),
        "gsemo, batched": run(evolve, objectives.Callback(_batched, 300, batched=True), 10),
        "exact": run(seqmax.exact, cyclic, 30),
        "exhaustive": run(seqmax.exhaustive, tasks, 4),
        "greedy": run(seqmax.greedy, many, 2000),
        "greedy, callback": run(seqmax.greedy, slow, 300),
        "generalized_greedy": run(seqmax.generalized_greedy, costly, 400),
        "omega": run(seqmax.omega, dag, 400),
        "sequence_greedy": run(seqmax.sequence_greedy, own_h, 100),
    }
