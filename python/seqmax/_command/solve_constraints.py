"""From the arguments of `seqmax solve` to constraints."""

import argparse
import re
from collections.abc import Hashable, Mapping
from typing import Any

from seqmax._tables import events, pairs, titles
from seqmax._tables.item_data import read_item_data
from seqmax._tables.roles import Role
from seqmax._tables.table import Column, File
from seqmax._warning import warn
from seqmax.constraints import Budget, Constraint, Include, Quota

from .solve_input import Problem, reading_of
from .solve_options import Seconds

_NAMES_SECONDS = re.compile(r"\bsec|_sec|^duration( |$)", re.IGNORECASE)


def check_flags(args: argparse.Namespace) -> None:
    """Refuse what makes no sense, before any table is read."""
    has_budget = args.budget is not None
    if args.k is None and not has_budget:
        raise ValueError("one of these is required: -k, the most items to choose, or --budget")
    if args.cost and not has_budget:
        raise ValueError("--cost needs --budget")
    if args.costs_id and not args.costs:
        raise ValueError("--costs-id needs --costs")
    if args.costs and not has_budget and not args.quota:
        raise ValueError("--costs needs --budget or --quota")
    if args.costs is None and args.kind == "graph" and (has_budget or args.quota):
        raise ValueError(
            "an edge has two items, so --budget and --quota need --costs, a table of items"
        )
    if args.costs is None and getattr(args, "matrix", None) and (has_budget or args.quota):
        raise ValueError("each column of a matrix is an element, so costs and groups need --costs")
    if has_budget and not args.costs and not args.cost:
        raise ValueError("--budget needs the items' costs: --cost COLUMN, or a table with --costs")


def _warn_of_bare_costs(costs: Column) -> None:
    """Beside a budget such as 45:00, unless the column's name or its cells show seconds."""
    has_clocks = any(":" in str(cell) for cell in costs.values[:1])
    if not has_clocks and not _NAMES_SECONDS.search(costs.name):
        warn(f"the budget is a time, so column {costs.name!r} is taken to be in seconds")


def read_constraints(file: File, problem: Problem, args: argparse.Namespace) -> list[Constraint]:
    """`file` is the main table, which has the costs and groups unless there is a second."""
    constraints: list[Constraint] = []
    if args.include:
        constraints.append(Include(problem.resolve("--include", args.include)))
    if args.budget is None and not args.quota:
        return constraints
    if args.costs:
        file, item = args.costs, Role("costs_id", args.costs_id, titles.ID, takes_the_other=True)
    else:
        item = Role("item", args.item, events.ITEM if args.kind == "events" else pairs.ITEM)
    columns = list(dict.fromkeys(quota.column for quota in args.quota))
    data = read_item_data(
        file,
        item,
        reading_of(args, is_second=bool(args.costs)),
        with_costs=args.budget is not None,
        cost=args.cost,
        groups=columns,
    )
    excluded = set(problem.resolve("--exclude", args.exclude, skip_filtered=True))

    def in_order(by_item: Mapping[Hashable, Any], filler: Any) -> list[Any]:
        items = problem.objective.items
        if missing := [item for item in items if item not in by_item and item not in excluded]:
            more = f" or {len(missing) - 1:,} more" if len(missing) > 1 else ""
            raise ValueError(
                f"{data.name} has no row for the item {missing[0]!r}{more}; "
                "add one, or use --exclude"
            )
        return [by_item.get(item, filler) for item in items]

    if args.budget is not None:
        constraints.append(Budget(in_order(data.costs, 0), args.budget))
    if isinstance(args.budget, Seconds):
        _warn_of_bare_costs(data.columns["cost"])
    for quota in args.quota:
        groups = in_order(data.groups[columns.index(quota.column)], None)
        constraints.append(Quota(groups, at_least=quota.at_least, at_most=quota.at_most))
    return constraints
