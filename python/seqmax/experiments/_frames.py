"""Records as a tidy DataFrame."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from seqmax.experiments._record import Record
from seqmax.experiments._store import MANIFEST, Store

if TYPE_CHECKING:
    import pandas as pd

_TYPES = {
    "instance": "int64",
    "optimal": "bool",
    **dict.fromkeys(["value", "seconds", "cpu_seconds", "upper_bound"], "float64"),
    **dict.fromkeys(["evaluations", "iterations"], "Int64"),
    "seed": "UInt64",
}


def load(folder: str | os.PathLike[str]) -> "pd.DataFrame":
    """Read the runs in a folder, also while another process adds to it.

    Args:
        folder: What `run` was given as `out`.

    Returns:
        A row for each run, with the columns that `run` gives.

    Raises:
        FileNotFoundError: If the folder holds no runs.
        ValueError: If its manifest is damaged, or is from a later version.

    Examples:
        >>> import seqmax
        >>> from seqmax import experiments
        >>> def generate(n, rng):
        ...     return seqmax.objectives.Relevance(rng.permutation(n)), 2
        >>> study = experiments.Study("top two", generate, [4], {"greedy": seqmax.greedy}, 2)
        >>> _ = experiments.run(study, "stored", workers=1)
        >>> len(experiments.load("stored"))
        2
    """
    folder = os.path.expanduser(folder)
    if not Path(folder, MANIFEST).exists():
        raise FileNotFoundError(f"{folder} holds no runs: it has no {MANIFEST}")
    store = Store(Path(folder))
    entries = store.manifest["studies"]
    pairs = [(study, solver) for study, entry in entries.items() for solver in entry["solvers"]]
    study_rank = {study: at for at, study in enumerate(entries)}
    solver_rank = {pair: at for at, pair in enumerate(pairs)}

    def place(record: Record) -> tuple[object, ...]:
        setting = _sortable(record.setting)
        solver = solver_rank[record.study, record.solver]
        return study_rank[record.study], setting, record.instance, solver

    known = (r for r in store.records.values() if (r.study, r.solver) in solver_rank)
    return to_frame(sorted(known, key=place))


def to_frame(records: Iterable[Record]) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(list(records), columns=Record._fields, dtype=object).astype(_TYPES)
    # Whole settings stay whole beside another study's fractions.
    alike = len(set(map(type, frame["setting"]))) == 1
    for column in ["study", "solver", *["setting"] * alike]:
        frame[column] = frame[column].infer_objects()
    return frame


def _sortable(setting: object) -> tuple[int, object]:
    if isinstance(setting, tuple):
        return 2, tuple(map(_sortable, setting))
    return int(isinstance(setting, str)), setting
