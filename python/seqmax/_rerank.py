"""Re-ranking in one line."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from seqmax import _validation
from seqmax._labels import Items, LabelIndex, listed
from seqmax._problem import Constraints, InfeasibleError, Problem, as_constraints
from seqmax._result import Improvement, Result, StopReason
from seqmax._solvers.maximize import maximize
from seqmax._validation import Floats
from seqmax.constraints import Constraint, Include, MinLength
from seqmax.constraints._base import needs_an_item
from seqmax.objectives import MMR, FacilityLocation, Objective, Relevance
from seqmax.objectives._alignment import axis, check_aligned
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


def _cover(vectors: Embeddings, scores: Floats, k: int, share: float, items: Items) -> Objective:
    # With these weights, both terms are k times a mean: of the scores, and of the cosines.
    weights = np.full(vectors.count, k / vectors.count)
    cover = FacilityLocation.from_embeddings(vectors, weights=weights, items=items)
    return (1 - share) * Relevance(scores, items=items) + share * cover


def _mmr(vectors: Embeddings, scores: Floats, _: int, share: float, items: Items) -> Objective:
    return MMR(scores, vectors, diversity=share, items=items)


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


def _dpp(vectors: Embeddings, scores: Floats, k: int, share: float, items: Items) -> Objective:
    """The lengths are the qualities of Chen, Zhang and Zhou (2018), from standard scores."""
    _validation.check_total("scores", scores)
    ordered, logs = np.sort(scores), np.zeros(len(scores))
    if share < 1 and (spread := _spread(ordered)):
        with np.errstate(over="ignore"):
            logs = (scores - ordered[-k]) / spread * min((1 - share) / (2 * share), 1e300)
        if logs[logs.argmax()] > _PLAIN_LOG_LENGTH:
            excess = np.log1p(np.maximum(logs - _PLAIN_LOG_LENGTH, 0))
            logs = np.minimum(logs, _PLAIN_LOG_LENGTH * (1.5 - 0.5 / (1 + excess)))
    lengths = np.exp(logs)
    return DirectionGain(vectors, lengths, [_DPP_NOISE] * k, LabelIndex(items, vectors.count))


_METHODS: dict[str, Callable[[Embeddings, Floats, int, float, Items], Objective]] = {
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

    The result has k items, unless the candidates or the constraints allow fewer. The same input
    always gives the same answer.

    Args:
        embeddings: A vector for each candidate, as (n, dimensions), of any length.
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
    """
    if not isinstance(method, str) or method not in _METHODS:
        raise ValueError(f'method must be "cover", "mmr" or "dpp", not {method!r}')
    if not isinstance(order, str) or order not in ("gain", "score"):
        raise ValueError(f'order must be "gain" or "score", not {order!r}')
    k = _validation.integer("k", k)
    share = _validation.number("diversity", diversity, low=0, high=1)
    constraints = as_constraints(constraints)
    if items is not None and not isinstance(items, int | np.integer):
        items = listed("items", items, ordered=True)
    given = _validation.as_array("scores", scores)
    if given.shape == (0,) and _validation.as_table("embeddings", embeddings).shape[:1] == (0,):
        return _nothing(constraints)
    vectors = Embeddings(embeddings)
    relevance = _validation.floats("scores", given, vectors.count)
    k = min(k, vectors.count)
    if share == 0 or k == 0:
        objective: Objective = Relevance(relevance, items=items)
    else:
        objective = _METHODS[method](vectors, relevance, k, share, items)
    check_aligned({"scores": axis(scores), "embeddings": vectors.index}, objective.items)
    # As in the usual MMR the best score leads. Left to itself, the sum may even drop that item.
    first = [int(relevance.argmax())] if isinstance(objective, MMR) and not constraints else []
    is_classic = isinstance(objective, MMR | DirectionGain) and not constraints
    if is_classic and _validation.number("effort", effort, low=0) == 0:
        result = _greedy_list(objective, k, first)
    else:
        if constraints:
            problem = Problem.of(objective, k, None, None, None, constraints)
            length = problem.feasible.reachable_length()
        else:
            length = k
        rules = (*constraints, MinLength(length)) if length else constraints
        prefix = [objective.items[index] for index in first]
        result = maximize(
            objective, k, constraints=rules, prefix=prefix, effort=effort, seed=0, progress=False
        )
    return result if order == "gain" else _by_score(result, objective, relevance, constraints)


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


def _greedy_list(objective: Objective, k: int, first: list[int]) -> Result:
    """In one call to the core, since `greedy`'s own set-up would take as long again."""
    started = time.perf_counter()
    indices, value, bound, evaluations = Internals(objective).native().rank(k, first)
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
            maximize(
                Relevance(ranks, discount=falling, items=objective.items),
                constraints=(*constraints, Include(result.sequence)),
                initial=result,
                effort=_ORDERING_EFFORT,
                seed=0,
                progress=False,
            ).indices
        )
    sequence = tuple(objective.items[index] for index in indices)
    answer = _answer(sequence, objective(sequence), result.upper_bound)
    budgets = () if problem is None else problem.budgets(indices)
    return dataclasses.replace(result, **answer, indices=tuple(indices), budgets=budgets)
