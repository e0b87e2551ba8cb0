"""Which column plays which part."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from .table import shown

ITEM_NAMES = "item itemid movie movieid"
OTHER_ITEM_NAMES = (
    "product productid sku track trackid song songid video videoid page pageid "
    "article articleid course courseid lesson lessonid book bookid"
)


@dataclass(frozen=True)
class Role:
    """A column that a reader needs. `name` is also the option that chooses it."""

    name: str
    chosen: Hashable | None
    usual: Sequence[str] = ()
    """Groups of space-separated names. A later group counts only if no earlier one is found."""
    required: bool = True
    may_be_empty: bool = False
    is_label: bool = True
    """False for times and weights, whose equal values need not be found: that is slow."""
    takes_the_other: bool = False
    """Whether, in a table of two columns, it is the one that no other role has."""

    @property
    def noun(self) -> str:
        return self.name.removeprefix("titles_").removeprefix("costs_").replace("column", "title")

    def candidates(self, header: Sequence[Hashable]) -> list[int]:
        if self.chosen is None:
            groups = [group.split() for group in self.usual]
        elif self.chosen in header:
            return [index for index, name in enumerate(header) if name == self.chosen]
        else:
            groups = [[_plain(self.chosen) or str(self.chosen)]]
        names = [_plain(name) for name in header]
        for group in groups:
            if found := [index for index, name in enumerate(names) if name in group]:
                return found
        return []


def count_named(header: Sequence[Hashable], roles: Sequence[Role]) -> int:
    """How many of the required roles a row names, were it the header."""
    return sum(bool(role.candidates(header)) for role in roles if role.required)


def assign(where: str, header: Sequence[Hashable], roles: Sequence[Role]) -> dict[str, int]:
    """The index of each role's column. Optional roles without one are left out."""
    found: dict[str, int] = {}
    for role in sorted(roles, key=lambda role: role.chosen is None):
        candidates = role.candidates(header)
        free = [index for index in candidates if index not in found.values()]
        if len(free) > 1:
            names = " and ".join(shown(header[index]) for index in free)
            same = len({header[index] for index in free}) == 1
            fix = "rename one" if same else f"choose with `{role.name}=`"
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
            continue
        names = ", ".join(shown(header[index]) for index in named[:12])
        names += ", ..." if len(named) > 12 else ""
        if role.chosen is not None:
            raise ValueError(f"{where}: there is no column {role.chosen!r} among {names}")
        raise ValueError(
            f"{where}: found no {role.noun} column among {names}; "
            f"name it with `{role.name}=`, or add a header if there is none"
        )
    return found


def unused_names(header: Sequence[Hashable], found: dict[str, int]) -> list[str]:
    return [str(name) for at, name in enumerate(header) if name != "" and at not in found.values()]


def _plain(name: Hashable) -> str:
    return "".join(filter(str.isalnum, str(name).casefold()))
