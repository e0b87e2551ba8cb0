"""Real inputs, which are not part of the project. docs/data-sets.md says where they come from."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(os.environ.get("SEQMAX_DATA") or "SEQMAX_DATA is not set").resolve()
ABSENT = "Skipped the parts on real data, as SEQMAX_DATA names no folder: see docs/data-sets.md."


def movielens_weights(cycles=False):
    """The paper's MovieLens 1M graph of 207 movies and 2,047 users, in topological order."""
    counts = pd.read_csv(FOLDER / "movielens-1m-counts.csv", index_col=0).to_numpy(float)
    raters = np.diag(counts)
    weights = counts / (raters[:, None] + 20)
    np.fill_diagonal(weights, raters / (2047 + 20))
    return weights if cycles else np.triu(weights)
