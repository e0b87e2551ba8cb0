"""Where a text file's table starts, and what separates its cells."""

import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from .roles import Role, count_named
from .table import tidy

_RATINGS = ("userId", "movieId", "rating", "timestamp")
# MovieLens files have no header: their first line, separator and column names.
_MOVIELENS = (
    (r"\d+::\d+::[\d.]+::\d+", "::", _RATINGS),
    (r"\d+\t\d+\t[1-5]\t\d{9,10}", "\t", _RATINGS),
    (r"\d+::.+::[^:]*", "::", ("movieId", "title", "genres")),
    (r"\d+\|.*(\|[01]){19}", "|", ("movieId", "title", *["other"] * 22)),
)


@dataclass(frozen=True)
class Layout:
    separator: str
    header: Sequence[str]
    header_line: int
    """The line on which the header ends; 0 if the format implies it."""

    @cached_property
    def width(self) -> int:
        """The number of columns, without empty ones at the end."""
        return max(index for index, name in enumerate(self.header) if name) + 1


def find_layout(name: str, head: Sequence[str], roles: Sequence[Role]) -> Layout:
    """Of the first lines, split in each way, the header is the one that names most roles."""
    first = next(filter(None, map(tidy, head)), None)
    if first is None:
        raise ValueError(f"{name} is empty")
    for pattern, separator, header in _MOVIELENS:
        if re.fullmatch(pattern, first):
            return Layout(separator, header, 0)
    if PurePath(name).name == "u.data" and re.fullmatch(r"\d+(\t[\d.]+){3}", first):
        return Layout("\t", _RATINGS, 0)

    rows = [row for separator in (",", ";", "\t", "|", "::") for row in _rows(head, separator)]
    if not rows:
        raise ValueError(f"{name} has no header")
    needed = sum(role.required for role in roles)

    def likelihood(row: Layout) -> tuple[bool, int, int, int]:
        named = count_named(row.header, roles)
        complete = named == needed
        return complete, 0 if complete else _filled(row), named, -row.header_line

    layout = max(rows, key=likelihood)
    for row in rows:
        above = row.separator == layout.separator and row.header_line < layout.header_line
        if above and _filled(row) == _filled(layout):
            if count_named(layout.header, roles) < needed:
                return row  # A partial match is too little reason to pass over a full row.
            warnings.warn(
                f"{name}: line {row.header_line} looks like a row, but was skipped with all "
                f"else above the header on line {layout.header_line}",
                stacklevel=2,
            )
            break
    return layout


def _filled(row: Layout) -> int:
    return sum(map(bool, row.header))


def _rows(head: Sequence[str], separator: str) -> Iterator[Layout]:
    if separator == "::":
        for number, line in enumerate(head, 1):
            if separator in line and any(header := list(map(tidy, line.split(separator)))):
                yield Layout(separator, header, number)
        return
    reader = csv.reader(head, delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error):  # Reported when the rows are read, if this separator is the one.
        for cells in reader:
            if any(header := [tidy(cell) for cell in cells]):
                yield Layout(separator, header, reader.line_num)
