"""The arguments of `seqmax solve`. Flags are named after the Python options they set."""

import argparse
import math
import re
from typing import TYPE_CHECKING, NamedTuple

from seqmax._solvers.by_name import SOLVERS
from seqmax._suite import RUN
from seqmax._units import clock_seconds

if TYPE_CHECKING:
    from seqmax.suites._allowance import Allowance

_JOINED = "again to join another column"


class QuotaFlag(NamedTuple):
    column: str
    at_least: int | None
    at_most: int | None


def add_kinds(solve: argparse.ArgumentParser) -> None:
    kinds = solve.add_subparsers(title="kinds of input", dest="kind", required=True)
    for kind, summary, add_own in (
        ("events", "a log with a user, an item and a time in each row", _add_events),
        ("graph", "edges with a source, a target and a weight in each row", _add_graph),
        ("coverage", "pairs of an item and an element that it covers", _add_coverage),
    ):
        parser = kinds.add_parser(
            kind, help=summary, description=f"Solve for {summary}.", allow_abbrev=False
        )
        parser.add_argument("file", metavar="FILE", help="the table, or - for standard input")
        parser.add_argument(
            "-k", type=_count, help="the most items to choose; optional with --budget"
        )
        table = parser.add_argument_group("the table (a COLUMN is a name, or a position from 0)")
        add_own(table, parser.add_argument_group("the objective"))
        _add_reading(table)
        _add_constraints(parser.add_argument_group("the constraints"))
        _add_search(parser.add_argument_group("the search"))
        _add_output(parser.add_argument_group("the output"))
    summary = "the tests of a pytest run that cover the most lines in the time"
    _add_tests(
        kinds.add_parser(
            "tests",
            help=summary,
            description=f"Choose {summary}.",
            epilog=f"Make the inputs with: {RUN}",
            allow_abbrev=False,
        )
    )


def _add_tests(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="coverage.py's data file, usually .coverage")
    add(
        "--budget",
        type=_allowance,
        metavar="LIMIT",
        help="seconds, or a share of the suite such as 10%% (default: cover all lines)",
    )
    for flag, metavar, default, meaning in (
        ("--junit", "XML", None, "reports with the durations (default: each test costs 1)"),
        ("--only", "PATH", None, "count only the lines of these files or folders"),
        ("--include", "TEST", [], "node ids, classes or files that must run"),
        ("--exclude", "TEST", [], "those that must not"),
    ):
        # An empty diff leaves --only without a name.
        count = "*" if flag == "--only" else "+"
        add(flag, nargs=count, action="extend", default=default, metavar=metavar, help=meaning)
    add("--smallest", action="store_true", help="do not spend the rest on covering lines again")
    add("--seed", type=_count, default=0, help="for the search (0)")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="for choosing the tests")
    add("--ids", metavar="FILE", help="also write the node ids, for pytest @FILE")
    add("--json", action="store_true", help="print the result as JSON instead")
    add("--plot", metavar="IMAGE", help="also draw coverage against time, as .png, .svg or .pdf")


def _add_reading(table: argparse._ArgumentGroup) -> None:
    add = table.add_argument
    add("--header", action=argparse.BooleanOptionalAction, help="if the first rows do not tell")
    add("--missing", action="append", metavar="TEXT", help="stands for an empty cell, as NA may")
    add("--empty", choices=("error", "skip"), default="error", help="for a row with an empty cell")
    add("--decimal", choices=".,", metavar="MARK", help="'.' or ','")
    add("--encoding", help="if not UTF-8, UTF-16 or Windows-1252")


def _add_events(table: argparse._ArgumentGroup, objective: argparse._ArgumentGroup) -> None:
    user = table.add_mutually_exclusive_group()
    user.add_argument("--user", metavar="COLUMN", help="who")
    user.add_argument("--no-user", action="store_true", help="the log is one person's")
    table.add_argument("--item", action="append", metavar="COLUMN", help=f"what; {_JOINED}")
    time = table.add_mutually_exclusive_group()
    time.add_argument(
        "--time", action="append", metavar="COLUMN", help="when; twice for a date and a clock"
    )
    time.add_argument("--no-time", action="store_true", help="the rows are in order of time")
    table.add_argument("--date-order", choices=("dmy", "mdy", "ymd"), help="how to read 03/04/26")
    add = objective.add_argument
    add("--min-item-count", type=_count, default=1, metavar="N", help="keep items with N+ users")
    add(
        "--user-count",
        type=_count,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="then keep users with this many of those items",
    )
    add("--window", type=_count, metavar="N", help="pair an event with only the next N")
    add("--order", type=_count, default=2, metavar="N", help="the most items in an edge (2)")
    add("--min-count", type=_count, default=1, metavar="N", help="keep edges with N+ users")
    add(
        "--ties",
        choices=("ignore", "file"),
        default="ignore",
        help="equal times count as neither before nor after (default), or in file order",
    )
    add("--acyclic", action="store_true", help="keep only edges that go forward, as the paper does")
    add("--smoothing", type=float, default=20, metavar="X", help="added to each divisor (20)")
    _add_combine(objective)


def _add_graph(table: argparse._ArgumentGroup, objective: argparse._ArgumentGroup) -> None:
    table.add_argument("--source", "--from", metavar="COLUMN", help="the earlier item")
    table.add_argument("--target", "--to", metavar="COLUMN", help="the later item")
    table.add_argument("--weight", metavar="COLUMN", help="the edge's weight (default: 1 each)")
    either = argparse.BooleanOptionalAction
    table.add_argument("--matrix", action=either, help="whether each target has a column")
    table.add_argument("--directed", action=either, help="or whether edges count in either order")
    table.add_argument(
        "--repeated", choices=("error", "sum"), default="error", help="for an edge listed twice"
    )
    _add_combine(objective)


def _add_coverage(table: argparse._ArgumentGroup, objective: argparse._ArgumentGroup) -> None:
    for flag, meaning in (("--item", "what is chosen"), ("--element", "what it covers")):
        table.add_argument(flag, action="append", metavar="COLUMN", help=f"{meaning}; {_JOINED}")
    table.add_argument(
        "--matrix", action=argparse.BooleanOptionalAction, help="whether each element has a column"
    )
    table.add_argument("--weight", metavar="COLUMN", help="the element's weight (default: 1 each)")
    objective.add_argument(
        "--discount",
        type=_discount,
        default="none",
        help="a factor for each position: none (default), linear, log, a ratio such as 0.9, "
        "or a list such as 1,0.5,0.2",
    )


def _add_combine(objective: argparse._ArgumentGroup) -> None:
    objective.add_argument(
        "--combine",
        choices=("sum", "coverage"),
        default="sum",
        help="add up the edges (default), or take those into an item as independent chances",
    )


def _add_search(search: argparse._ArgumentGroup) -> None:
    search.add_argument(
        "--method",
        type=lambda name: name.replace("-", "_"),
        choices=SOLVERS,
        default="maximize",
        metavar="NAME",
        help=f"{', '.join(SOLVERS)} (default: maximize)",
    )
    search.add_argument("--seed", type=_count, default=0, help="for maximize and gsemo (0)")
    search.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help="for the search")


def _add_constraints(constraints: argparse._ArgumentGroup) -> None:
    add = constraints.add_argument
    for flag, meaning in (
        ("--prefix", "must come first"),
        ("--include", "must appear"),
        ("--exclude", "must not appear"),
    ):
        add(
            flag,
            nargs="+",
            action="extend",
            default=[],
            metavar="ITEM",
            help=f"items that {meaning}",
        )
    add("--budget", type=_limit, metavar="LIMIT", help="the most that the costs may add up to")
    add("--cost", metavar="COLUMN", help="the items' costs, in the table or in that of --costs")
    add("--costs", metavar="FILE", help="a second table, of items with their costs or groups")
    add("--costs-id", metavar="COLUMN", help="its column of items")
    add(
        "--quota",
        type=_quota,
        action="append",
        default=[],
        metavar="COLUMN=N",
        help="at most N items for each value of that column; or LOW..HIGH, or LOW..",
    )


def _add_output(output: argparse._ArgumentGroup) -> None:
    output.add_argument("--json", action="store_true", help="print the result as JSON instead")
    output.add_argument("--output", metavar="CSV", help="also write the list to this file")
    output.add_argument("--plot", metavar="IMAGE", help="also draw it, as .png, .svg or .pdf")
    output.add_argument("--titles", metavar="FILE", help="a table of items and their titles")
    output.add_argument("--titles-id", metavar="COLUMN", help="its column of items")
    output.add_argument("--titles-column", metavar="COLUMN", help="its column of titles")


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, 0 or more, not {text!r}")
    return int(text)


def _amount(text: str, what: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected {what}, not {text!r}")


def _seconds(text: str) -> float:
    return _amount(text, "a number of seconds")


class Seconds(float):
    """A limit that was written as a time, such as 45:00."""


def _limit(text: str) -> float:
    if (seconds := clock_seconds(text)) is not None:
        return Seconds(seconds)
    return _amount(text, "a number, 0 or more, or a time such as 45:00")


def _allowance(text: str) -> "Allowance":
    from seqmax.suites._allowance import parse_allowance

    try:
        return parse_allowance(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _quota(text: str) -> QuotaFlag:
    if not (parts := re.fullmatch(r"(.+)=(?:(\d+)\.\.|(?=\d))(\d*)", text, re.ASCII)):
        expected = "COLUMN=N, COLUMN=LOW..HIGH or COLUMN=LOW.."
        raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}")
    return QuotaFlag(parts[1], *(int(count) if count else None for count in parts.group(2, 3)))


def _discount(text: str) -> str | list[float]:
    if text in ("none", "linear", "log"):
        return text
    try:
        return [float(factor) for factor in text.split(",")]
    except ValueError:
        expected = "none, linear, log, a ratio such as 0.9, or a list such as 1,0.5,0.2"
        raise argparse.ArgumentTypeError(f"expected {expected}, not {text!r}") from None
