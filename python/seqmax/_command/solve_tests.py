"""`seqmax solve tests`: from a pytest run to the tests worth running."""

import argparse
import warnings
from pathlib import Path

from seqmax._suite.paths import runnable
from seqmax.suites._selection import make_selection

from . import solve_files
from .tests_report import Summary


def run(args: argparse.Namespace) -> int:
    solve_files.check_destinations([args.file, *(args.junit or ())], {"--ids": args.ids}, args.plot)
    selection = make_selection(
        args.file,
        args.junit,
        args.budget,
        only=args.only,
        include=args.include,
        exclude=args.exclude,
        seed=args.seed,
        time_limit=args.time_limit,
        smallest=args.smallest,
    )
    summary, chosen = Summary(selection), selection.node_ids
    if args.ids and not chosen:
        warnings.warn("no test is chosen, and given an empty file pytest runs all", stacklevel=1)
    try:
        summary.print_json() if args.json else summary.print_text()
    finally:  # The files are wanted even if nobody reads the pipe.
        if args.ids:
            ids = runnable(chosen, Path(args.file).resolve().parent)
            Path(args.ids).write_text("".join(f"{test}\n" for test in ids), encoding="utf-8")
        if args.plot:
            solve_files.save_figure(summary.figure(), args.plot)
    return 0
