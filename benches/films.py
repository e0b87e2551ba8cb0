"""Film embeddings as a retriever would hand them over, and short numpy methods to compare with."""

import functools
from types import SimpleNamespace

import numpy as np
import pandas as pd

import real_data

FILE = real_data.FOLDER / "film-embeddings.npz"


@functools.cache
def retrieved(count):
    """For each query, its best candidates: `embeddings`, `scores`, `tokens` and `genres`."""
    data, lists = np.load(FILE), []
    embeddings = data["embeddings"].astype(np.float32)
    movies = pd.read_csv(real_data.FOLDER / "movielens-small" / "movies.csv", index_col=0)
    genres = movies.loc[data["ids"], "genres"].str.partition("|")[0].to_numpy()
    for query in data["query_embeddings"].astype(np.float32):
        scores = embeddings @ query
        best = np.argsort(-scores)[:count]
        columns = {"embeddings": embeddings, "scores": scores, "tokens": data["tokens"]}
        lists.append(
            SimpleNamespace(genres=genres[best], **{n: c[best] for n, c in columns.items()})
        )
    return lists


def units(embeddings):
    return embeddings / np.linalg.norm(embeddings, axis=1, keepdims=True)


def cosines(embeddings):
    vectors = units(embeddings)
    return vectors @ vectors.T


def greedy_cover(embeddings, k):
    similarity, chosen = cosines(embeddings), []
    levels = np.zeros(len(similarity), dtype=similarity.dtype)
    for _ in range(k):
        chosen.append(int(np.maximum(similarity, levels).sum(axis=1).argmax()))
        levels = np.maximum(levels, similarity[chosen[-1]])
    return chosen


def cover_value(found, chosen):
    return cosines(found.embeddings.astype(float))[chosen].max(axis=0).clip(0).sum()


def mmr_value(found, chosen):
    between = cosines(found.embeddings[chosen].astype(float))
    penalty = sum(between[at, :at].max() for at in range(1, len(chosen)))
    return (found.scores[chosen].sum(dtype=float) - penalty) / 2


def dpp_value(found, chosen):
    """The log determinant of pyversity's kernel, at a diversity of one half."""
    scores = found.scores.astype(float)
    standard = (scores - scores.mean()) / scores.std()
    between = cosines(found.embeddings[chosen].astype(float))
    return standard[chosen].sum() + np.linalg.slogdet(between)[1]
