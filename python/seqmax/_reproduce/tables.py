"""One study's results as Markdown tables, each figure with the paper's in brackets."""

import math
from collections.abc import Callable, Iterable
from statistics import fmean
from typing import Any

import pandas as pd

from seqmax._reproduce import paper
from seqmax._reproduce.studies import Design
from seqmax.experiments import summarize
from seqmax.experiments._study import Setting
from seqmax.experiments._tables import SIGNIFICANCE, markdown_table, mean_and_error
from seqmax.stats import SignTest, sign_test

_ENOUGH = 10  # instances; a standard error from fewer is too rough to measure a gap in
_Row = dict[Any, Any]


class Comparison:
    """The finished runs of one study, which may lack any setting or solver."""

    def __init__(self, design: Design, runs: pd.DataFrame) -> None:
        self.design = design
        present = set(runs["solver"])
        self.solvers = [name for name in design.solvers if name in present and name in paper.LABELS]
        summary = summarize(
            runs,
            reference="gsemo" if "gsemo" in present else None,
            optimum="exact" if "exact" in present else None,
        )
        self._rows = {(row["setting"], row["solver"]): row for row in summary.to_dict("records")}
        self.settings = [s for s in design.settings if any(self._row(s, n) for n in self.solvers)]
        self._cpu_seconds = runs.groupby("solver")["cpu_seconds"].mean()

    def sizes(self) -> str:
        """How many instances stand behind the figures."""
        solvers_by_size: dict[str, list[str]] = {}
        for solver in self.solvers:
            runs = [self._row(setting, solver).get("runs", 0) for setting in self.settings]
            size = f"{min(runs)}" + f" to {max(runs)}" * (min(runs) < max(runs))
            solvers_by_size.setdefault(size, []).append(paper.LABELS[solver])
        uneven = len(solvers_by_size) > 1
        sizes = "; ".join(
            size + f" for {', '.join(names)}" * uneven for size, names in solvers_by_size.items()
        )
        unit = "Runs" if self.design.needs_movielens else "Instances"
        return (
            f"{len(self.settings)} of {len(self.design.settings)} settings. "
            f"{unit} at each: {sizes} (paper: {self.design.instances})."
            + " Means over different instances do not compare; counts and ratios do."
            * uneven
        )

    def overview(self) -> str:
        """A row for each solver, over all settings."""
        header = ["Solver", "Mean", "Largest gap to the paper", "GSEMO's win/tie/loss"]
        header += ["Settings with a significant win/loss", "CPU seconds a run"]
        rows = [
            [
                paper.LABELS[solver],
                self._overall_mean(solver),
                self._largest_gap(solver),
                *self._overall_tests(solver),
                f"{self._cpu_seconds[solver]:.2g}",
            ]
            for solver in self.solvers
        ]
        return markdown_table(header, rows)

    def values(self) -> str:
        means = self._table(self.solvers, "{}", self._mean)
        rivals = [name for name in self._tested() if name != "exact"]
        return means + ("\n\n" + self._table(rivals, "GSEMO vs {}", self._test) if rivals else "")

    def ratios(self) -> str | None:
        others = [solver for solver in self.solvers if solver != "exact"]
        if "exact" not in self.solvers or not others:
            return None
        return self._table(others, "{}/OPT", self._ratio)

    def _table(self, solvers: list[str], title: str, cell: Callable[[Setting, str], str]) -> str:
        header = [self.design.parameter, *(title.format(paper.LABELS[name]) for name in solvers)]
        rows = ([str(s), *(cell(s, solver) for solver in solvers)] for s in self.settings)
        return markdown_table(header, rows)

    def _row(self, setting: Setting, solver: str) -> _Row:
        return self._rows.get((setting, solver), {})

    def _own(self, solver: str) -> list[_Row]:
        return [row for setting in self.settings if (row := self._row(setting, solver))]

    def _tested(self) -> list[str]:
        return [name for name in self.solvers if any(map(_our_test, self._own(name)))]

    def _mean(self, setting: Setting, solver: str) -> str:
        row, decimals = self._row(setting, solver), self.design.decimals
        error = row.get("standard_error", math.nan)
        if self.design.needs_movielens and error < 1e-9:  # one graph, so mostly one answer
            error = math.nan
        ours = mean_and_error(row.get("mean", math.nan), error, decimals)
        return _beside(ours, paper.mean(self.design.name, setting, solver))

    def _ratio(self, setting: Setting, solver: str) -> str:
        ours = mean_and_error(self._row(setting, solver).get("ratio", math.nan), math.nan, 4)
        return _beside(ours, paper.ratio(self.design.name, setting, solver))

    def _test(self, setting: Setting, solver: str) -> str:
        ours, theirs = _our_test(self._row(setting, solver)), self._paper_test(setting, solver)
        text = f"{_counts(ours)}, p {_pvalue(ours.pvalue)}" if ours else ""
        return _beside(text, _counts(theirs) if theirs else None)

    def _paper_test(self, setting: Setting, solver: str) -> SignTest | None:
        if (counts := paper.counts(self.design.name, setting, solver)) is None:
            return None
        wins, ties, losses = counts
        return sign_test([1] * wins + [0] * ties + [-1] * losses, [0] * sum(counts))

    def _printed(self, solver: str) -> list[tuple[_Row, float]]:
        """Our rows for which the paper prints a mean, each with that mean."""
        cells = ((r, paper.mean(self.design.name, r["setting"], solver)) for r in self._own(solver))
        return [(row, float(cell)) for row, cell in cells if cell]

    def _overall_mean(self, solver: str) -> str:
        own, printed, decimals = self._own(solver), self._printed(solver), self.design.decimals
        complete = len(printed) == len(own)
        theirs = f"{fmean(mean for _, mean in printed):.{decimals}f}" if complete else None
        return _beside(f"{fmean(row['mean'] for row in own):.{decimals}f}", theirs)

    def _largest_gap(self, solver: str) -> str:
        if not (printed := self._printed(solver)):
            return ""
        text = f"{max((row['mean'] / mean - 1 for row, mean in printed), key=abs):+.2%}"
        if self.design.needs_movielens or any(row["runs"] < _ENOUGH for row, _ in printed):
            return text
        return f"{text}, {max(self._standard_gap(*pair) for pair in printed):.1f} SE"

    def _standard_gap(self, row: _Row, printed: float) -> float:
        """In standard errors of the difference: our sample's, the paper's, and its rounding."""
        sampling = row["standard_error"] ** 2 * (1 + row["runs"] / self.design.instances)
        rounding = 10 ** (-2 * self.design.decimals) / 12
        return float(abs(row["mean"] - printed) / math.sqrt(sampling + rounding))

    def _overall_tests(self, solver: str) -> list[str]:
        tested = [(row["setting"], test) for row in self._own(solver) if (test := _our_test(row))]
        if not tested:
            return ["", ""]
        ours = [test for _, test in tested]
        theirs = [test for setting, _ in tested if (test := self._paper_test(setting, solver))]
        return [_beside(of(ours), of(theirs) if theirs else None) for of in (_total, _verdicts)]


def _our_test(row: _Row) -> SignTest | None:
    if math.isnan(row.get("pvalue", math.nan)):
        return None
    return SignTest(*(row[name] for name in SignTest._fields))


def _beside(ours: str, theirs: str | None) -> str:
    return (ours or "-") + (f" ({theirs})" if theirs else "")


def _counts(test: SignTest) -> str:
    text = f"{test.wins}/{test.ties}/{test.losses}"
    return f"**{text}**" if test.pvalue < SIGNIFICANCE else text


def _pvalue(pvalue: float) -> str:
    return "< 0.001" if pvalue < 0.001 else f"= {pvalue:.2g}"


def _total(tests: Iterable[SignTest]) -> str:
    return "/".join(str(sum(column)) for column in zip(*(test[:3] for test in tests), strict=True))


def _verdicts(tests: Iterable[SignTest]) -> str:
    won = [test.wins > test.losses for test in tests if test.pvalue < SIGNIFICANCE]
    return f"{won.count(True)}/{won.count(False)}"
