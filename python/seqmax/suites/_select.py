"""The public function, and the rules for its arguments."""

import sys

from seqmax import _validation
from seqmax._result import Result
from seqmax._solvers.options import Seed, choose_seed
from seqmax._suite.read import PathName, PathNames, listed_names
from seqmax.suites._allowance import Allowance, parse_allowance
from seqmax.suites._selection import make_selection


def select(
    coverage: PathName,
    junit: PathNames = None,
    budget: float | str | None = None,
    *,
    only: PathNames = None,
    include: PathNames = (),
    exclude: PathNames = (),
    seed: Seed = 0,
    time_limit: float | None = None,
    smallest: bool = False,
) -> Result:
    """Choose the tests that cover the most lines in a budget, and order them to cover early.

    Time that is left once all lines are covered goes to covering them again, with other tests.

    This is what `seqmax solve tests` does. It needs the extra `coverage`, and the files of
    `pytest --cov=mypackage --cov-context=test --junitxml=junit.xml`.

    Args:
        coverage: coverage.py's data file, usually `.coverage`.
        junit: One or more reports of that run, with the durations. Without, each test costs 1.
        budget: Seconds, as a number or as "30s", or a share of the suite's time, as "10%". Without
            `junit`, a number counts tests. None asks for the quickest cover of all lines.
        only: Files or folders; only their lines count.
        include: Tests that must run, as node ids or as whole functions, classes, files or folders.
            They count against the budget.
        exclude: Tests that must not run, named in the same way.
        seed: An integer or a numpy `Generator`. None draws a fresh one, given in the result.
        time_limit: Seconds for choosing the tests. Reading and ordering them come on top.
        smallest: Choose no test that adds no line, and leave the rest of the budget unused.

    Returns:
        A `Result` whose `sequence` has the node ids in the order to run them, and whose `value` is
        the number of lines that they cover. With a budget, no more lines fit than `upper_bound`,
        and `budgets` has the time used and the limit. Without one, `optimal` says that no full
        cover is quicker; where that is not proved, `upper_bound` and `gap` are None. Its `indices`
        count the tests in the order of the report, or else sorted. Its counts and time are those of
        the search alone.

    Raises:
        ValueError: If a file is not what it should be, an argument is out of range or names no
            known test, a test is both included and excluded, or the included tests do not fit the
            budget.
        TypeError: If an argument has the wrong type.
        OSError: If a file cannot be opened.
        ImportError: If coverage.py is not installed.

    Examples:
        >>> # After: pytest examples/shop --cov=shop --cov-context=test --junitxml=junit.xml
        >>> import seqmax
        >>> chosen = seqmax.suites.select(".coverage", "junit.xml", "10%")
        >>> chosen.value <= chosen.upper_bound
        True
    """
    (path,) = listed_names("coverage", [coverage])
    if time_limit is not None:
        time_limit = _validation.number("time_limit", time_limit, low=0)
    selection = make_selection(
        path,
        junit,
        _as_allowance(budget),
        only=only,
        include=_test_names("include", include),
        exclude=_test_names("exclude", exclude),
        seed=choose_seed(seed),
        time_limit=time_limit,
        smallest=_validation.flag("smallest", smallest),
    )
    return selection.result()


def _as_allowance(budget: float | str | None) -> Allowance | None:
    if budget is None:
        return None
    if not isinstance(budget, str):
        return Allowance(_validation.number("budget", budget, low=0, high=sys.float_info.max))
    try:
        return parse_allowance(budget)
    except ValueError as error:
        raise ValueError(f"budget: {error}") from None


def _test_names(argument: str, tests: PathNames) -> list[str]:
    names = [] if tests is None else listed_names(argument, tests, "node ids or paths")
    # The order breaks ties, and that of a set changes from one process to the next.
    return sorted(names) if isinstance(tests, set | frozenset) else names
