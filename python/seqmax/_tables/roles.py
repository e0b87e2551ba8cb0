"""The parts that columns play, and the names that they go by."""

import numbers
import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

ITEM_NAMES = "item itemid movie movieid"
OTHER_ITEM_NAMES = (
    "product productid sku track trackid song songid video videoid page pageid "
    "article articleid course courseid lesson lessonid book bookid"
)
# As in "user_id:token" and "weight:float".
_TYPE = re.compile(
    r"(?<=\w)\s*:\s*(token|float|double|u?int|integer|long|str|string|id|date|datetime)\d*$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Role:
    """A column that a reader needs. `name` is also the option that chooses it."""

    name: str
    chosen: Any
    """A name, a position from 0, several of those, or None."""
    usual: Sequence[str] = ()
    """Groups of space-separated names. A later group counts only if no earlier one is found."""
    required: bool = True
    may_be_empty: bool = False
    is_label: bool = True
    """False for times and weights, whose equal values need not be found: that is slow."""
    takes_the_other: bool = False
    """Whether, in a table of two columns, it is the one that no other role has."""
    is_vague: bool = False
    """Whether it goes by so many names that any spare column could be meant."""
    otherwise: str = ""
    """What else to try if there is no such column."""

    @property
    def option(self) -> str:
        return self.name.partition("+")[0]

    @property
    def noun(self) -> str:
        return self.option.removeprefix("titles_").removeprefix("costs_").replace("column", "title")

    def position(self, width: int) -> int | None:
        """What was chosen, if it can be a position among this many columns."""
        is_whole = isinstance(self.chosen, numbers.Integral) and not isinstance(self.chosen, bool)
        if is_whole or (isinstance(self.chosen, str) and re.fullmatch(r"[0-9]{1,9}", self.chosen)):
            return int(self.chosen) if 0 <= int(self.chosen) < width else None
        return None

    def candidates(self, header: Sequence[Hashable]) -> list[int]:
        if self.chosen is None:
            groups = [group.split() for group in self.usual]
        elif self.chosen in header:
            return [index for index, name in enumerate(header) if name == self.chosen]
        elif (position := self.position(len(header))) is not None:
            return [position]
        else:
            groups = [[_plain(self.chosen) or str(self.chosen)]]
        return next(filter(None, (names_among(header, group) for group in groups)), [])


def names_among(header: Sequence[Hashable], names: Collection[str]) -> list[int]:
    """The columns that have one of these names, apart from case, punctuation and a type."""
    return [index for index, name in enumerate(header) if _plain(name) in names]


def in_parts(roles: Iterable[Role], tuple_names: Collection[Any]) -> list[Role]:
    """A role for which several columns were chosen becomes "item", "item+1" and so on."""
    parts = []
    for role in roles:
        if not isinstance(role.chosen, tuple | list) or role.chosen in tuple_names:
            parts.append(role)
        elif not role.chosen:
            raise ValueError(f"`{role.name}=` names no column")
        else:
            names = [role.name, *(f"{role.name}+{at}" for at in range(1, len(role.chosen)))]
            parts += [
                replace(role, name=name, chosen=chosen, is_label=role.is_label or len(names) > 1)
                for name, chosen in zip(names, role.chosen, strict=True)
            ]
    return parts


def count_named(header: Sequence[Hashable], roles: Sequence[Role]) -> int:
    """How many of the required roles a row names, were it the header."""
    by_name = (role for role in roles if role.required and role.position(len(header)) is None)
    return sum(bool(role.candidates(header)) for role in by_name)


def _plain(name: Hashable) -> str:
    return "".join(filter(str.isalnum, _TYPE.sub("", str(name)).casefold()))
