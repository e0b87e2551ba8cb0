"""Find the runs that are missing, have them done, and store them."""

import os
import warnings
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from seqmax._progress import Progress
from seqmax._validation import integer
from seqmax.experiments._estimate import progress_bar
from seqmax.experiments._executors import on_cluster, on_executor
from seqmax.experiments._frames import to_frame
from seqmax.experiments._job import Job, perform
from seqmax.experiments._pool import on_local_cores, usable_cores
from seqmax.experiments._record import Key, Record
from seqmax.experiments._store import Store, locked
from seqmax.experiments._study import Study

if TYPE_CHECKING:
    import pandas as pd


def run(
    studies: Study | Iterable[Study],
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: bool | None = None,
) -> "pd.DataFrame":
    """Do every run of some studies.

    A run that raises, or crashes its local worker, does not stop the others. One `RuntimeWarning`
    at the end counts the failures.

    Args:
        studies: One `Study`, or a list of them.
        out: A folder in which each run is stored as it ends. A later call does only the runs that
            are missing or failed.
        workers: The number of local processes, by default one for each core. With 1, the runs stay
            in this process.
        executor: A `concurrent.futures.Executor` to use in their place.
        scheduler: The address of a Dask cluster to use in their place.
        progress: Whether to show a bar. By default, long runs do on a terminal or in a notebook.

    Returns:
        A row for each run. `study`, `setting`, `instance` and `solver` say which it is. `value`,
        `indices`, `evaluations`, `iterations`, `upper_bound`, `optimal` and `seed` are as in a
        `Result`. `seconds` and `cpu_seconds` time the solver's call; on threads, the latter is the
        calling thread's. `history` has (value, evaluations, iterations) at each improvement, if it
        is kept. `error` has the traceback of a run that failed.

    Raises:
        ValueError: If the folder holds runs with other parameters, or the arguments do not fit each
            other.
        TypeError: If an argument has the wrong type.
        OSError: If another call is storing runs in the folder.

    Examples:
        >>> import seqmax
        >>> from seqmax import experiments
        >>> def generate(n, rng):
        ...     return seqmax.objectives.Relevance(rng.permutation(n)), 2
        >>> study = experiments.Study("top two", generate, [4], {"greedy": seqmax.greedy}, 2)
        >>> experiments.run(study, workers=1)["value"].tolist()
        [5.0, 5.0]
    """
    named = _by_name(studies)
    workers = _worker_count(workers, executor, scheduler)
    show = Progress("run", progress).enabled
    with ExitStack() as stack:
        store = None
        if out is not None:
            folder = Path(os.path.expanduser(out))
            stack.enter_context(locked(folder))
            store = Store(folder)
            store.admit(list(named.values()))
        records = store.records if store else {}
        if jobs := plan(named.values(), records):
            where, outcomes = _dispatch(named, jobs, workers, executor, scheduler)
            save = stack.enter_context(store.appending(where)) if store else None
            bar = progress_bar(jobs, records.values(), show, at_once=bool(progress))
            advance = stack.enter_context(bar)
            for record in stack.enter_context(closing(outcomes)):
                if save:
                    save(record)
                records[record.key] = record
                advance(record)
    asked = [
        records[study.name, setting, instance, solver]
        for study in named.values()
        for setting in study.settings
        for instance in range(study.instances)
        for solver in study.solvers
    ]
    _warn_of_failures(asked)
    return to_frame(asked)


def plan(studies: Iterable[Study], records: Mapping[Key, Record]) -> list[Job]:
    """The missing runs, ordered so that every setting advances by the same share of instances."""
    done = {key for key, record in records.items() if record.error is None}
    ranked = []
    for study in studies:
        for position, setting in enumerate(study.settings):
            for instance in range(study.instances):
                identity = study.name, setting, instance
                if missing := [name for name in study.solvers if (*identity, name) not in done]:
                    rank = instance / study.instances, position / len(study.settings)
                    ranked.append((rank, Job(*identity, tuple(missing))))
    return [job for _, job in sorted(ranked, key=lambda pair: pair[0])]


def _dispatch(
    studies: Mapping[str, Study],
    jobs: list[Job],
    workers: int,
    executor: Executor | None,
    scheduler: str | None,
) -> tuple[str, Generator[Record]]:
    if scheduler is not None:
        return "a Dask cluster", on_cluster(studies, jobs, scheduler)
    if executor is not None:
        return type(executor).__name__, on_executor(studies, jobs, executor)
    if workers > 1:
        return f"{workers} processes", on_local_cores(studies, jobs, workers)
    return "1 process", (record for job in jobs for record in perform(studies[job.study], job))


def _by_name(studies: Study | Iterable[Study]) -> dict[str, Study]:
    named: dict[str, Study] = {}
    for study in studies if isinstance(studies, Iterable) else [studies]:
        if not isinstance(study, Study):
            raise TypeError(f"studies must be a Study or a list of them; got {study!r}")
        if study.name in named:
            raise ValueError(f"two studies are named {study.name!r}")
        named[study.name] = study
    return named


def _worker_count(workers: int | None, executor: Executor | None, scheduler: str | None) -> int:
    if sum(choice is not None for choice in (workers, executor, scheduler)) > 1:
        raise ValueError("give only one of workers, executor and scheduler")
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, such as a Dask client's "
            f"get_executor(); got a {type(executor).__name__}"
        )
    if scheduler is not None and not isinstance(scheduler, str):
        raise TypeError(f"scheduler must be an address; got {scheduler!r}")
    return usable_cores() if workers is None else integer("workers", workers, low=1)


def _warn_of_failures(records: list[Record]) -> None:
    if failed := [record for record in records if record.error is not None]:
        first = failed[0]
        warnings.warn(
            f"{len(failed):,} of {len(records):,} runs failed. The first is {first.solver} on "
            f"instance {first.instance} of {first.study} at setting {first.setting}: "
            f"{str(first.error).splitlines()[0]}",
            RuntimeWarning,
            stacklevel=3,
        )
