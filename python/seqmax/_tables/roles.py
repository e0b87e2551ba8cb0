"""Which column plays which part."""

import numbers
import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from .table import shown

if TYPE_CHECKING:
    from .sheet import Sheet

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


def assign(sheet: "Sheet", roles: Sequence[Role], *, in_order: bool = True) -> dict[str, int]:
    """The index of each role's column. Optional roles without one are left out.

    With `in_order`, a table without a header may simply have the roles one after another.
    """
    header, where = sheet.header, sheet.name + sheet.where
    needed, is_free = sum(role.required for role in roles), in_order and not sheet.has_header
    if is_free and needed <= len(header) <= len(roles) and all(r.chosen is None for r in roles):
        return {role.name: at for at, role in enumerate(roles[: len(header)])}
    if is_free and [role.chosen is None for role in roles] == [True] * needed + [False]:
        roles = [*(replace(role, chosen=at) for at, role in enumerate(roles[:-1])), roles[-1]]
    chosen = [role for role in roles if role.chosen is not None]
    if any(role.chosen not in header and role.position(len(header)) for role in chosen):
        # One number is no name, so all are positions, even in a header such as ",0".
        roles = [replace(r, chosen=_or_chosen(r.position(len(header)), r)) for r in roles]

    found: dict[str, int] = {}
    for role in sorted(roles, key=lambda role: role.chosen is None):
        candidates = role.candidates(header)
        free = [index for index in candidates if index not in found.values()]
        if len(free) > 1:
            names = " and ".join(shown(header[index]) for index in free)
            same = len({header[index] for index in free}) == 1
            fix = "rename one" if same else f"choose with `{role.option}=`"
            raise ValueError(f"{where}: {names} could each be the {role.noun} column; {fix}")
        if free:
            found[role.name] = free[0]
        elif role.chosen is not None and candidates:
            raise ValueError(f"{where}: column {role.chosen!r} is chosen for two purposes")

    named = [index for index, name in enumerate(header) if name != ""]
    for role in roles:
        if role.name in found or (role.chosen is None and not role.required):
            continue
        others = [index for index in named if index not in found.values()]
        if role.chosen is None and role.takes_the_other and len(named) == 2 and len(others) == 1:
            found[role.name] = others[0]
        else:
            raise ValueError(f"{where}: {_lack(sheet, role, roles)}")
    return found


def _or_chosen(position: int | None, role: Role) -> Any:
    return role.chosen if position is None else position


def _lack(sheet: "Sheet", role: Role, roles: Sequence[Role]) -> str:
    """That a role has no column, and what to do."""
    options = ", ".join(dict.fromkeys(f"`{each.option}=`" for each in roles if each.required))
    by_position = f"choose columns by position, counting from 0, with {options}"
    if not sheet.has_header:
        first = sheet.sample[0] if sheet.sample else ()
        cells = _listed(f"{at}: {shown(cell)}" for at, cell in enumerate(first))
        wrong = "" if role.chosen is None else f" and no column `{role.option}={role.chosen!r}`"
        return f"there is no header{wrong} ({cells}); {by_position}{role.otherwise}"
    names = _listed(shown(name) for name in sheet.header if name != "")
    if role.chosen is not None:
        return f"there is no column {role.chosen!r} among {names}"
    advice = f"name it with `{role.option}=`{role.otherwise}"
    if sheet.where.startswith(", line") and not count_named(sheet.header, roles):
        advice += f". If that line is a row and not a header, {by_position}"
    return f"found no {role.noun} column among {names}; {advice}"


def _listed(texts: Iterable[str], most: int = 12) -> str:
    first = list(texts)
    return ", ".join(first[:most]) + (", ..." if len(first) > most else "")


def _plain(name: Hashable) -> str:
    return "".join(filter(str.isalnum, _TYPE.sub("", str(name)).casefold()))
