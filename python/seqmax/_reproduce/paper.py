"""The figures printed in the paper, and its names for the solvers."""

import csv
import functools
from importlib import resources

from seqmax.experiments._study import Setting

LABELS = {
    "exact": "OPT",
    "gsemo": "GSEMO",
    "gsemo_k": "GSEMO_k",
    "generalized_greedy": "G-Greedy",
    "omega": "OMegA",
    "greedy": "Greedy",
    "maximize": "maximize",
}


@functools.cache
def _cells() -> dict[tuple[str, Setting, str], str]:
    text = resources.files(__package__).joinpath("paper-tables.csv").read_text(encoding="utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return {(row["study"], float(row["setting"]), row["row"]): row["value"] for row in rows}


def mean(study: str, setting: Setting, solver: str) -> str | None:
    return _cells().get((study, setting, LABELS[solver]))


def ratio(study: str, setting: Setting, solver: str) -> str | None:
    return _cells().get((study, setting, f"{LABELS[solver]}/OPT"))


def counts(study: str, setting: Setting, solver: str) -> tuple[int, ...] | None:
    """GSEMO's wins, ties and losses against the solver."""
    text = _cells().get((study, setting, f"win/tie/loss vs {LABELS[solver]}"))
    return None if text is None else tuple(map(int, text.split("/")))
