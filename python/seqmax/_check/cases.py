"""One instance of a property's inequality: a sequence, and a role for each of its positions."""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from seqmax._check.space import Word

KEPT = "k"  # in s, or in the tail o if it comes after the item
EXTRA = "x"  # in t but not in s
ITEM = "v"  # the item whose gain is compared


@functools.lru_cache(maxsize=4096)
def _mask(roles: str, wanted: str) -> tuple[bool, ...]:
    return tuple(role in wanted for role in roles)


class Case(NamedTuple):
    word: Word
    roles: str

    def part(self, wanted: str) -> Word:
        """The items that have one of the `wanted` roles, in order."""
        return tuple(itertools.compress(self.word, _mask(self.roles, wanted)))

    def shortened(self) -> Iterator["Case"]:
        """The cases of the same property that are one item shorter."""
        word, roles = self
        for at, role in enumerate(roles):
            if role == KEPT or roles.count(role) > 1:
                yield Case(word[:at] + word[at + 1 :], roles[:at] + roles[at + 1 :])
