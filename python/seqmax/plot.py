"""Pictures of a result or a policy. They need matplotlib, which the `plot` extra installs.

Each function draws on `ax`, or on a new figure, and returns the axes.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from seqmax import _validation
from seqmax._extras import require
from seqmax._result import Improvement, Result
from seqmax.adaptive._policy import Branch, Policy, tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from seqmax.objectives import Objective

__all__ = ["calls", "convergence", "gains", "policy", "value_by_length"]

_MOST_NAMED_BARS = 30
_LONGEST_NAME = 32
_SMALL_TEXT: dict[str, Any] = {"fontsize": "small", "parse_math": False}


def convergence(
    result: Result,
    *,
    x: Literal["evaluations", "iterations", "seconds"] = "evaluations",
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the best value so far against the work done, up to the end of the run.

    A dashed line marks the upper bound, if there is one. To compare runs, draw each on the
    same `ax` with its own `label`.

    Args:
        result: What a solver returned.
        x: The measure of work: `"evaluations"`, `"iterations"` or `"seconds"`.
        label: Names the run in a legend.
        ax: The matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Raises:
        ValueError: If `x` is none of those.
        ImportError: If the extra `plot` is not installed.

    Examples:
        >>> import seqmax
        >>> ax = seqmax.plot.convergence(seqmax.gsemo(sum, 3, items=20), label="gsemo")
    """
    _check_result(result)
    if x not in ("evaluations", "iterations", "seconds"):
        raise ValueError(f"x must be 'evaluations', 'iterations' or 'seconds', not {x!r}")
    ax = _axes(ax)
    steps: list[Improvement | Result] = [*result.history, result]
    work, values = [getattr(step, x) for step in steps], [step.value for step in steps]
    (line,) = ax.step(work, values, where="post", marker=".", label=label)
    if result.upper_bound is not None:
        name = "upper bound" if label is None else f"{label}: upper bound"
        ax.axhline(result.upper_bound, color=line.get_color(), ls="--", lw=1, label=name)
    if x != "seconds":
        ax.set_xscale("symlog", linthresh=1)  # Logarithmic, yet with room for zero.
        ax.autoscale(axis="x")
    ax.set(xlabel=x, ylabel="best value so far")
    _legend(ax)
    return ax


def calls(result: Result, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw each call to your own function as a dot, and the best value so far as a line.

    Calls without a value are crosses along the bottom. For a noisy function, the line is the
    model's estimate of each new answer. The dots are `result.trace`, so 5,000 at most.

    Args:
        result: That of a run on your own function.
        label: Names the run in a legend.
        ax: The matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Raises:
        ValueError: If the run made no calls to your own function.
        ImportError: If the extra `plot` is not installed.

    Examples:
        >>> import seqmax
        >>> ax = seqmax.plot.calls(seqmax.maximize(sum, 3, items=20, max_evaluations=50))
    """
    _check_result(result)
    if not result.trace:
        raise ValueError("result has no calls to your own function: draw it with convergence")
    ax = _axes(ax)
    last = result.trace[-1][0]
    steps = [(step.evaluations, step.value) for step in result.history if step.evaluations <= last]
    steps += [(last, value) for _, value in steps[-1:]]
    name = "best so far" if label is None else label
    (line,) = ax.step(*_columns(steps), where="post", label=name)
    valued = [call for call in result.trace if call[1] > -math.inf]
    ax.plot(*_columns(valued), ".", color=line.get_color(), alpha=0.35, ms=4)
    if failed := [(number, 0.02) for number, value in result.trace if value == -math.inf]:
        along_bottom = ax.get_xaxis_transform()
        ax.plot(*_columns(failed), "x", color=line.get_color(), ms=4, transform=along_bottom)
    ax.set(xlabel="call", ylabel="value")
    _legend(ax)
    return ax


def value_by_length(result: Result, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the best value found at each length. Where it flattens, a larger k buys little.

    The points are `result.front`. The search aims at length k, so a run with a smaller k may
    beat the point shown for that length.

    Args:
        result: What a solver returned.
        label: Names the run in a legend.
        ax: The matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Raises:
        TypeError: If `result` is no `Result`.
        ImportError: If the extra `plot` is not installed.

    Examples:
        >>> import seqmax
        >>> ax = seqmax.plot.value_by_length(seqmax.greedy(sum, 3, items=20))
    """
    _check_result(result)
    ax = _axes(ax)
    lengths = [len(sequence) for sequence, _ in result.front]
    ax.plot(lengths, [value for _, value in result.front], marker="o", ms=4, label=label)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="length", ylabel="best value found")
    _legend(ax)
    return ax


def gains(
    objective: Objective,
    sequence: Result | Sequence[Hashable],
    *,
    titles: Mapping[Any, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw what each position adds to the value, the first at the top.

    Bars are named by their items. Beyond 30 positions they are only numbered.

    Args:
        objective: The objective. Wrap a function in a `Callback`.
        sequence: Its labels, or a `Result`.
        titles: By label, a text to show in its place.
        ax: The matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Raises:
        ValueError: If a label is unknown or wrongly repeated, or the sequence is too long.
        ImportError: If the extra `plot` is not installed.

    Examples:
        >>> import seqmax
        >>> scores = seqmax.objectives.Relevance([1, 3, 2])
        >>> ax = seqmax.plot.gains(scores, [1, 2], titles={1: "The best"})
    """
    if not hasattr(objective, "gains"):
        raise TypeError("objective must be an Objective; wrap a function in objectives.Callback")
    items = sequence.sequence if isinstance(sequence, Result) else tuple(sequence)
    widths = objective.gains(items)
    ax = _axes(ax)
    positions = range(1, len(items) + 1)
    ax.barh(positions, widths)
    if len(items) <= _MOST_NAMED_BARS:
        names = (item if titles is None else titles.get(item, item) for item in items)
        ticks = [f"{position}. {_short(name)}" for position, name in enumerate(names, 1)]
        ax.set_yticks(positions, ticks, parse_math=False)
    else:
        ax.set_ylabel("position")
    ax.set(xlabel="gain", ylim=(len(items) + 0.6, 0.4))
    return ax


def policy(policy: Policy, *, depth: int | None = None, ax: Axes | None = None) -> Axes:
    """Draw the top of an adaptive policy's tree, from left to right.

    A line is as thick as its outcome is likely.

    Args:
        policy: One from `seqmax.adaptive`.
        depth: The most outcomes on a path. By default the tree is as deep as when it is printed.
        ax: The matplotlib axes to draw on; new ones by default.

    Returns:
        The axes.

    Raises:
        TypeError: If `policy` is no `Policy`.
        ImportError: If the extra `plot` is not installed.

    Examples:
        >>> from seqmax import adaptive, plot
        >>> ax = plot.policy(adaptive.identify(adaptive.Scenarios([[0, 0], [0, 1], [1, 1]])))
    """
    if not isinstance(policy, Policy):
        raise TypeError(f"policy must be a Policy, not {type(policy).__name__}")
    branches = tree(policy, None if depth is None else _validation.integer("depth", depth))
    ax = _axes(ax)
    # From the last line up: a leaf takes the next height, and a node stands amid its children.
    waiting: list[tuple[Branch, float]] = []
    leaves = 0
    for branch in reversed(branches):
        children = [each for each in waiting if each[0].depth > branch.depth]
        del waiting[len(waiting) - len(children) :]
        height = (children[0][1] + children[-1][1]) / 2 if children else (leaves := leaves + 1)
        for child, y in children:
            xs, ys = [branch.depth, branch.depth + 0.4, child.depth], [height, y, y]
            ax.plot(xs, ys, color="0.7", lw=0.5 + 6 * child.chance, solid_capstyle="round")
            ax.annotate(
                _short(child.outcome), (xs[1], y), (0, 4), textcoords="offset points", **_SMALL_TEXT
            )
        box = {"boxstyle": "round", "fc": "lightblue" if children else "white", "ec": "0.5"}
        side = "center" if children else "left"
        ax.text(
            branch.depth, height, _short(branch.text), ha=side, va="center", bbox=box, **_SMALL_TEXT
        )
        waiting.append((branch, height))
    ax.set(xlim=(-0.4, max(each.depth for each in branches) + 0.9), ylim=(0.5, leaves + 0.7))
    ax.set_axis_off()
    return ax


def _columns(points: Sequence[tuple[int, float]]) -> tuple[list[int], list[float]]:
    return [x for x, _ in points], [y for _, y in points]


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot").subplots(layout="constrained")
    return ax


def _legend(ax: Axes) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right", frameon=False)


def _short(name: object) -> str:
    text = " ".join(str(name).split())
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"


def _check_result(result: object) -> None:
    if not isinstance(result, Result):
        raise TypeError(f"result must be a Result, not {type(result).__name__}")
