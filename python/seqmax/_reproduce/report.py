"""runs.csv, report.md and the plots, made from stored runs alone."""

import math
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import pandas as pd

from seqmax._reproduce import figures
from seqmax._reproduce.studies import DESIGNS, FIGURE_SOLVERS
from seqmax._reproduce.tables import Comparison
from seqmax.experiments._store import read_manifest
from seqmax.experiments._tables import markdown_table, mean_and_error
from seqmax.stats import sign_test

_COLUMNS = ["study", "setting", "instance", "solver", "value", "evaluations", "seconds"]
_SHOWN_FAILURES = 20
_SHOWN_STEPS = [1, 3, 10, 30, 100, 300, 1000]
_INTRODUCTION = """\
# The paper's experiments, run again

The paper is Qian, Liu, Feng and Tang, "Multi-objective Evolutionary Algorithms are Generally Good:
Maximizing Monotone Submodular Functions over Sequences". **Its figures stand in brackets** after
ours, which are means ± their standard error. OPT comes from `exact`; `maximize` is not in the
paper. Win/tie/loss counts are GSEMO's, in bold where the two-sided sign test gives p < 0.05."""
_OVERVIEW = """\
## Overview

Each row covers all settings of a study. The gap is that of our mean to the paper's at the setting
where it is largest: in percent, and in standard errors (SE) of the difference of two such means."""
_CPU_NOTE = """\
GSEMO runs in native code and the other two loop in Python, so the evaluations say more about the
algorithms. A GSEMO run that never equals OMegA counts with its whole budget."""


def write_report(runs: pd.DataFrame, folder: Path) -> list[str]:
    """Write the files into `folder`, and return a note on anything that could not be made."""
    finished = runs[runs["error"].isna()]
    tabled = finished[~finished["solver"].isin(FIGURE_SOLVERS)]
    tabled[_COLUMNS].to_csv(folder / "runs.csv", index=False)
    comparisons = {
        name: Comparison(design, own)
        for name, design in DESIGNS.items()
        if not (own := tabled[tabled["study"] == name]).empty
    }
    notes: list[str] = []
    parts = [
        _INTRODUCTION,
        _effort(finished, folder),
        *_failures(runs[runs["error"].notna()]),
        *_overview(comparisons),
        *_tables(comparisons),
        *_figures(finished, folder, notes),
    ]
    (folder / "report.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    return notes


def _effort(runs: pd.DataFrame, folder: Path) -> str:
    calls = read_manifest(folder)["calls"]
    wall = timedelta(seconds=round(sum(call["seconds"] for call in calls)))
    cpu = timedelta(seconds=round(runs["cpu_seconds"].sum()))
    where = " or ".join(dict.fromkeys(call["on"] for call in calls))
    return (
        f"The {len(runs):,} runs below took {cpu} of CPU time. Filling this folder took {wall} of "
        f"wall time, in {len(calls)} call{'s' * (len(calls) != 1)} on {where}."
    )


def _failures(failed: pd.DataFrame) -> Iterator[str]:
    if failed.empty:
        return
    yield f"## Failed runs: {len(failed):,}"
    yield "They count in no figure, and the same command tries them again."
    yield "\n".join(
        f"- {run['study']}, setting {run['setting']}, instance {run['instance']}, "
        f"{run['solver']}: {run['error'].splitlines()[0]}"
        for run in failed.head(_SHOWN_FAILURES).to_dict("records")
    )


def _overview(comparisons: dict[str, Comparison]) -> Iterator[str]:
    yield _OVERVIEW
    for name, comparison in comparisons.items():
        yield from (f"### {name}", comparison.sizes(), comparison.overview())


def _tables(comparisons: dict[str, Comparison]) -> Iterator[str]:
    yield "## Tables"
    for name, design in DESIGNS.items():
        yield f"### Table {design.table}. {design.title} ({name})"
        comparison = comparisons.get(name)
        yield f"{comparison.sizes()}\n\n{comparison.values()}" if comparison else "Not run."
    for name, design in DESIGNS.items():
        if design.ratio_table:
            yield f"### Table {design.ratio_table}. Mean ratio to the optimum ({name})"
            ratios = comparisons[name].ratios() if name in comparisons else None
            yield ratios or "Not run."


def _figures(runs: pd.DataFrame, folder: Path, notes: list[str]) -> Iterator[str]:
    yield "## Figures"
    for plot in figures.PLOTS:
        yield f"### {plot.title}"
        (folder / plot.file).unlink(missing_ok=True)
        if not (panels := plot.panels(runs)):
            yield "Not run."
            continue
        try:
            plot.save(panels, folder)
        except ImportError as error:
            notes[:] = [f"No plots were drawn: {error}"]
            yield notes[0]
        else:
            yield f"![{plot.title}]({plot.file})"
        yield f"The {plot.ylabel}, by {plot.xlabel}:"
        yield _plotted_values(panels, plot.by_degree)
    yield from _race(runs)


def _plotted_values(panels: dict[str, pd.DataFrame], by_degree: bool) -> str:
    xs = sorted({x for curves in panels.values() for x in curves.index})
    xs = xs if by_degree else _SHOWN_STEPS
    rows = [
        [study, figures.label(solver).replace("*", r"\*")]
        + [mean_and_error(y, math.nan, 4) for y in curves[solver].reindex(xs)]
        for study, curves in panels.items()
        for solver in curves.columns
    ]
    return markdown_table(["Study", "Solver", *map(str, xs)], rows)


def _race(runs: pd.DataFrame) -> Iterator[str]:
    """What the solvers of the CPU figure spent, and how often GSEMO fell short."""
    rows = []
    for study in runs.loc[runs["solver"] == "gsemo_to_omega", "study"].unique():
        own = runs[runs["study"] == study]
        evaluations = own.groupby("solver")["evaluations"].mean()
        values = own.pivot(index=["setting", "instance"], columns="solver", values="value")
        if {"greedy", "omega"} <= set(values.columns):
            pairs = values[["gsemo_to_omega", "omega"]].dropna()
            short = sign_test(pairs["gsemo_to_omega"], pairs["omega"]).losses
            spent = [f"{evaluations[name]:,.0f}" for name in ("greedy", "omega", "gsemo_to_omega")]
            rows.append([study, *spent, f"{short} of {len(pairs)}"])
    if rows:
        yield _CPU_NOTE
        header = ["Mean evaluations", "Greedy", "OMegA", figures.label("gsemo_to_omega")]
        yield markdown_table([*header, "Never equalled"], rows)
