"""Whether the best sequence of a graph learnt from a log is what users go on to watch."""

from statistics import fmean

import numpy as np
import pandas as pd

import real_data
import seqmax
from seqmax.objectives import Graph, Hypergraph
from tables import Table

HISTORY, PICKS, WINDOW, FOLDS = 5, 5, 10, 5


def precisions(graph, hypergraph, films):
    """The shares of each method's picks that the user rates after the first films."""
    seen, later = films[:HISTORY], set(films[HISTORY:])
    best = seqmax.maximize(graph, HISTORY + PICKS, prefix=seen, seed=0, progress=False)
    others = [film for film in graph.items if film not in seen]
    singles = sorted(others, key=lambda film: -graph([*seen, film]))
    popular = sorted(others, key=lambda film: -graph([film]))
    by_triples = seqmax.sequence_greedy(hypergraph, HISTORY + PICKS, prefix=seen).sequence
    picks = best.sequence[HISTORY:], by_triples[HISTORY:], singles[:PICKS], popular[:PICKS]
    return [len(later.intersection(films)) / PICKS for films in picks]


def run(quick):
    if not real_data.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    ratings = pd.read_csv(real_data.FOLDER / "movielens-small" / "ratings.csv")
    ratings, rows = ratings.sort_values(["userId", "timestamp"], kind="stable"), []
    for fold in range(1 if quick else FOLDS):
        is_held_out = ratings.userId % FOLDS == fold
        graph, hypergraph = (
            kind.from_events(ratings[~is_held_out], min_item_count=50, window=WINDOW)
            for kind in (Graph, Hypergraph)
        )
        known = ratings[is_held_out & ratings.movieId.isin(graph.items)]
        histories = [films.tolist() for _, films in known.groupby("userId").movieId]
        histories = [films for films in histories if len(films) >= HISTORY + PICKS]
        rows += [
            precisions(graph, hypergraph, films) for films in histories[: 3 if quick else None]
        ]
    header = [
        "Users",
        "maximize",
        "Hyper Sequence-Greedy",
        "The best single gains",
        "The most popular",
    ]
    means = [f"{fmean(column):.2f}" for column in np.transpose(rows)]
    yield Table(f"Precision at {PICKS} on held-out users", header, [[len(rows), *means]])
