"""The runs still to do on one instance, and doing them."""

import inspect
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from seqmax._result import Result
from seqmax.experiments._record import Record
from seqmax.experiments._study import Setting, Study, instance_seed, run_seed, solver_named


class Job(NamedTuple):
    study: str
    setting: Setting
    instance: int
    solvers: tuple[str, ...]

    def failure(self, solver: str, error: str | BaseException) -> Record:
        if isinstance(error, BaseException):
            headline = f"{type(error).__name__}: {error}"
            error = "\n".join([headline, "".join(traceback.format_tb(error.__traceback__))])
        return Record(self.study, self.setting, self.instance, solver, error=error.rstrip())


def perform(study: Study, job: Job) -> Iterator[Record]:
    """Draw the instance once, and yield a record as each solver finishes or fails."""
    try:
        objective, k = _draw(study, job)
    except Exception as error:
        yield from (job.failure(name, error) for name in job.solvers)
        return
    for name in job.solvers:
        try:
            record = _solve(study, job, name, objective, k)
        except Exception as error:
            record = job.failure(name, error)
        yield record


def _draw(study: Study, job: Job) -> tuple[Any, int]:
    rng = np.random.default_rng(instance_seed(study, job.setting, job.instance))
    drawn = study.generate(job.setting, rng)
    if not isinstance(drawn, tuple) or len(drawn) != 2:
        raise TypeError(f"generate must return (objective, k); got a {type(drawn).__name__}")
    return drawn


def _solve(study: Study, job: Job, name: str, objective: Any, k: int) -> Record:
    solver = solver_named(study, name)
    seed = run_seed(study, job.setting, job.instance, name)
    options = _accepted(solver.function, {"seed": seed, "progress": False})
    if solver.options is not None:
        options.update(solver.options(objective, k))

    # In a pool of threads, the process's clock would count the other runs too.
    alone = threading.current_thread() is threading.main_thread()
    cpu_clock = time.process_time if alone else time.thread_time
    start, cpu_start = time.perf_counter(), cpu_clock()
    answer = solver.function(objective, k, **options)
    cpu_seconds, seconds = cpu_clock() - cpu_start, time.perf_counter() - start

    record = Record(
        job.study,
        job.setting,
        job.instance,
        name,
        seconds=round(seconds, 7),
        cpu_seconds=round(cpu_seconds, 7),
    )
    if not isinstance(answer, Result):
        return record._replace(
            seed=seed if "seed" in options else None, **_score(objective, k, answer)
        )
    kept = solver.history if isinstance(solver.history, bool) else job.setting in solver.history
    steps = ((step.value, step.evaluations, step.iterations) for step in answer.history)
    return record._replace(
        value=answer.value,
        evaluations=answer.evaluations,
        iterations=answer.iterations,
        upper_bound=answer.upper_bound,
        optimal=bool(answer.optimal),
        seed=answer.seed,
        indices=tuple(map(int, answer.indices)),
        history=tuple(steps) if kept else None,
    )


def _accepted(function: Callable[..., Any], offered: dict[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return {name: value for name, value in offered.items() if takes_any or name in parameters}


def _score(objective: Any, k: int, answer: object) -> dict[str, Any]:
    if not isinstance(answer, list | tuple | range | np.ndarray):
        raise TypeError(f"a solver must return a Result or a sequence of items; got {answer!r}")
    if len(answer) > k:
        raise ValueError(f"the solver returned {len(answer)} items, but k is {k}")
    value = float(objective(tuple(answer)))
    return {"value": value, "indices": tuple(map(objective.items.index, answer))}
