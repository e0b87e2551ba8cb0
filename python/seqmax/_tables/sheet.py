"""A table that has been opened, but whose columns have not been read."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from seqmax import _validation

from .roles import names_among
from .table import Table

# Enough rows to tell a table's layout by, and few enough to try every layout on.
SAMPLE_ROWS = 100


@dataclass(frozen=True)
class Reading:
    """The options that every kind of table takes."""

    header: bool | None = None
    missing: str | Iterable[str] | None = None
    empty: str = "error"
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.header is not None:
            _validation.flag("`header=`", self.header)
        if self.empty not in ("error", "skip"):
            raise ValueError(f"`empty=` must be 'error' or 'skip', not {self.empty!r}")
        if self.missing is not None:
            is_list = isinstance(self.missing, Iterable) and not isinstance(self.missing, str)
            texts = tuple(self.missing) if is_list else (self.missing,)
            if not all(isinstance(text, str) for text in texts):
                raise TypeError(f"`missing=` must be a text or a list of them, not {texts!r}")
            object.__setattr__(self, "missing", texts)


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[Hashable]
    """The positions 0, 1, ... where the table has no header."""
    sample: Sequence[Sequence[Any]]
    """The first rows below it."""
    read: Callable[[Mapping[str, int], Collection[str]], Table]
    """Takes the index of each role's column, and the roles whose cells are labels."""
    has_header: bool = True
    is_file: bool = False
    where: str = ""
    """What a message about the header adds to the name: ", line 3"."""
    index: Collection[Hashable] = ()
    """The labels of a DataFrame's rows, if it has any beside its columns."""
    comments: Sequence[str] = ()
    """Those above the first row."""
    listed_items: Callable[[], list[str]] = list
    """Finds those that a document lists beside its rows, and that may be in none of them."""

    def spare(self, found: Mapping[str, int], names: str) -> list[int]:
        """The columns that have one of the space-separated names, and no role."""
        return [at for at in names_among(self.header, names.split()) if at not in found.values()]

    def starting_with(self, index: int) -> "Sheet":
        """The same table with one column moved to the front."""
        order = [index, *(at for at in range(len(self.header)) if at != index)]
        return replace(
            self,
            header=[self.header[at] for at in order],
            sample=list(zip(*map(self.cells, order), strict=True)),
            read=lambda found, labels: self.read({r: order[at] for r, at in found.items()}, labels),
        )

    def cells(self, index: int) -> list[Any]:
        """A column of the sample."""
        return [row[index] if index < len(row) else "" for row in self.sample]
