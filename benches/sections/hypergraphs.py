"""Sparse hypergraphs against an annealing of whole edges in C, and the triples of a real log."""

import numpy as np

import hypergraphs
import real_data
import seqmax
from measure import in_child, peak_megabytes, timed
from seqmax.objectives import Hypergraph
from tables import Table, at_least


def values(size, seed, seconds):
    (n, _, _, k), (edges, weights, objective) = (
        size,
        hypergraphs.make(np.random.default_rng(seed), *size[:3]),
    )
    return [
        seqmax.maximize(objective, k, time_limit=seconds, seed=0, progress=False).value,
        hypergraphs.anneal(edges, weights, n, k, seconds),
        seqmax.maximize(objective, k, seed=0, progress=False).value,
        seqmax.sequence_greedy(objective, k).value,
    ]


def learn_triples(min_item_count):
    ratings = real_data.FOLDER / "movielens-small" / "ratings.csv"
    objective, seconds = timed(Hypergraph.from_events, ratings, min_item_count=min_item_count)
    best, greedy = seqmax.maximize(objective, 10, seed=0), seqmax.sequence_greedy(objective, 10)
    figures = (seconds, peak_megabytes(), best.value, best.seconds, greedy.value)
    return [len(objective.items), *(f"{figure:.1f}" for figure in figures)]


def run(quick):
    seconds, seeds, rows = (0.1, 1, []) if quick else (1, 12, [])
    for size in hypergraphs.SIZES:
        ours, *others = np.mean([values(size, seed, seconds) for seed in range(seeds)], axis=0)
        rows.append(
            [*size, at_least(ours, others[0], "{:.2f}"), *(f"{each:.2f}" for each in others)]
        )
    header = [
        "Items",
        "Edges",
        "Their size",
        "k",
        "maximize",
        "Annealing in C",
        "Default",
        "Greedy",
    ]
    yield Table(f"Mean values of {seeds} instances, in {seconds} s", header, rows)
    if not real_data.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    header = ["Films", "Seconds to learn", "Peak MB", "maximize", "Its seconds", "Greedy"]
    yield Table(
        "MovieLens's triples, k = 10", header, [in_child(learn_triples, 200 if quick else 90)]
    )
