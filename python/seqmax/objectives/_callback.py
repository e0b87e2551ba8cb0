from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex
from seqmax._validation import Floats
from seqmax.objectives import _compiled
from seqmax.objectives._base import Objective
from seqmax.objectives._properties import known_lengths, property_names


class Callback(Objective):
    """Your own function as an objective.

    It need not be monotone, nor zero on the empty sequence. -inf marks a sequence as infeasible.

    Args:
        function: Gets a tuple of labels and returns a number. Or a numba `cfunc` or ctypes function
            pointer, `double f(const int32_t *items, size_t length)`, which gets indices and runs
            without the GIL.
        items: The labels, or their count.
        repeats: Whether an item may be used more than once.
        reorder: Gets a tuple of labels and returns them in their best order, if you know it.
            Solvers then search over sets.
        batched: Whether `function` gets many sequences at once, as a 2-D array of indices padded
            with -1, and returns a value for each row.
        cache: Whether a run remembers values, so that `function` sees no sequence twice. Turn it
            off for a noisy function.
        properties: What you know to hold, by the names that `seqmax.check` uses. Any kind of
            submodularity gives `maximize` and `exact` an upper bound. Those of a check's report
            count only for the lengths that it tried.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        items: Items,
        *,
        repeats: bool = False,
        reorder: Callable[[tuple[Any, ...]], Iterable[Any]] | None = None,
        batched: bool = False,
        cache: bool = True,
        properties: Iterable[str] = (),
    ) -> None:
        if not callable(function):
            raise TypeError(f"function must be callable, not {function!r}")
        if reorder is not None and not callable(reorder):
            raise TypeError(f"reorder must be callable, not {reorder!r}")
        self._function, self._reorder = function, reorder
        self._batched, self._cache = (
            _validation.flag("batched", batched),
            _validation.flag("cache", cache),
        )
        if self._batched and _compiled.address_of(function):
            raise ValueError("batched does not apply to a compiled function")
        names = property_names(properties)
        if names and reorder is not None:
            raise ValueError(
                "properties describe a function of sequences, so they cannot go with reorder"
            )
        self._declared = known_lengths(names, repeats=_validation.flag("repeats", repeats))
        super().__init__(LabelIndex(items), repeats=repeats)

    @property
    def _runs_user_code(self) -> bool:
        return True

    def _build(self) -> _native.Objective:
        return _native.Objective.callback(
            self._score_batch if self._batched else self._function,
            self.items,
            address=_compiled.address_of(self._function),
            reorder=None if self._reorder is None else (self._reorder, self._read_order),
            repeats=self.repeats,
            batched=self._batched,
            cached=self._cache,
            declared=self._declared,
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
        return [np.array([self._cache, *self._declared], dtype=np.bool_)]
