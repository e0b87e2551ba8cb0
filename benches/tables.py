"""Markdown tables that show each figure beside its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Judged:
    """A cell with a figure, its target, and whether that is met."""

    figure: str
    target: str
    met: bool

    def __str__(self):
        return f"{self.figure} ({self.target}{'' if self.met else ': **missed**'})"


def at_least(value, target, form="{:.1f}x"):
    return Judged(form.format(value), f"target ≥ {form.format(target)}", value >= target)


def at_most(value, target, form="{:.1f}x"):
    return Judged(form.format(value), f"target ≤ {form.format(target)}", value <= target)


def no_lower(value, other, tolerance=1e-12):
    """By how much `value` is above `other`; the default tolerance is for rounding."""
    change = (value - other) / abs(other)
    target = "target ≥ 0" if tolerance <= 1e-12 else f"target ≥ {-tolerance:.0e}"
    return Judged(f"{change:+.1e}" if abs(change) > 1e-12 else "0", target, change >= -tolerance)


def equal_to(value, known, decimals):
    """Whether `value` is a known one that was printed with so many decimals."""
    met = abs(value - known) <= 0.51 * 10**-decimals
    return Judged(f"{value:.{decimals}f}", f"known {known:.{decimals}f}", met)


def count_of(passed, total):
    return Judged(f"{passed} of {total}", "target all", passed == total)


def percent(fraction):
    return "unknown" if fraction is None else f"{fraction:.2%}"


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list]

    @property
    def misses(self):
        return [
            f"{self.title}: {row[0]}, {column}: {cell}"
            for row in self.rows
            for column, cell in zip(self.header, row, strict=True)
            if isinstance(cell, Judged) and not cell.met
        ]

    def __str__(self):
        rows = [self.header, ["---"] * len(self.header), *self.rows]
        lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
        return "\n".join([f"### {self.title}", "", *lines])
