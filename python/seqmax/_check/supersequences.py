"""The sequences that weak monotonicity lets one choose from."""

import itertools
from collections.abc import Iterator

from seqmax._check.space import Word

_State = tuple[Word, int, int]  # the start of w, and how much of s and of t it holds


def common_supersequences(s: Word, t: Word, n: int) -> Iterator[Word]:
    """Each w that holds s and t as subsequences and has |w| <= |s| + |t|, once.

    Where s and t share items, w has room for any of the n items besides.
    """
    needed = _shortest_completions(s, t)

    def extensions(word: Word, i: int, j: int) -> Iterator[_State]:
        room = len(s) + len(t) - len(word) - 1
        useful = dict.fromkeys(s[i : i + 1] + t[j : j + 1])
        spare = (item for item in range(n if needed[i][j] <= room else 0) if item not in useful)
        for item in itertools.chain(useful, spare):
            # Matching an item as early as possible never loses a supersequence.
            next_i, next_j = i + (s[i : i + 1] == (item,)), j + (t[j : j + 1] == (item,))
            if needed[next_i][next_j] <= room:
                yield (*word, item), next_i, next_j

    stack: list[Iterator[_State]] = [iter([((), 0, 0)])]
    while stack:
        state = next(stack[-1], None)
        if state is None:
            stack.pop()
            continue
        word, i, j = state
        if needed[i][j] == 0:
            yield word
        stack.append(extensions(word, i, j))


def _shortest_completions(s: Word, t: Word) -> list[list[int]]:
    """At [i][j], the length of the shortest common supersequence of s[i:] and t[j:]."""
    needed = [[len(s) - i + len(t) - j for j in range(len(t) + 1)] for i in range(len(s) + 1)]
    for i in reversed(range(len(s))):
        for j in reversed(range(len(t))):
            rest = needed[i + 1][j + 1] if s[i] == t[j] else min(needed[i + 1][j], needed[i][j + 1])
            needed[i][j] = 1 + rest
    return needed
