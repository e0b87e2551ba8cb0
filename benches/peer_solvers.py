"""Genetic algorithms from DEAP and pymoo, set up for sequences.

Both get every help that seqmax has: its batched native scoring, and the best order where that is
known. They keep 50 sequences of length k, with elitism, tournaments and two-point crossover.
"""

import random
import time

import numpy as np
from deap import algorithms, base, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover

import yardstick

POPULATION = 50


class Trial:
    """What the peers share: sampling, mutation, scoring, the clock and the record of progress."""

    def __init__(self, workload, seconds):
        self.workload, self.objective = workload, workload.objective()
        self.history = []  # (seconds, value) at each improvement
        self.seconds, self.start = seconds, time.perf_counter()
        random.seed(1)  # DEAP draws from the global generator

    @property
    def running(self):
        return not self.history or time.perf_counter() - self.start < self.seconds

    def first_population(self):
        n, k = self.workload.n, self.workload.k
        return [self.repair(random.choices(range(n), k=k)) for _ in range(POPULATION)]

    def mutate(self, sequence):
        """Replace an item or, where the order is free, sometimes swap two."""
        at, other = random.sample(range(len(sequence)), 2)
        if self.workload.kind in (yardstick.TASKS, yardstick.GAIN) and random.random() < 0.2:
            sequence[at], sequence[other] = sequence[other], sequence[at]
        else:
            sequence[at] = random.randrange(self.workload.n)
        return sequence

    def repair(self, sequence):
        """Redraw forbidden repeats, and sort into the best order where it is known."""
        workload = self.workload
        if not workload.repeats:
            items = set(sequence)
            while len(items) < len(sequence):
                items.add(random.randrange(workload.n))
            sequence[:] = sorted(items)
        if workload.kind == yardstick.CASCADE:
            sequence.sort(key=workload.b.item, reverse=True)
        return sequence

    def score(self, rows):
        values = self.objective.evaluate(np.asarray(rows, dtype=int))
        if not self.history or values.max() > self.history[-1][1]:
            self.history.append((time.perf_counter() - self.start, values.max()))
        return values


class _Fitness(base.Fitness):
    weights = (1.0,)


class _Individual(list):
    def __init__(self, items):
        super().__init__(items)
        self.fitness = _Fitness()


def deap(workload, seconds):
    trial, toolbox = Trial(workload, seconds), base.Toolbox()
    toolbox.register("clone", _Individual)  # far cheaper than the default deep copy
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("mutate", lambda individual: (trial.mutate(individual),))
    population, children = [], [_Individual(items) for items in trial.first_population()]
    while trial.running:
        for child, value in zip(children, trial.score(children).tolist(), strict=True):
            child.fitness.values = (value,)
        distinct = {tuple(individual): individual for individual in population + children}
        population = tools.selBest(list(distinct.values()), POPULATION)
        parents = tools.selTournament(population, POPULATION, tournsize=2)
        varied = algorithms.varAnd(parents, toolbox, cxpb=0.5, mutpb=0.9)
        children = [trial.repair(child) for child in varied]
    return trial.history


def pymoo(workload, seconds):
    trial = Trial(workload, seconds)

    class Sequences(Problem):
        def _evaluate(self, rows, out, *args, **kwargs):
            out["F"] = -trial.score(rows)

    class Edit(Mutation):
        def _do(self, problem, rows, **kwargs):
            return np.array([trial.repair(trial.mutate(row)) for row in rows.astype(int).tolist()])

    algorithm = GA(
        pop_size=POPULATION,
        sampling=np.array(trial.first_population()),
        crossover=TwoPointCrossover(prob=0.5),
        mutation=Edit(),
        eliminate_duplicates=True,
    )
    problem = Sequences(n_var=workload.k, n_obj=1, xl=0, xu=workload.n - 1, vtype=int)
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=1)
    while trial.running and algorithm.has_next():
        algorithm.next()
    return trial.history
