"""Means, standard errors and paired comparisons of runs."""

from typing import TYPE_CHECKING, Any

from seqmax.stats import SignTest, sign_test

if TYPE_CHECKING:
    import pandas as pd

_IDENTITY = ["study", "setting", "instance", "solver"]


def summarize(
    runs: "pd.DataFrame", *, reference: str | None = None, optimum: str | None = None
) -> "pd.DataFrame":
    """Sum up the runs of each study, setting and solver.

    Comparisons use the instances that both solvers finished.

    Args:
        runs: What `run` or `load` returns.
        reference: The name of a solver to test the others against.
        optimum: The name of a solver that finds the optimum.

    Returns:
        A row for each. `runs` and `failures` count the runs with and without a value, and `mean`
        and `standard_error` are of the values. `wins`, `ties`, `losses` and `pvalue` are the sign
        test of the reference against this solver. `ratio` is the mean of value / optimum; it is
        missing if an optimum is not positive and not reached.

    Raises:
        ValueError: If a column is missing, a run is there twice, or a solver is unknown.
        TypeError: If `runs` is no DataFrame.

    Examples:
        >>> import seqmax
        >>> from seqmax import experiments
        >>> def generate(n, rng):
        ...     return seqmax.objectives.Relevance(rng.permutation(n)), 2
        >>> study = experiments.Study("top two", generate, [4], {"greedy": seqmax.greedy}, 2)
        >>> experiments.summarize(experiments.run(study, workers=1))["mean"].tolist()
        [5.0]
    """
    import pandas as pd

    _check(runs, {"reference": reference, "optimum": optimum})
    rows = []
    for (study, setting), group in runs.groupby(["study", "setting"], sort=False):
        values: dict[object, pd.Series[float]] = {
            solver: own.set_index("instance")["value"].astype(float)
            for solver, own in group.groupby("solver", sort=False)
        }
        for solver, own in values.items():
            row: dict[str, Any] = {"study": study, "setting": setting, "solver": solver}
            row |= {"runs": own.count(), "failures": own.isna().sum()}
            row |= {"mean": own.mean(), "standard_error": own.sem()}
            if reference in values and solver != reference:
                first, second = _paired(values[reference], own)
                row |= sign_test(first, second)._asdict() if len(first) else {}
            if optimum in values:
                value, best = _paired(own, values[optimum])
                # A ratio says nothing against an optimum that is not positive, unless it is met.
                ratios = (value / best.where(best > 0)).mask(value == best, 1.0)
                row["ratio"] = ratios.mean(skipna=False)
            rows.append(row)

    columns = ["study", "setting", "solver", "runs", "failures", "mean", "standard_error"]
    columns += [*SignTest._fields] * (reference is not None) + ["ratio"] * (optimum is not None)
    summary = pd.DataFrame(rows, columns=columns)
    summary["setting"] = pd.Series([row["setting"] for row in rows], dtype=runs["setting"].dtype)
    return summary.astype({name: "Int64" for name in ("wins", "ties", "losses") if name in columns})


def _paired(
    first: "pd.Series[float]", second: "pd.Series[float]"
) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    return first.dropna().align(second.dropna(), join="inner")


def require_columns(frame: "pd.DataFrame", name: str, columns: list[str]) -> None:
    if not hasattr(frame, "columns"):
        raise TypeError(f"{name} must be a DataFrame; got a {type(frame).__name__}")
    if missing := [column for column in columns if column not in frame.columns]:
        raise ValueError(f"{name} lacks the columns {', '.join(missing)}")


def _check(runs: "pd.DataFrame", roles: dict[str, str | None]) -> None:
    require_columns(runs, "runs", [*_IDENTITY, "value"])
    if (repeated := runs.duplicated(_IDENTITY)).any():
        raise ValueError(f"runs holds {runs.loc[repeated, _IDENTITY].iloc[0].to_dict()} twice")
    solvers = list(runs["solver"].unique())
    for role, name in roles.items():
        if name is not None and name not in solvers:
            raise ValueError(f"{role} must be one of the solvers {solvers}; got {name!r}")
