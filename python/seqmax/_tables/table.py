"""A table as the rest of the package sees it, wherever it came from."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.int64]
File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]
Source: TypeAlias = File | Iterable[Any]


@dataclass(frozen=True)
class Column:
    """Row r holds `values[codes[r]]`, so work on a value is done once however often it occurs."""

    name: str
    codes: Indices
    values: list[Any]
    """In order of first appearance, and distinct if they are labels. An empty cell is None."""

    def merged(self, values: Iterable[Hashable]) -> "Column":
        """This column with each value replaced; those that have become equal are merged."""
        codes, distinct = encode(values)
        return Column(self.name, codes[self.codes], distinct)

    def empty_cells(self) -> NDArray[np.bool_]:
        """For each row, whether its cell is empty. For a column that has such a cell."""
        return np.equal(self.codes, self.values.index(None))

    def only(self, rows: Indices) -> "Column":
        codes, used = encode(self.codes[rows].tolist())
        return Column(self.name, codes, [self.values[code] for code in used])


def joined(columns: Sequence[Column]) -> Column:
    """Its values are tuples."""
    codes, distinct = encode(zip(*(column.codes.tolist() for column in columns), strict=True))
    values = [tuple(c.values[i] for c, i in zip(columns, key, strict=True)) for key in distinct]
    return Column(" ".join(column.name for column in columns), codes, values)


@dataclass(frozen=True)
class Table:
    """The columns that were asked for, by role."""

    name: str
    columns: Mapping[str, Column]
    place: Callable[[int], str]
    """Where a row is, in the user's terms: "line 7"."""
    separator: str | None = None
    unused: Sequence[str] = ()
    skipped: int = 0
    """How many rows were left out for an empty cell."""

    def only(self, is_kept: NDArray[np.bool_]) -> "Table":
        rows = np.flatnonzero(is_kept)
        columns = {role: column.only(rows) for role, column in self.columns.items()}
        return replace(self, columns=columns, place=lambda row: self.place(rows[row]))

    def parts(self, role: str) -> list[Column]:
        """The columns of a role, for which several may have been chosen."""
        return [column for name, column in self.columns.items() if name.partition("+")[0] == role]

    def with_joined(self, *roles: str, as_text: bool) -> "Table":
        """One column for each role. Labels from several are tuples, or texts such as "a.py:7"."""
        columns = dict(self.columns)
        for role in roles:
            if len(parts := self.parts(role)) > 1:
                columns[role] = whole = joined(parts)
                if as_text:
                    columns[role] = whole.merged(":".join(map(str, key)) for key in whole.values)
        parts_left = {name for name in columns if "+" in name and name.partition("+")[0] in roles}
        return replace(self, columns={r: c for r, c in columns.items() if r not in parts_left})

    def row_error(self, row: int, problem: str) -> ValueError:
        return ValueError(f"{self.name}, {self.place(row)}: {problem}")

    def value_error(self, column: Column, code: int, problem: str) -> ValueError:
        """An error about a value, placed at the first row that holds it."""
        value = shown(column.values[code])
        row = int(np.argmax(column.codes == code))
        return self.row_error(row, f"{value} in column {column.name!r} {problem}")

    def one_for_each(self, role: str, name: str, cells: NDArray[Any]) -> NDArray[Any]:
        """By label of a role, its cell in the column `name`, which all its rows must agree on."""
        labels = self.columns[role]
        firsts = np.unique(labels.codes, return_index=True)[1]
        if (differs := cells != cells[firsts][labels.codes]).any():
            row = int(differs.argmax())
            label, first = labels.values[labels.codes[row]], firsts[labels.codes[row]]
            now, earlier = map(shown, cells[[row, first]].tolist())
            problem = f"has {now} in column {name!r}, but {earlier} on {self.place(first)}"
            raise self.row_error(row, f"{shown(label)} {problem}; it can have only one")
        return cells[firsts]

    def positions(self, role: str, items: Sequence[Hashable]) -> Indices:
        """For each row, the position of its label among `items`."""
        column = self.columns[role]
        position = {item: index for index, item in enumerate(items)}
        for code, label in enumerate(column.values):
            if label not in position:
                raise self.value_error(column, code, "is not one of `items=`")
        return np.array([position[label] for label in column.values], np.int64)[column.codes]


def encode(values: Iterable[Hashable]) -> tuple[Indices, list[Any]]:
    """Number the values by first appearance."""
    seen = defaultdict[Hashable, int](count().__next__)
    codes = np.fromiter(map(seen.__getitem__, values), np.int64)
    return codes, list(seen)


def tidy(text: str) -> str:
    """Remove the differences that nobody can see: padding, hard spaces, how accents are stored."""
    text = text.strip().strip("\0\ufeff").strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")


def shown(value: object) -> str:
    """A value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
