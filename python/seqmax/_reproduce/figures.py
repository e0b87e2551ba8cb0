"""The paper's three figures, all from the runs on random DAGs."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from seqmax._extras import require
from seqmax._reproduce import paper
from seqmax._reproduce.studies import CONVERGENCE_DEGREE, DAG_ITEMS, DAG_K

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STUDIES = ("dag-sum", "dag-coverage")
_UNIT = DAG_K * DAG_ITEMS
_LABELS = paper.LABELS | {"gsemo_star": "GSEMO*", "gsemo_to_omega": "GSEMO until it equals OMegA"}
_STYLES = {
    "gsemo": ("C0", "o"),
    "gsemo_to_omega": ("C0", "o"),
    "gsemo_k": ("C1", "s"),
    "gsemo_star": ("C2", "^"),
    "omega": ("C3", "D"),
    "greedy": ("C7", "v"),
}


def ratio_by_degree(runs: pd.DataFrame) -> pd.DataFrame:
    """A column for each solver and a row for each x, as in the next two."""
    return _by_degree(_with_ratios(runs), ["gsemo", "gsemo_star", "gsemo_k"], "ratio")


def cpu_by_degree(runs: pd.DataFrame) -> pd.DataFrame:
    timed = runs.assign(milliseconds=1000 * runs["cpu_seconds"])
    return _by_degree(timed, ["greedy", "omega", "gsemo_to_omega"], "milliseconds")


def ratio_by_iterations(runs: pd.DataFrame) -> pd.DataFrame:
    runs = _with_ratios(runs[runs["setting"] == CONVERGENCE_DEGREE])
    traced = runs[runs["history"].notna()]
    if traced.empty:
        return pd.DataFrame()
    steps = np.arange(1, traced["iterations"].max() // _UNIT + 1)
    curves = pd.DataFrame(index=steps)
    for solver, own in traced.groupby("solver"):
        pairs = zip(own["history"], own["optimum"], strict=True)
        ratios = [_best_by(history, steps * _UNIT) / optimum for history, optimum in pairs]
        within_budget = steps * _UNIT <= own["iterations"].max()
        curves[solver] = np.where(within_budget, np.mean(ratios, axis=0), np.nan)
    for solver in ("omega", "greedy"):
        curves[solver] = runs.loc[runs["solver"] == solver, "ratio"].mean()
    return curves.dropna(axis="columns", how="all")


def _best_by(history: tuple[tuple[float, int, int], ...], iterations: np.ndarray) -> np.ndarray:
    values = np.array([0, *(value for value, _, _ in history)])
    return values[np.searchsorted([found for _, _, found in history], iterations, side="right")]


def _with_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    optima = runs.loc[runs["solver"] == "exact", ["setting", "instance", "value"]]
    paired = runs.merge(optima.rename(columns={"value": "optimum"}), on=["setting", "instance"])
    return paired.assign(ratio=paired["value"] / paired["optimum"])


def _by_degree(runs: pd.DataFrame, solvers: list[str], column: str) -> pd.DataFrame:
    means = {
        solver: own.groupby(own["setting"].astype(int))[column].mean()
        for solver in solvers
        if not (own := runs[runs["solver"] == solver]).empty
    }
    return pd.DataFrame(means)


class Plot(NamedTuple):
    file: str
    title: str
    curves: Callable[[pd.DataFrame], pd.DataFrame]
    xlabel: str
    ylabel: str
    by_degree: bool = True
    ymin: float | None = None

    def panels(self, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
        curves = {study: self.curves(runs[runs["study"] == study]) for study in _STUDIES}
        return {study: frame for study, frame in curves.items() if not frame.empty}

    def save(self, panels: dict[str, pd.DataFrame], folder: Path) -> None:
        size = (5 * len(panels), 3.6)
        figure = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
        row = figure.subplots(1, len(panels), squeeze=False)[0]
        for axes, (study, curves) in zip(row, panels.items(), strict=True):
            self._draw(axes, study, curves)
        figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
        figure.savefig(folder / self.file, dpi=110)

    def _draw(self, axes: "Axes", study: str, curves: pd.DataFrame) -> None:
        for solver in curves.columns:
            color, marker = _STYLES[solver]
            is_level = not self.by_degree and solver in ("omega", "greedy")
            axes.plot(
                curves[solver],
                "--" if is_level else "-",
                color=color,
                marker=marker if self.by_degree else "",
                markersize=4,
                label=label(solver),
            )
        axes.set(title=study, xlabel=self.xlabel, ylabel=self.ylabel, ylim=(self.ymin, None))
        axes.grid(alpha=0.3)
        if self.by_degree:
            axes.set_xticks(curves.index)
        else:
            axes.set_xscale("log")


def label(solver: str) -> str:
    return _LABELS[solver]


PLOTS = (
    Plot(
        "ratio-by-degree.png",
        "Ratio to the optimum by d",
        ratio_by_degree,
        "d",
        "mean ratio to the optimum",
    ),
    Plot(
        "ratio-by-iterations.png",
        f"Ratio to the optimum as GSEMO runs, d = {CONVERGENCE_DEGREE}",
        ratio_by_iterations,
        "iterations / kn",
        "mean ratio to the optimum",
        by_degree=False,
    ),
    Plot(
        "cpu-time.png",
        "CPU time by d",
        cpu_by_degree,
        "d",
        "mean CPU milliseconds",
        ymin=0,
    ),
)
