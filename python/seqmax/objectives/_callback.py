from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex
from seqmax._validation import Floats
from seqmax.objectives import _compiled
from seqmax.objectives._base import Objective
from seqmax.objectives._properties import known_lengths, property_names

# A few tens of megabytes.
_MOST_SETS = 50_000


def _once_for_each_set(function: Callable[..., Any]) -> Callable[..., Any]:
    values: dict[frozenset[tuple[Any, int]], Any] = {}

    def remembering(labels: tuple[Any, ...]) -> Any:
        if (key := frozenset(Counter(labels).items())) in values:
            return values[key]
        if len(values) >= _MOST_SETS:
            values.clear()
        return values.setdefault(key, function(labels))

    return remembering


class Callback(Objective):
    """Your own function as an objective.

    It need not be monotone, nor zero on the empty sequence. -inf marks a sequence as infeasible.
    If it raises on the empty sequence, solvers take that one to have no value.

    Args:
        function: Gets a tuple of labels and returns a number. It may also be a numba `cfunc` or a
            ctypes function pointer, `double f(const int32_t *items, size_t length)`, which gets
            indices. That runs without the GIL, unless it comes from a `ctypes.PyDLL`.
        items: The labels, or their count.
        repeats: Whether an item may be used more than once.
        ordered: False says that only the set matters, so that a run need try no set twice. The one
            exception is a batched or compiled function, in a sum whose other terms mind the order.
        reorder: Gets a tuple of labels and returns them in their best order, if you know it.
            Solvers then search over sets.
        batched: Whether `function` gets many sequences at once, as a 2-D array of indices padded
            with -1, and returns a value for each row.
        cache: Whether a run remembers values, so that `function` sees no sequence twice. Without
            it, a value that changes withdraws any bound, with a warning.
        noisy: Whether calls on one sequence differ. A result's `value` is then the mean of fresh
            calls, with a `standard_error`, and nothing is cached or proved.
        on_error: "skip" takes an exception or NaN to mean that the sequence has no value, and for a
            batched function that none of the batch has. One warning counts those calls. If no call
            succeeds, the first error is raised.
        properties: What you know to hold, by the names that `seqmax.check` uses. Any kind of
            submodularity gives `maximize` and `exact` an upper bound. Those of a check's report
            count only for the lengths that it tried. None counts for a function that is noisy or
            may be skipped.

    Raises:
        ValueError: If a label is there twice, or an option or a property is unknown.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Callback
        >>> letters = Callback(lambda words: len(set("".join(words))), ["tea", "eat", "up"])
        >>> letters(["tea", "up"])
        5.0
    """

    def __init__(
        self,
        function: Callable[..., Any],
        items: Items,
        *,
        repeats: bool = False,
        ordered: bool = True,
        reorder: Callable[[tuple[Any, ...]], Iterable[Any]] | None = None,
        batched: bool = False,
        cache: bool = True,
        noisy: bool = False,
        on_error: Literal["raise", "skip"] = "raise",
        properties: Iterable[str] = (),
    ) -> None:
        if not callable(function):
            raise TypeError(f"function must be callable, not {function!r}")
        if reorder is not None and not callable(reorder):
            raise TypeError(f"reorder must be callable, not {reorder!r}")
        if not isinstance(on_error, str) or on_error not in ("raise", "skip"):
            raise ValueError(f"on_error must be 'raise' or 'skip', not {on_error!r}")
        self._function, self._reorder = function, reorder
        self._ordered = _validation.flag("ordered", ordered)
        self._batched = _validation.flag("batched", batched)
        self._is_noisy, self._skips_errors = _validation.flag("noisy", noisy), on_error == "skip"
        self._is_cached = _validation.flag("cache", cache) and not self._is_noisy
        if reorder is not None and not self._ordered:
            raise ValueError("reorder cannot go with ordered=False, under which no order is best")
        if self._batched and _compiled.address_of(function):
            raise ValueError("batched does not apply to a compiled function")
        names = property_names(properties)
        if names and reorder is not None:
            raise ValueError(
                "properties describe a function of sequences, so they cannot go with reorder"
            )
        self._declared = known_lengths(names, repeats=_validation.flag("repeats", repeats))
        if self._is_noisy or self._skips_errors:
            # A bound rests on every value that it asks for.
            self._declared = (0, 0)
        super().__init__(LabelIndex(items), repeats=repeats)

    @property
    def _runs_user_code(self) -> bool:
        return True

    def _build(self) -> _native.Objective:
        return self._calling(self._score_batch if self._batched else self._function)

    def _native_as_term(self) -> _native.Objective:
        # A run's cache is the whole sum's, which tells orders apart if another term does.
        is_plain = not self._batched and not _compiled.address_of(self._function)
        if is_plain and self._is_cached and not self._ordered:
            return self._calling(_once_for_each_set(self._function))
        return self._native()

    def _calling(self, function: Callable[..., Any]) -> _native.Objective:
        return _native.Objective.callback(
            function,
            self.items,
            address=_compiled.address_of(self._function),
            reorder=None if self._reorder is None else (self._reorder, self._read_order),
            repeats=self.repeats,
            batched=self._batched,
            cached=self._is_cached,
            declared=self._declared,
            ordered=self._ordered,
            skips=self._skips_errors,
        )

    def _score_batch(self, rows: NDArray[np.int64]) -> Floats:
        count, name = len(rows), "what the batched callback function returns"
        values = _validation.as_array(name, self._function(rows))
        _validation.check_shape(f"{name} for {count} rows", values.shape, count)
        return values.astype(np.float64)

    def _read_order(self, labels: tuple[Any, ...], returned: Any) -> tuple[int, ...]:
        """The indices of what `reorder` made of some labels."""
        indices = self._labels.indices("labels", labels)
        ordered = self._labels.indices("what reorder returns", returned, ordered=True)
        if sorted(ordered) != sorted(indices):
            raise ValueError(
                f"reorder must return the items it gets, "
                f"but made {self._labels.labels(ordered)} of {labels}"
            )
        return ordered

    def _data(self) -> Iterable[NDArray[np.bool_]]:
        return [np.array([self._is_cached, *self._declared], dtype=np.bool_)]
