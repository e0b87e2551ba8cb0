"""A table as the rest of the package sees it, wherever it came from."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Table:
    """The columns that were asked for, by role."""

    name: str
    columns: Mapping[str, Column]
    place: Callable[[int], str]
    """Where a row is, in the user's terms: "line 7"."""
    unused: Sequence[str] = ()
    separator: str | None = None

    def row_error(self, row: int, problem: str) -> ValueError:
        return ValueError(f"{self.name}, {self.place(row)}: {problem}")

    def value_error(self, column: Column, code: int, problem: str) -> ValueError:
        """An error about a value, placed at the first row that holds it."""
        value = shown(column.values[code])
        row = int(np.argmax(column.codes == code))
        return self.row_error(row, f"{value} in column {column.name!r} {problem}")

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
