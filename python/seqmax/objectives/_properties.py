"""What is known of a callback, and up to which length."""

from collections.abc import Iterable

from seqmax import _validation

_SUBMODULAR = ("strongly_submodular", "subsequence_submodular", "prefix_submodular")
_SUFFIX_MONOTONE = ("subsequence_monotone", "suffix_monotone")
_PROPERTIES = (*_SUFFIX_MONOTONE, "prefix_monotone", "weakly_monotone", *_SUBMODULAR)
_ANY_LENGTH = 2 * _validation.MAX_K


class Checked(str):
    """The name of a property that was checked on some sequences. A plain name speaks of all."""

    longest: int
    with_repeats: bool

    @classmethod
    def up_to(cls, name: str, longest: int, *, with_repeats: bool) -> "Checked":
        checked = cls(name)
        checked.longest, checked.with_repeats = longest, with_repeats
        return checked


def property_names(properties: Iterable[str]) -> list[str]:
    if not isinstance(properties, Iterable):
        raise TypeError(f"properties must be a list of names, not {properties!r}")
    names = [properties] if isinstance(properties, str) else list(properties)
    if unknown := [name for name in names if name not in _PROPERTIES]:
        raise ValueError(f"properties has {unknown[0]!r}; choose from {', '.join(_PROPERTIES)}")
    return names


def known_lengths(names: list[str], *, repeats: bool) -> tuple[int, int]:
    """Up to which length prefix submodularity and suffix monotonicity hold; 0 if not at all."""

    def longest(name: str) -> int:
        if not isinstance(name, Checked):
            return _ANY_LENGTH
        # A check without repeats has missed sequences of two items already.
        return 1 if repeats and not name.with_repeats else name.longest

    def best_of(kinds: tuple[str, ...]) -> int:
        return max((longest(name) for name in names if name in kinds), default=0)

    return best_of(_SUBMODULAR), best_of(_SUFFIX_MONOTONE)
