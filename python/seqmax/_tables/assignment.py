"""Gives each role its column in a sheet, or says why that cannot be done."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from seqmax._warning import warn

from .roles import Role, count_named, names_among
from .sheet import Sheet
from .table import shown


def assign(sheet: Sheet, roles: Sequence[Role], *, in_order: bool = True) -> dict[str, int]:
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
    for role in (role for role in roles if role.chosen is None and role.name in found):
        # One that has none of the role's first names is a guess, if another column could be meant.
        is_guess = found[role.name] not in names_among(header, role.usual[0].split())
        is_open = role.is_vague and (len(named) > len(found) or not role.candidates(header))
        if is_guess and (is_open or sheet.spare(found, " ".join(role.usual))):
            taken = f"{shown(header[found[role.name]])} is taken for the {role.noun} column"
            warn(f"{where}: {taken}; to say so or choose another, pass `{role.option}=`")
    return found


def _or_chosen(position: int | None, role: Role) -> Any:
    return role.chosen if position is None else position


def _lack(sheet: Sheet, role: Role, roles: Sequence[Role]) -> str:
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
