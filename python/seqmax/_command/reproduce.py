"""`seqmax reproduce`: run the paper's studies and report on them."""

import argparse
import sys
import warnings
from pathlib import Path

_STUDIES = (
    "tasks-k, tasks-n, information-gain-k, information-gain-n, search-small, search-large, "
    "recommender-k, recommender-n, dag-sum, movielens-sum, dag-coverage, movielens-coverage"
)


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "reproduce",
        help="run the paper's experiments",
        description="Run the paper's experiments, and write runs.csv, report.md and three plots. "
        "Each run is stored as it ends, so the same command carries on after an interruption.",
    )
    add = parser.add_argument
    add("studies", nargs="*", metavar="STUDY", help=f"default: all of {_STUDIES}")
    add("--out", type=Path, required=True, metavar="DIR", help="folder for the runs and the report")
    add("--instances", type=int, metavar="N", help="instances a setting (default: the paper's)")
    add("--quick", action="store_true", help="few settings and instances: about a minute")
    add("--solvers", nargs="+", metavar="NAME", help="run only these solvers")
    add(
        "--movielens",
        type=Path,
        metavar="PATH",
        help="your ml-1m.zip, its folder, ratings.dat, or a table of counts",
    )
    add("--seed", type=int, default=0, help="seed of the instances and the runs (default: 0)")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    where("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--report-only", action="store_true", help="run nothing; report on what DIR holds")
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a progress bar (default: on a terminal)",
    )
    parser.set_defaults(run=_reproduce)


def _reproduce(args: argparse.Namespace) -> int:
    from seqmax._reproduce.report import write_report
    from seqmax._reproduce.studies import DESIGNS
    from seqmax._validation import integer
    from seqmax.experiments import load

    if args.instances is not None:
        integer("--instances", args.instances, low=1)
    if not args.report_only and not _run_missing(args):
        return 0
    runs = load(args.out)
    runs = runs[runs["study"].isin(DESIGNS)]
    if args.instances is not None:
        runs = runs[runs["instance"] < args.instances]
    for note in write_report(runs, args.out):
        print(note, file=sys.stderr)
    failures = runs["error"].dropna()
    print(f"{len(runs) - len(failures):,} runs are reported in {args.out / 'report.md'}")
    if len(failures):
        first = failures.iloc[0].splitlines()[0]
        print(f"Failed runs: {len(failures):,}. The first: {first}", file=sys.stderr)
    return int(len(failures) > 0)


def _run_missing(args: argparse.Namespace) -> bool:
    """False if every study was skipped."""
    from seqmax._reproduce import movielens
    from seqmax._reproduce.selection import choose_designs, sized_study
    from seqmax.experiments import run

    designs = choose_designs(args.studies, args.solvers)
    graphs = {} if args.movielens is None else movielens.read_graphs(args.movielens)
    if skipped := [d.name for d in designs if d.needs_movielens and not graphs]:
        print(
            f"Skipping {' and '.join(skipped)}: download ml-1m.zip from {movielens.SOURCE} "
            "and pass it with --movielens.",
            flush=True,
        )
    studies = [
        sized_study(design, graphs, seed=args.seed, instances=args.instances, quick=args.quick)
        for design in designs
        if design.name not in skipped
    ]
    if studies:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* runs failed", RuntimeWarning)  # reported later
            where = {"workers": args.workers, "scheduler": args.scheduler}
            run(studies, args.out, progress=args.progress, **where)
    return bool(studies)
