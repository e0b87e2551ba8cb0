"""What `seqmax solve` prints."""

from __future__ import annotations

import json
import math
import unicodedata
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from seqmax._result import Result, describe_budget
from seqmax._rounding import gap_percent, rounded_up

from .messages import one_line

if TYPE_CHECKING:
    from .solve_input import Problem


class Row(NamedTuple):
    position: int
    item: str
    gain: float
    value: float
    title: str


def ranked_rows(problem: Problem, result: Result) -> list[Row]:
    items = [str(item) for item in result.sequence]
    gains = [float(gain) for gain in problem.objective.gains(result.sequence)]
    values = [*accumulate(gains[:-1]), result.value]  # The last is free of rounding in the sum.
    return [
        Row(at + 1, item, gains[at], values[at], problem.titles.get(item, ""))
        for at, item in enumerate(items)
    ]


def show(problem: Problem, result: Result, *, as_json: bool) -> None:
    if as_json:
        print(json.dumps(result.to_dict()))
        return
    number = _number_format(result.value)
    cells: list[tuple[str, ...]] = [Row._fields]
    cells += [
        (str(at), one_line(item), f"{gain:{number}}", f"{value:{number}}", one_line(title))
        for at, item, gain, value, title in ranked_rows(problem, result)
    ]
    if not problem.titles:
        cells = [row[:-1] for row in cells]
    print(problem.summary, aligned(cells), _verdict(result, number), sep="\n\n")


def _verdict(result: Result, number: str) -> str:
    if result.optimal:
        gap = "gap 0% (proved optimal)"
    elif result.gap is None or result.upper_bound is None:
        gap = "gap unknown (no bound on the optimum)"
    else:
        bound = rounded_up(result.upper_bound, number)
        gap = f"gap {gap_percent(result.gap)} (the optimum is at most {bound})"
    lines = [
        f"Value {result.value:{number}}, {gap}.",
        *(f"Budget: {describe_budget(*budget)}." for budget in result.budgets),
        f"Stopped: {result.stop_reason.description}.",
    ]
    return "\n".join(lines)


def _number_format(value: float) -> str:
    """One format for the whole list, which shows the total to about six digits."""
    digits = math.floor(math.log10(abs(value))) + 1 if 0 < abs(value) < math.inf else 1
    return f".{min(max(6 - digits, 1), 8)}f" if -4 < digits < 13 else ".5e"


def aligned(cells: list[tuple[str, ...]]) -> str:
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = []
        for name, cell, width in zip(cells[0], row, widths, strict=True):
            padding = " " * (width - _width(cell))
            padded.append(cell + padding if name in ("item", "title", "test") else padding + cell)
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def _width(text: str) -> int:
    """How many terminal columns the text takes."""
    visible = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)
