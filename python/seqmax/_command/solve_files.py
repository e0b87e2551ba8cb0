"""The files that `seqmax solve` writes."""

from __future__ import annotations

import csv
import io
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seqmax import plot
from seqmax._extras import require
from seqmax._result import Result

from .solve_report import Row, ranked_rows

if TYPE_CHECKING:
    from .solve_input import Problem

_IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
_FORMULA_STARTS = ("=", "+", "-", "@")


def check_destinations(
    inputs: list[str | None], outputs: dict[str, str | None], image: str | None
) -> None:
    """Refuse before the search what would fail, or do harm, after it. `outputs` are by flag."""
    taken = [Path(name) for name in inputs if name]
    for flag, name in {**outputs, "--plot": image}.items():
        if name is None:
            continue
        path = Path(name)
        if path.is_dir():
            raise ValueError(f"{flag}: {path} is a folder; give a file name")
        if not path.parent.is_dir():
            raise ValueError(f"{flag}: there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"{flag}: no permission to write {path}")
        if any(_same_file(path, other) for other in taken):
            raise ValueError(f"{flag}: {path} is already in use here, and would be overwritten")
        taken.append(path)
    if image:
        if Path(image).suffix.lower() not in _IMAGE_SUFFIXES:
            raise ValueError(f"--plot: the name must end in one of {', '.join(_IMAGE_SUFFIXES)}")
        require("matplotlib", "plot")


def write_csv(path: str, problem: Problem, result: Result) -> None:
    columns = len(Row._fields) - (not problem.titles)
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(Row._fields[:columns])
    for row in ranked_rows(problem, result):
        writer.writerow(row._replace(item=_as_text(row.item), title=_as_text(row.title))[:columns])
    text = buffer.getvalue()
    # Excel needs a byte-order mark to see UTF-8; other programs are better off without one.
    Path(path).write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def write_plot(path: str, problem: Problem, result: Result) -> None:
    height = 2.8 + 0.2 * min(max(len(result.sequence) - 10, 0), 20)
    figure = require("matplotlib.figure", "plot").Figure((10, height), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    plot.gains(problem.objective, result, titles=problem.titles, ax=left)
    plot.value_by_length(result, ax=middle)
    plot.convergence(result, ax=right)
    titles = ("The sequence", "Value by length", "The search")
    for ax, title in zip(figure.axes, titles, strict=True):
        ax.set_title(title, loc="left", fontsize="medium", fontweight="bold")
        ax.spines[["top", "right"]].set_visible(False)
    save_figure(figure, path)


def save_figure(figure: Any, path: str) -> None:
    with warnings.catch_warnings(record=True) as caught:  # One for each letter the font lacks.
        figure.savefig(path, dpi=110)
    if caught:
        warnings.warn(f"{path}: {caught[0].message}", stacklevel=1)


def _as_text(label: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the label as a formula."""
    return f"'{label}" if label.startswith(_FORMULA_STARTS) else label


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()
