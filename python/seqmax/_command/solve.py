"""`seqmax solve`: from a table to a ranked list."""

from __future__ import annotations

import argparse
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seqmax._result import Result
from seqmax._solvers.by_name import SOLVERS

from .solve_options import add_kinds

if TYPE_CHECKING:
    from seqmax.constraints import Constraint

    from .solve_input import Problem


def add_parser(subparsers: argparse._SubParsersAction[Any]) -> None:
    summary = "find the best sequence for a table of events, edges or coverage, or for a pytest run"
    parser = subparsers.add_parser("solve", help=summary, description=f"{summary.capitalize()}.")
    parser.set_defaults(run=_run)
    add_kinds(parser)


def _run(args: argparse.Namespace) -> int:
    if args.kind == "tests":
        from . import solve_tests

        return solve_tests.run(args)
    from . import solve_constraints, solve_files, solve_input, solve_report

    inputs = [args.file, args.titles, args.costs]
    solve_files.check_destinations(inputs, {"--output": args.output}, args.plot)
    solve_constraints.check_flags(args)
    file = sys.stdin.buffer if args.file == "-" else args.file
    again = file
    if not args.costs and (args.cost or args.quota) and not Path(args.file).is_file():
        file, again = _twice(args.file)
    problem = solve_input.read_problem(file, args)
    constraints = solve_constraints.read_constraints(again, problem, args)
    try:
        result = _search(problem, constraints, args)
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


def _twice(name: str) -> tuple[io.BytesIO, io.BytesIO]:
    """Two copies of a pipe, which can be read only once."""
    content = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    return io.BytesIO(content), io.BytesIO(content)


def _search(problem: Problem, constraints: list[Constraint], args: argparse.Namespace) -> Result:
    seeded = {"seed": args.seed} if args.method in ("maximize", "gsemo") else {}
    return SOLVERS[args.method](
        problem.objective,
        args.k,
        constraints=constraints,
        prefix=problem.resolve("--prefix", args.prefix),
        exclude=problem.resolve("--exclude", args.exclude, skip_filtered=True),
        time_limit=args.time_limit,
        **seeded,
    )
