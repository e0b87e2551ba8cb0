import dataclasses
import math
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqmax import _native, _validation
from seqmax._labels import Items, LabelIndex, axis
from seqmax._units import common_rounding, plain_amounts
from seqmax._validation import Floats
from seqmax.objectives._alignment import align_rows, check_aligned, indexed_as
from seqmax.objectives._base import Objective
from seqmax.objectives._discount import checked_discount, most_factor, stages_of
from seqmax.objectives._sparse import Entries

if TYPE_CHECKING:
    from seqmax._suite.read import PathName, PathNames
    from seqmax._tables.table import Source


class Coverage(Objective):
    """The weight of the elements covered, each discounted by the position that first covers it.

    Args:
        covers: Whether each item covers each element, as an (n, elements) array or scipy sparse
            matrix of zeros and ones.
        weights: Each element's weight, not negative; one by default.
        discount: A factor for each position, not negative and never rising. There must be at least
            k. By default every position counts in full.
        durations: What each item takes, in place of a discount. The items then run one after
            another.
        horizon: With `durations`: an element whose first item ends at time t counts max(0, 1 - t /
            horizon) times.
        items: Labels; 0..n-1 by default.

    Raises:
        ValueError: If the arrays do not fit each other, or an entry is out of range.
        TypeError: If an argument has the wrong type.

    Examples:
        >>> from seqmax.objectives import Coverage
        >>> Coverage([[1, 1, 0], [0, 1, 1]], discount=[1, 0.5])([0, 1])
        2.5
    """

    _staged_by = "discount"
    _never_falls = True

    def __init__(
        self,
        covers: Any,
        *,
        weights: ArrayLike | None = None,
        discount: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        horizon: float | None = None,
        items: Items = None,
    ) -> None:
        if (durations is None) != (horizon is None):
            raise TypeError("durations and horizon go together; to limit the time, use a Budget")
        if horizon is not None and discount is not None:
            raise TypeError("give a discount by position or a horizon in time, not both")
        entries = Entries.of("covers", covers, "n", "elements", high=1)
        if (partial := np.flatnonzero(entries.values != 1)).size:
            cell = f"covers[{entries.rows[partial[0]]}, {entries.columns[partial[0]]}]"
            raise ValueError(
                f"{cell} is {entries.values[partial[0]]}, but must be 0 or 1; "
                "for chances, use Tasks"
            )
        # The values are all ones, and would take half of the memory.
        self._covers = dataclasses.replace(entries, values=np.empty(0))
        count, elements = entries.shape
        del entries
        self._weights = _validation.floats(
            "weights", np.ones(elements) if weights is None else weights, elements, low=0
        )
        self._durations, self._horizon = None, None
        if durations is not None:
            (times, unit), (end, own_unit) = (
                plain_amounts("durations", durations),
                plain_amounts("horizon", horizon),
            )
            common_rounding({"durations": unit, "horizon": own_unit})
            self._durations = _validation.floats("durations", times, count, low=0)
            self._horizon = _validation.number("horizon", end)
            if not 0 < self._horizon < math.inf:
                raise ValueError(f"horizon must be positive and finite, not {self._horizon:g}")
        self._discount = checked_discount(discount)
        self._magnitude = _validation.check_total(
            "weights", self._weights, most_factor(self._discount)
        )
        super().__init__(LabelIndex(items, count), repeats=False, stages=stages_of(self._discount))
        align_rows({"covers": axis(covers), "durations": axis(durations)}, self._labels)
        check_aligned({"weights": axis(weights), "the columns of covers": axis(covers, 1)})

    @classmethod
    def from_pairs(
        cls,
        pairs: "Source",
        *,
        item: Hashable | None = None,
        element: Hashable | None = None,
        weights: Mapping[Any, float] | str | None = None,
        discount: ArrayLike | None = None,
        items: Items = None,
        matrix: bool | None = None,
        header: bool | None = None,
        missing: str | Iterable[str] | None = None,
        empty: Literal["error", "skip"] = "error",
        decimal: Literal[".", ","] | None = None,
        encoding: str | None = None,
    ) -> Self:
        """Make a coverage from a list of what each item covers. A repeated pair counts once.

        Line and branch numbers are told apart by a column such as `file`, `module` or `class`.
        Names are not, but one that occurs in two files gets a warning. A row covers nothing if a
        column `covered`, `hits` or `count` says 0 or no, or `status` says missed. A cell such as
        `Comedy|Drama` is one element.

        Args:
            pairs: A path, an open file, a DataFrame, rows of (item, element) or (item, element,
                weight), or a mapping {item: elements}. A file's labels are strings.
            item: The column of items, by name or position, unless it has a usual name.
            element: That of the elements. Several are joined, as in `element=("file", "function")`.
            weights: A mapping from every element to its weight, or the name of a column. By
                default, a column called weight if there is one, and else one each.
            discount: As for `Coverage`.
            items: All the labels, in order. By default, those of the pairs as they appear.
            matrix: Whether the table has a column for each element. By default it does if a column
                of labels stands beside columns of 0 and 1, yes and no, or x and blank. Its rows are
                then the items, unless its corner has an element's name, such as `line`. True also
                takes counts.
            header: Whether a file has one, if its first rows do not settle that.
            missing: Texts that stand for an empty cell, such as "NA".
            empty: What a row with an empty cell gives: an error, or with `"skip"` nothing.
            decimal: `"."` or `","`, if the numbers do not settle that.
            encoding: That of the file, if it is not UTF-8, UTF-16 or Windows-1252.

        Returns:
            The objective, with your labels as its items.

        Raises:
            ValueError: If a row or a column cannot be read. The message names it.
            OSError: If the file cannot be opened.

        Examples:
            >>> from seqmax.objectives import Coverage
            >>> topics = Coverage.from_pairs({"a": ["sport", "money"], "b": ["money"]})
            >>> topics(["b", "a"])
            2.0
        """
        from seqmax._tables.pairs import read_pairs
        from seqmax._tables.sheet import Reading

        covers = read_pairs(
            pairs,
            Reading(header, missing, empty, decimal, encoding),
            item=item,
            element=element,
            weights=weights,
            items=None if items is None else LabelIndex(items).items,
            matrix=matrix,
        )
        labels = indexed_as(items, covers.items)
        return cls(covers.matrix, weights=covers.weights, discount=discount, items=labels)

    @classmethod
    def from_coveragepy(
        cls,
        path: "PathName",
        *,
        junit: "PathNames" = None,
        only: "PathNames" = None,
        horizon: float | None = None,
    ) -> Self:
        """Make a coverage of the lines that each test runs, from `pytest --cov --cov-context=test`.

        It needs the extra `coverage`.

        Args:
            path: coverage.py's data file, usually `.coverage`.
            junit: One or more reports of that run, from `--junitxml`. Without, each test takes 1.
            only: Files or folders; only their lines count.
            horizon: As for `Coverage`.

        Returns:
            An objective whose items are node ids, and whose value is a number of lines. Its
            `durations` has the tests' times, for a `Budget`.

        Raises:
            ValueError: If a file is not what it should be, or the two are from different runs.
            OSError: If a file cannot be opened.
            ImportError: If coverage.py is not installed.

        Examples:
            >>> # After: pytest examples/shop --cov=shop --cov-context=test --junitxml=junit.xml
            >>> from seqmax.objectives import Coverage
            >>> lines = Coverage.from_coveragepy(".coverage", junit="junit.xml")
            >>> len(lines.durations) == len(lines.items)
            True
        """
        from seqmax._suite.read import read_suite

        suite = read_suite(path, junit, only)
        if not len(suite.sizes):
            raise ValueError("no test runs a line of the files of `only=`")
        timing: dict[str, Any] = {"durations": suite.durations, "horizon": horizon}
        coverage = cls(
            suite.covers,
            weights=suite.sizes,
            items=suite.tests,
            **({} if horizon is None else timing),
        )
        coverage._durations = _validation.floats("durations", suite.durations, "n")
        return coverage

    @property
    def durations(self) -> Floats | None:
        """By item, if they were given or read."""
        return self._durations

    def _build(self) -> _native.Objective:
        covers, weights = self._covers.compressed(), self._weights
        timing: dict[str, Any] = {"discount": self._discount}
        if self._durations is not None and self._horizon is not None:
            timing = {"durations": self._durations, "horizon": self._horizon}
        return _native.Objective("coverage", {"covers": covers, "weights": weights, **timing})

    def _data(self) -> Iterable[NDArray[Any] | None]:
        timing = [] if self._horizon is None else [self._durations, np.array([self._horizon])]
        return [self._covers.rows, self._covers.columns, self._weights, self._discount, *timing]
