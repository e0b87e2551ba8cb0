"""`seqmax solve tests`: from a pytest run to the tests worth running."""

import argparse
import warnings
from pathlib import Path

from seqmax._suite.junit import key_of
from seqmax._suite.read import Suite, read_suite

from . import solve_files
from .messages import counted, suggestion
from .tests_choice import Request, choose
from .tests_report import Summary


def run(args: argparse.Namespace) -> int:
    solve_files.check_destinations([args.file, *(args.junit or ())], {"--ids": args.ids}, args.plot)
    suite = read_suite(args.file, args.junit, args.only, [*args.include, *args.exclude])
    include = _meant(suite, "--include", args.include)
    exclude = _meant(suite, "--exclude", args.exclude)
    if both := set(include) & set(exclude):
        raise ValueError(f"{suite.tests[min(both)]} is in both --include and --exclude")
    budget = None
    if args.budget is not None:
        budget = args.budget.amount * (suite.total_duration / 100 if args.budget.is_percent else 1)
    request = Request(budget, include, exclude, args.seed, args.time_limit)
    summary = Summary(suite, request, choose(suite, request))
    chosen = [suite.tests[test] for test in summary.choice.tests]
    _warn(suite, chosen, has_ids=bool(args.ids))
    try:
        summary.print_json() if args.json else summary.print_text()
    finally:  # The files are wanted even if nobody reads the pipe.
        if args.ids:
            Path(args.ids).write_text("".join(f"{test}\n" for test in chosen), encoding="utf-8")
        if args.plot:
            solve_files.save_figure(summary.figure(), args.plot)
    return 0


def _meant(suite: Suite, flag: str, words: list[str]) -> list[int]:
    """As for pytest, a word is a node id, or a folder, file, class or function with tests in it."""
    tests: dict[int, None] = {}
    for word in words:
        start = word.removeprefix("./").rstrip("/")
        within = tuple(start + mark for mark in ("/", "::", "["))
        found = [
            at for at, test in enumerate(suite.tests) if test == start or test.startswith(within)
        ]
        if not found:
            hint = suggestion(word, suite.tests)
            raise ValueError(f"{flag}: there is no test {word!r}{hint}")
        tests.update(dict.fromkeys(found))
    return list(tests)


def _warn(suite: Suite, chosen: list[str], *, has_ids: bool) -> None:
    if has_ids and not chosen:
        warnings.warn("no test is chosen, and given an empty file pytest runs all", stacklevel=1)
    cases = {} if suite.report is None else suite.report.cases
    if failed := [test for test in chosen if (case := cases.get(key_of(test))) and case.has_failed]:
        count = counted(len(failed), "chosen test")
        warnings.warn(f"{count} failed in the report, such as {failed[0]}", stacklevel=1)
