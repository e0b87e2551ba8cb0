"""From the arguments of `seqmax solve` to an objective."""

import argparse
import math
import warnings
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace

from seqmax._tables.edges import read_edges
from seqmax._tables.events import Selection, read_events
from seqmax._tables.pairs import read_pairs
from seqmax._tables.precedence import pair_weights, tuple_weights
from seqmax._tables.sheet import Reading
from seqmax._tables.table import File, tidy
from seqmax._tables.titles import read_titles
from seqmax._wording import counted, suggestion
from seqmax.objectives import Coverage, Graph, Hypergraph, Objective
from seqmax.objectives._graph import weight_range
from seqmax.objectives._hypergraph import IndexedEdges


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


def reading_of(args: argparse.Namespace, *, is_second: bool = False) -> Reading:
    """--header is about the main table alone."""
    header = None if is_second else args.header
    return Reading(header, args.missing, args.empty, args.decimal, args.encoding)


def read_problem(file: File, args: argparse.Namespace) -> Problem:
    if not args.titles and (args.titles_id or args.titles_column):
        raise ValueError("--titles-id and --titles-column need --titles")
    read = {"events": _events, "graph": _graph, "coverage": _coverage}[args.kind]
    problem = read(file, args)
    if not args.titles:
        return problem
    titles = read_titles(
        args.titles,
        reading_of(args, is_second=True),
        id_column=args.titles_id,
        title_column=args.titles_column,
    )
    if titles.keys().isdisjoint(problem.objective.items):
        example = problem.objective.items[0]
        warnings.warn(f"{args.titles} has no title for any item, such as {example!r}", stacklevel=1)
    return replace(problem, titles=titles)


def _events(file: File, args: argparse.Namespace) -> Problem:
    is_graph = args.order == 2 and args.min_count <= 1
    if args.acyclic and not is_graph:
        raise ValueError("--acyclic cannot be given with --order or --min-count")
    columns = (
        False if args.no_user else args.user,
        args.item,
        False if args.no_time else args.time,
    )
    selection = Selection(
        args.min_item_count, args.user_count, args.window, args.ties, args.smoothing, args.acyclic
    )
    log = read_events(file, reading_of(args), columns, selection, args.date_order)
    summary = f"Read {counted(log.events, 'event')}; using {counted(len(log.items), 'item')}"
    summary += f" and {counted(log.users, 'user')}."
    unused = {
        "with an empty cell": log.skipped,
        "repeating a user's item": log.repeats,
        "by --min-item-count": log.of_rare_items,
        "by --user-count": log.of_other_users,
    }
    summary += _set_aside("Events", unused)
    if is_graph:
        graph = Graph(pair_weights(log), combine=args.combine, items=log.items)
        return Problem(graph, summary, log.filtered_items)
    edges = IndexedEdges(*tuple_weights(log, args.order, args.min_count, progress=None))
    summary += (
        f"\nCounted {counted(len(edges.weights), 'edge')} of up to {counted(args.order, 'item')}."
    )
    hypergraph = Hypergraph(edges, combine=args.combine, items=log.items)
    return Problem(hypergraph, summary, log.filtered_items)


def _set_aside(noun: str, counts: Mapping[str, int]) -> str:
    reasons = [f"{count:,} {reason}" for reason, count in counts.items() if count]
    return f"\n{noun} set aside: {', '.join(reasons)}." if reasons else ""


def _graph(file: File, args: argparse.Namespace) -> Problem:
    edges = read_edges(
        file,
        reading_of(args),
        source=args.source,
        target=args.target,
        weight=args.weight,
        matrix=args.matrix,
        directed=args.directed,
        repeated=args.repeated,
        limits=weight_range(args.combine),
    )
    summary = f"Read {counted(edges.rows + edges.skipped, 'edge')}"
    summary += f" among {counted(len(edges.items), 'item')}"
    summary += f", {edges.undirected:,} of them undirected." if edges.undirected else "."
    summary += _set_aside("Edges", {"with an empty cell": edges.skipped})
    return Problem(Graph(edges.weights, combine=args.combine, items=edges.items), summary)


def _coverage(file: File, args: argparse.Namespace) -> Problem:
    covers = read_pairs(
        file,
        reading_of(args),
        item=args.item,
        element=args.element,
        weights=args.weight,
        matrix=args.matrix,
    )
    n, elements = covers.matrix.shape
    summary = f"Read {counted(covers.rows, 'pair')} of {counted(n, 'item')}"
    summary += f" and {counted(elements, 'element')}."
    unused = {"with an empty cell": covers.skipped, "marked as not covered": covers.misses}
    unused["repeating another"] = covers.rows - covers.matrix.nnz - sum(unused.values())
    summary += _set_aside("Pairs", unused)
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
