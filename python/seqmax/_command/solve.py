"""`seqmax solve`: from a table to a ranked list."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

import seqmax

from .solve_options import add_kinds

if TYPE_CHECKING:
    from .solve_input import Problem


def add_parser(subparsers: argparse._SubParsersAction[Any]) -> None:
    summary = "find the best sequence for a table of events, edges or coverage"
    parser = subparsers.add_parser("solve", help=summary, description=f"{summary.capitalize()}.")
    parser.set_defaults(run=_run)
    add_kinds(parser)


def _run(args: argparse.Namespace) -> int:
    from . import solve_files, solve_input, solve_report

    solve_files.check_destinations(args)
    problem = solve_input.read_problem(args)
    try:
        result = _search(problem, args)
    except KeyboardInterrupt as interrupt:
        if (partial := getattr(interrupt, "partial_result", None)) is not None:
            solve_report.show(problem, partial, as_json=args.json)
        raise
    try:
        solve_report.show(problem, result, as_json=args.json)
    finally:  # The files are wanted even if nobody reads the pipe.
        if args.output:
            solve_files.write_csv(args.output, problem, result)
        if args.plot:
            solve_files.write_plot(args.plot, problem, result)
    return 0


def _search(problem: Problem, args: argparse.Namespace) -> seqmax.Result:
    seeded = {"seed": args.seed} if args.method in ("maximize", "gsemo") else {}
    result: seqmax.Result = getattr(seqmax, args.method)(
        problem.objective,
        min(args.k, len(problem.objective.items)),
        prefix=problem.resolve("--prefix", args.prefix),
        exclude=problem.resolve("--exclude", args.exclude, skip_filtered=True),
        time_limit=args.time_limit,
        **seeded,
    )
    return result
