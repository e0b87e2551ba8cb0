"""A summary as a Markdown or LaTeX table."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from seqmax._validation import integer
from seqmax.experiments._summary import require_columns

if TYPE_CHECKING:
    import pandas as pd

SIGNIFICANCE = 0.05
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "±": r"$\pm$", "[": "{[}", "*": "{*}"}
)
_MARKDOWN = str.maketrans({character: f"\\{character}" for character in "\\|*"})


def to_markdown(summary: "pd.DataFrame", *, decimals: int = 4) -> str:
    """Format a summary as a Markdown table.

    Args:
        summary: What `summarize` returns.
        decimals: The digits after the point.

    Returns:
        The table as text. Sign tests with p < 0.05 are bold.

    Raises:
        ValueError: If a column is missing.
        TypeError: If `summary` is no DataFrame.

    Examples:
        >>> import seqmax
        >>> from seqmax import experiments
        >>> def generate(n, rng):
        ...     return seqmax.objectives.Relevance(rng.permutation(n)), 2
        >>> study = experiments.Study("top two", generate, [4], {"greedy": seqmax.greedy}, 2)
        >>> summary = experiments.summarize(experiments.run(study, workers=1))
        >>> "5.00" in experiments.to_markdown(summary, decimals=2)
        True
    """
    header, *rows = _cells(summary, decimals, _MARKDOWN, "**{}**".format)
    return markdown_table(header, rows)


def to_latex(summary: "pd.DataFrame", *, decimals: int = 4) -> str:
    """Format a summary as a LaTeX tabular that needs no package.

    Args:
        summary: What `summarize` returns.
        decimals: The digits after the point.

    Returns:
        The table as text. Sign tests with p < 0.05 are bold.

    Raises:
        ValueError: If a column is missing.
        TypeError: If `summary` is no DataFrame.

    Examples:
        >>> import seqmax
        >>> from seqmax import experiments
        >>> def generate(n, rng):
        ...     return seqmax.objectives.Relevance(rng.permutation(n)), 2
        >>> study = experiments.Study("top two", generate, [4], {"greedy": seqmax.greedy}, 2)
        >>> summary = experiments.summarize(experiments.run(study, workers=1))
        >>> "tabular" in experiments.to_latex(summary)
        True
    """
    cells = _cells(summary, decimals, _LATEX, r"\textbf{{{}}}".format)
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    begin = rf"\begin{{tabular}}{{lll{'r' * (len(cells[0]) - 3)}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"])


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


def mean_and_error(mean: float, error: float, decimals: int) -> str:
    if math.isnan(mean):
        return ""
    return f"{mean:.{decimals}f}" + ("" if math.isnan(error) else f" ± {error:.{decimals}f}")


def _cells(
    summary: "pd.DataFrame", decimals: int, escapes: dict[int, str], bold: Callable[[str], str]
) -> list[list[str]]:
    names = ["study", "setting", "solver", "runs"]
    require_columns(summary, "summary", [*names, "failures", "mean", "standard_error"])
    decimals = integer("decimals", decimals)

    def cells(row: dict[Any, Any]) -> dict[str, str]:
        text = {name: str(row[name]) for name in names}
        text["runs"] += f" ({row['failures']} failed)" if row["failures"] else ""
        text["mean"] = mean_and_error(row["mean"], row["standard_error"], decimals)
        if not math.isnan(row.get("ratio", math.nan)):
            text["ratio"] = f"{row['ratio']:.{decimals}f}"
        text = {name: cell.translate(escapes) for name, cell in text.items()}
        if not math.isnan(pvalue := row.get("pvalue", math.nan)):
            counts = f"{row['wins']}/{row['ties']}/{row['losses']}"
            text["win/tie/loss"] = bold(counts) if pvalue < SIGNIFICANCE else counts
            text["p"] = f"{pvalue:.2g}"
        return text

    header = [*names, "mean"]
    header += ["win/tie/loss", "p"] * ("pvalue" in summary) + ["ratio"] * ("ratio" in summary)
    rows = map(cells, summary.to_dict("records"))
    return [header, *([row.get(name, "") for name in header] for row in rows)]
