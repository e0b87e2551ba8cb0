"""From the arguments of `seqmax solve` to an objective."""

import argparse
import math
import warnings
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace

from seqmax._tables.edges import read_edges
from seqmax._tables.events import read_events
from seqmax._tables.pairs import read_pairs
from seqmax._tables.table import File, tidy
from seqmax._tables.titles import read_titles
from seqmax.objectives import Coverage, Graph, Objective
from seqmax.objectives._graph import weight_range

from .messages import counted, suggestion


@dataclass(frozen=True)
class Problem:
    objective: Objective
    summary: str
    """What was read, and what became of any row that was not used."""
    filtered_items: Collection[Hashable] = ()
    titles: Mapping[str, str] = field(default_factory=dict)

    def resolve(self, flag: str, words: list[str], *, skip_filtered: bool = False) -> list[str]:
        """The items meant. A word is a label, a title, or several of them with commas between."""
        labels = {str(label) for label in (*self.objective.items, *self.filtered_items)}
        titled: dict[str, list[str]] = {}
        for label, title in self.titles.items():
            if label in labels:
                titled.setdefault(title, []).append(label)

        items = []
        for word in map(tidy, words):
            whole = word in labels or word in titled
            for name in [word] if whole else filter(None, map(tidy, word.split(","))):
                meant = [name] if name in labels else titled.get(name, [])
                if not meant:
                    hint = suggestion(name, [*labels, *titled])
                    raise ValueError(f"{flag}: there is no item {name!r}{hint}")
                if len(meant) > 1:
                    raise ValueError(f"{flag}: {name!r} is the title of {' and '.join(meant)}")
                if meant[0] not in self.filtered_items:
                    items.append(meant[0])
                elif not skip_filtered:
                    raise ValueError(f"{flag}: --min-item-count or --user-count removed {name!r}")
        return items


def read_problem(file: File, args: argparse.Namespace) -> Problem:
    if not args.titles and (args.titles_id or args.titles_column):
        raise ValueError("--titles-id and --titles-column need --titles")
    read = {"events": _events, "graph": _graph, "coverage": _coverage}[args.kind]
    problem = read(file, args)
    if not args.titles:
        return problem
    titles = read_titles(
        args.titles,
        id_column=args.titles_id,
        title_column=args.titles_column,
        encoding=args.encoding,
    )
    if titles.keys().isdisjoint(problem.objective.items):
        example = problem.objective.items[0]
        warnings.warn(f"{args.titles} has no title for any item, such as {example!r}", stacklevel=1)
    return replace(problem, titles=titles)


def _events(file: File, args: argparse.Namespace) -> Problem:
    if args.time and len(args.time) > 2:
        raise ValueError("--time takes one column, or two for a date and a clock")
    log = read_events(
        file,
        user=args.user,
        item=args.item,
        time=args.time[0] if args.time and len(args.time) == 1 else args.time,
        min_item_count=args.min_item_count,
        user_count=args.user_count,
        ties=args.ties,
        acyclic=args.acyclic,
        window=args.window,
        smoothing=args.smoothing,
        date_order=args.date_order,
        decimal=args.decimal,
        encoding=args.encoding,
    )
    summary = f"Read {counted(log.events, 'event')}; using {counted(len(log.items), 'item')}"
    summary += f" and {counted(log.users, 'user')}."
    unused = {
        "repeating a user's item": log.repeats,
        "by --min-item-count": log.of_rare_items,
        "by --user-count": log.of_other_users,
    }
    if reasons := [f"{count:,} {reason}" for reason, count in unused.items() if count]:
        summary += f"\nEvents set aside: {', '.join(reasons)}."
    graph = Graph(log.weights, combine=args.combine, items=log.items)
    return Problem(graph, summary, log.filtered_items)


def _graph(file: File, args: argparse.Namespace) -> Problem:
    weights, items = read_edges(
        file,
        source=args.source,
        target=args.target,
        weight=args.weight,
        limits=weight_range(args.combine),
        decimal=args.decimal,
        encoding=args.encoding,
    )
    summary = f"Read {counted(weights.nnz, 'edge')} among {counted(len(items), 'item')}."
    return Problem(Graph(weights, combine=args.combine, items=items), summary)


def _coverage(file: File, args: argparse.Namespace) -> Problem:
    covers = read_pairs(
        file,
        item=args.item,
        element=args.element,
        weights=args.weight,
        decimal=args.decimal,
        encoding=args.encoding,
    )
    n, elements = covers.matrix.shape
    summary = f"Read {counted(covers.rows, 'pair')} of {counted(n, 'item')}"
    summary += f" and {counted(elements, 'element')}."
    if repeats := covers.rows - covers.matrix.nnz:
        summary += f"\nPairs set aside: {repeats:,} repeating another."
    if args.k is None and args.discount == "linear":
        raise ValueError("--discount linear falls to zero at k, so it needs -k")
    discount = _factors(args.discount, args.k, max(1, n if args.k is None else min(args.k, n)))
    coverage = Coverage(
        covers.matrix, weights=covers.weights, discount=discount, items=covers.items
    )
    return Problem(coverage, summary)


def _factors(discount: str | list[float], k: int | None, positions: int) -> list[float] | None:
    match discount:
        case "linear":
            return [1 - position / (k or 1) for position in range(positions)]
        case "log":
            return [1 / math.log2(position + 2) for position in range(positions)]
        case [float(ratio)]:
            if not 0 <= ratio <= 1:
                raise ValueError(f"--discount: a ratio lies between 0 and 1, not at {ratio}")
            return [ratio**position for position in range(positions)]
        case list():
            if k is not None and len(discount) < positions:
                raise ValueError(f"--discount has {len(discount)} factors, but -k is {k}")
            return discount
    return None
