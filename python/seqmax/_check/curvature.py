"""The curvature of Zhang, Chong, Pezeshki and Moran, at an optimum where one can be listed."""

import math

from seqmax._check.report import Curvature
from seqmax._check.search import Search
from seqmax._check.space import Space, Word


def curvature(search: Search, k: int) -> Curvature | None:
    """None where no sequence of positive value can be put before the best one."""
    space = search.space
    if not math.isfinite(space.value(())):
        return None
    optimal = search.listed >= min(k, search.longest)
    best = _optimum(space, k) if optimal else _good_sequence(search, k)
    wanted = k - 1 if space.repeats else min(k - 1, space.n - len(best))
    reach = min(wanted, search.longest - len(best))
    heads = [
        head
        for length in range(1, min(reach, search.listed) + 1)
        for head in space.words(length)
        if space.repeats or set(head).isdisjoint(best)
    ]
    if reach > search.listed:
        lengths = search.rng.integers(search.listed + 1, reach + 1, search.samples).tolist()
        heads += [space.draw(length, search.rng, avoid=best) for length in lengths]
    space.score(heads + [head + best for head in heads])
    found = [value for head in heads if (value := _loss(space, head, best)) is not None]
    if not found:
        return None
    return Curvature(max(found), optimal and reach == wanted, space.labels(best))


def _loss(space: Space, head: Word, best: Word) -> float | None:
    """The share of its own value that `head` fails to add when it is put before `best`."""
    alone, empty = space.value(head), space.value(())
    joined, without = space.value(head + best), space.value(best)
    if space.exceeds(alone, empty):
        return 1 - (joined - without) / (alone - empty)
    # A worthless head that does harm meets the proof's inequality for no finite curvature.
    return math.inf if space.exceeds(without, joined) else None


def _optimum(space: Space, k: int) -> Word:
    lengths = range((k if space.repeats else min(k, space.n)) + 1)
    return max((word for length in lengths for word in space.words(length)), key=space.value)


def _good_sequence(search: Search, k: int) -> Word:
    """Greedy over a random share of the items, at about the cost of sampling one property."""
    space, word = search.space, tuple[int, ...]()
    prefixes = [word]
    for _ in range(min(k, search.longest)):
        items = search.rng.choice(space.n, min(space.n, search.samples // k + k), replace=False)
        longer = [(*word, item) for item in items.tolist() if space.repeats or item not in word]
        space.score(longer)
        word = max(longer, key=space.value)
        prefixes.append(word)
    return max(prefixes, key=space.value)
