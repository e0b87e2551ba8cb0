"""Re-ranking in one line."""

import contextlib
import dataclasses
import functools
import math
import time
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _validation
from seqmax._candidates import are_drowned, groups_of_copies, padding, with_own_labels
from seqmax._labels import Items, LabelIndex, axis, listed
from seqmax._problem import Constraints, InfeasibleError, Problem, as_constraints
from seqmax._result import Improvement, Result, StopReason
from seqmax._solvers.maximize import maximize
from seqmax._validation import Floats
from seqmax.constraints import Constraint, Include, MinLength, Quota
from seqmax.constraints._base import needs_an_item
from seqmax.objectives import MMR, FacilityLocation, Objective, Relevance
from seqmax.objectives._alignment import align_rows
from seqmax.objectives._base import Internals
from seqmax.objectives._embeddings import Embeddings
from seqmax.objectives._information_gain import DirectionGain

# So little noise that the information gain is, but for a constant, the DPP's log determinant.
_DPP_NOISE = 0.01
# Above this, the logarithm of a length is squeezed to below half as much again. A longer vector
# would make its duplicate's rounding error look like news.
_PLAIN_LOG_LENGTH = 12.0
# A score is an outlier, such as a mask of -1e9, if it is further from the median than this many
# times the upper quartile is.
_OUTLIER_DISTANCE = 30
# A few items are soon put in order.
_ORDERING_EFFORT = 0.1

_search = functools.partial(maximize, seed=0, progress=False)


class _Hits(NamedTuple):
    vectors: Embeddings
    scores: Floats
    items: Items
    padded: list[int]
    """The rows that are no hits. They have the lowest real score."""

    def real_scores(self) -> Floats:
        return np.delete(self.scores, self.padded) if self.padded else self.scores


def _cover(hits: _Hits, k: int, share: float) -> Objective:
    # With these weights, both terms are k times a mean: of the scores, and of the cosines.
    weights = np.full(hits.vectors.count, k / len(hits.real_scores()))
    weights[hits.padded] = 0
    cover = FacilityLocation.from_embeddings(hits.vectors, weights=weights, items=hits.items)
    return (1 - share) * Relevance(hits.scores, items=hits.items) + share * cover


def _mmr(hits: _Hits, _: int, share: float) -> Objective:
    return MMR(hits.scores, hits.vectors, diversity=share, items=hits.items)


def _spread(ordered: Floats) -> float:
    """The standard deviation of sorted scores, without the outliers."""
    median = ordered.item(len(ordered) // 2)
    if reach := _OUTLIER_DISTANCE * (ordered.item(3 * len(ordered) // 4) - median):
        ordered = ordered[slice(*ordered.searchsorted([median - reach, median + reach]))]
    if not (width := ordered.item(-1) - ordered.item(0)):
        return 0
    # Divided by the width first, so that no square overflows or vanishes.
    centred = (ordered - ordered.sum() / len(ordered)) / width
    return width * math.sqrt((centred * centred).sum() / len(ordered))


def _dpp(hits: _Hits, k: int, share: float) -> Objective:
    """The lengths are the qualities of Chen, Zhang and Zhou (2018), from standard scores."""
    vectors, scores, items, _ = hits
    _validation.check_total("scores", scores)
    ordered, logs = np.sort(hits.real_scores()), np.zeros(len(scores))
    if share < 1 and (spread := _spread(ordered)):
        with np.errstate(over="ignore"):
            logs = (scores - ordered[-k]) / spread * min((1 - share) / (2 * share), 1e300)
        if logs[logs.argmax()] > _PLAIN_LOG_LENGTH:
            excess = np.log1p(np.maximum(logs - _PLAIN_LOG_LENGTH, 0))
            logs = np.minimum(logs, _PLAIN_LOG_LENGTH * (1.5 - 0.5 / (1 + excess)))
    lengths = np.exp(logs)
    return DirectionGain(vectors, lengths, [_DPP_NOISE] * k, LabelIndex(items, vectors.count))


_METHODS: dict[str, Callable[[_Hits, int, float], Objective]] = {
    "cover": _cover,
    "mmr": _mmr,
    "dpp": _dpp,
}


def _nothing(constraints: Iterable[Constraint]) -> Result:
    """The answer where there are no candidates."""
    if unmet := next(filter(needs_an_item, constraints), None):
        raise InfeasibleError(f"{unmet!r} cannot be met, as there are no candidates")
    effort: dict[str, Any] = {"evaluations": 0, "iterations": 0, "seconds": 0.0, "seed": 0}
    return Result(**_answer((), 0.0, 0.0), indices=(), history=(), **effort)


def rerank(
    embeddings: Any,
    scores: ArrayLike,
    k: int,
    *,
    method: Literal["cover", "mmr", "dpp"] = "cover",
    diversity: float = 0.5,
    constraints: Constraints = (),
    items: Items = None,
    effort: float = 0,
    order: Literal["gain", "score"] = "gain",
) -> Result:
    """Choose and order k candidates that are relevant and not redundant.

    The same input always gives the same answer. Rows of padding, with the id -1 or a score of -inf
    or +-3.4e38, are left out. With any `diversity`, exact copies come together only if nothing else
    fills the list.

    With d for `diversity`, `"cover"` maximises (1 - d) times the sum of the scores, plus d k times
    the mean over all candidates of the highest cosine to a chosen one, or zero. `"mmr"` maximises
    `MMR`.

    `"dpp"` is the determinantal point process of Chen, Zhang and Zhou (2018). It maximises
    `InformationGain` with the identity as prior and a noise of 0.01, where an item measures its
    embedding scaled to the length exp(z (1 - d) / 2d). Here z is its lead on the k-th best score,
    in standard deviations. Far outliers are left out of that deviation, and exponents above 12 are
    squeezed to below 18. It slows down where k is well above the number of dimensions.

    Args:
        embeddings: A vector for each candidate, as (n, dimensions), of any length. It may be an
            array, a list of rows, or a pandas or Arrow column of vectors. A zero vector has the
            cosine zero with all others.
        scores: Each candidate's relevance. For `"cover"` and `"mmr"` they are weighed against
            cosines, and so should be on about that scale.
        k: The number of items wanted.
        method: `"cover"` favours items that stand for all candidates (`FacilityLocation`), `"mmr"`
            those unlike any earlier one (`MMR`), and `"dpp"` those that point in new directions
            (`InformationGain`).
        diversity: From 0, by the scores alone, to 1, without them.
        constraints: A list of `seqmax.constraints`.
        items: Labels; 0..n-1 by default.
        effort: As for `maximize`. At 0 the search stops at its first local optimum. Without
            constraints, `"mmr"` and `"dpp"` then give their classic, greedy lists.
        order: `"gain"` puts first what adds most to the list. `"score"` gives the same items by
            falling score, as far as the constraints allow.

    Returns:
        A list of k items. It is shorter only if there are fewer candidates, or if a short search
        finds no longer list that obeys the constraints.

    Raises:
        InfeasibleError: If no list obeys the constraints.
        ValueError: If the arrays do not fit each other, or an argument is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> import seqmax
        >>> vectors = [[1, 0], [1, 0.1], [0, 1]]
        >>> seqmax.rerank(vectors, [0.9, 0.8, 0.5], k=2, method="mmr").indices
        (0, 2)
    """
    if not isinstance(method, str) or method not in _METHODS:
        raise ValueError(f'method must be "cover", "mmr" or "dpp", not {method!r}')
    if not isinstance(order, str) or order not in ("gain", "score"):
        raise ValueError(f'order must be "gain" or "score", not {order!r}')
    k = _validation.integer("k", k)
    share = _validation.number("diversity", diversity, low=0, high=1)
    constraints = as_constraints(constraints)
    hits = _read_hits(embeddings, scores, items)
    if hits is None:
        return _nothing(constraints)
    k = min(k, hits.vectors.count - len(hits.padded))
    is_varied = share > 0 and k > 0
    objective = (
        _METHODS[method](hits, k, share) if is_varied else Relevance(hits.scores, items=hits.items)
    )
    rows = {"scores": axis(scores), "embeddings": hits.vectors.index, "items": axis(items)}
    labels = Internals(objective).labels
    labels.unused = hits.padded
    align_rows(rows, labels)
    copies = groups_of_copies(hits.vectors, hits.scores, hits.padded) if is_varied else []
    keeps_top = is_varied and method != "dpp" and are_drowned(hits.real_scores(), share)
    effort = _validation.number("effort", effort, low=0)
    if constraints:
        result = _constrained(objective, hits, k, effort, constraints, copies, keeps_top=keeps_top)
    else:
        result = _unconstrained(objective, hits, k, effort, copies, keeps_top=keeps_top)
    return result if order == "gain" else _by_score(result, objective, hits.scores, constraints)


def _read_hits(embeddings: Any, scores: ArrayLike, items: Items) -> _Hits | None:
    """None if there are none."""
    if items is not None and not isinstance(items, int | np.integer):
        items = listed("items", items, ordered=True)
    given = _validation.as_array("scores", scores)
    if given.shape == (0,) and _validation.as_table("embeddings", embeddings).shape[:1] == (0,):
        return None
    if padded := padding(given, items):
        if len(padded) == len(given):
            return None
        # A store leaves anything in those rows, NaN too.
        table, index = np.array(_validation.as_table("embeddings", embeddings)), axis(embeddings)
        _validation.check_shape("embeddings", table.shape, len(given), "dimensions")
        given, items = given.astype(float), with_own_labels(items, padded)
        real = np.delete(np.arange(len(given)), padded)
        table[padded], given[padded] = table[real[0]], given[real].min()
        vectors = Embeddings(table)
        vectors.index = index
    else:
        vectors = Embeddings(embeddings)
    return _Hits(vectors, _validation.floats("scores", given, vectors.count), items, padded)


def _top_hit(hits: _Hits) -> int:
    if not hits.padded:
        return int(hits.scores.argmax())
    return int(np.delete(np.arange(len(hits.scores)), hits.padded)[hits.real_scores().argmax()])


def _unconstrained(
    objective: Objective,
    hits: _Hits,
    k: int,
    effort: float,
    copies: list[list[int]],
    *,
    keeps_top: bool,
) -> Result:
    # The best of the further copies stay, as far as the list cannot be filled without them.
    spare = sorted((row for rows in copies for row in rows[1:]), key=hits.scores.item)
    left_out = [*hits.padded, *spare[: hits.vectors.count - len(hits.padded) - k]]
    # As in the usual MMR the best score leads. Left to itself, the sum may even drop that item.
    first = [_top_hit(hits)] if keeps_top or isinstance(objective, MMR) else []
    if effort == 0 and isinstance(objective, MMR | DirectionGain):
        return _greedy_list(objective, k, first, left_out)
    prefix, exclude = map(Internals(objective).labels.labels, (first, left_out))
    rules = [MinLength(k)] if k else []
    return _search(objective, k, constraints=rules, prefix=prefix, exclude=exclude, effort=effort)


def _constrained(
    objective: Objective,
    hits: _Hits,
    k: int,
    effort: float,
    constraints: tuple[Constraint, ...],
    copies: list[list[int]],
    *,
    keeps_top: bool,
) -> Result:
    exclude = Internals(objective).labels.labels(hits.padded)

    def longest(rules: Iterable[Constraint]) -> int:
        return Problem.of(objective, k, None, None, exclude, rules).feasible.reachable_length()

    length, wishes = longest(constraints), list[Constraint]()
    if copies:
        groups = {row: rows[0] for rows in copies for row in rows}
        wishes.append(Quota([groups.get(row) for row in range(len(hits.scores))], at_most=1))
    wishes += [Include([objective.items[_top_hit(hits)]])] if keeps_top else []
    # Each is granted only if the list stays as long.
    for wish in wishes if length else ():
        with contextlib.suppress(InfeasibleError):
            constraints += (wish,) if longest((*constraints, wish)) == length else ()
    constraints += (MinLength(length),) if length else ()
    return _search(objective, k, constraints=constraints, exclude=exclude, effort=effort)


def _answer(sequence: tuple[Any, ...], value: float, bound: float | None) -> dict[str, Any]:
    """The fields of a result whose front holds only its answer."""
    is_optimal = bound is not None and bound <= value
    return {
        "sequence": sequence,
        "value": value,
        "front": ((sequence, value),),
        "upper_bound": value if is_optimal else bound,
        "stop_reason": StopReason.OPTIMAL if is_optimal else StopReason.COMPLETED,
    }


def _greedy_list(objective: Objective, k: int, first: list[int], left_out: list[int]) -> Result:
    """In one call to the core, since `greedy`'s own set-up would take as long again."""
    started = time.perf_counter()
    indices, value, bound, evaluations = Internals(objective).native().rank(k, first, left_out)
    seconds = time.perf_counter() - started
    return Result(
        **_answer(tuple(map(objective.items.__getitem__, indices)), value, bound),
        indices=tuple(indices),
        history=(Improvement(value, evaluations, k, seconds),),
        evaluations=evaluations,
        iterations=k,
        seconds=seconds,
        seed=0,
    )


def _by_score(
    result: Result, objective: Objective, scores: Floats, constraints: tuple[Constraint, ...]
) -> Result:
    indices = sorted(result.indices, key=lambda index: (-scores[index], index))
    problem = (
        Problem.of(objective, len(indices), None, None, None, constraints) if constraints else None
    )
    if problem is not None and problem.feasible.first_broken(indices) is not None:
        # The nearest order that the constraints allow, by Spearman's rank correlation.
        ranks, falling = np.zeros(len(scores)), np.arange(len(indices), 0, -1)
        ranks[indices] = falling
        indices = list(
            _search(
                Relevance(ranks, discount=falling, items=objective.items),
                constraints=(*constraints, Include(result.sequence)),
                initial=result,
                effort=_ORDERING_EFFORT,
            ).indices
        )
    sequence = tuple(objective.items[index] for index in indices)
    answer = _answer(sequence, objective(sequence), result.upper_bound)
    budgets = () if problem is None else problem.budgets(indices)
    return dataclasses.replace(result, **answer, indices=tuple(indices), budgets=budgets)
