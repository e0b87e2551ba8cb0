"""Real inputs, which are not part of the project."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"
ABSENT = "Skipped the parts on real data: there is no ../shared/data."


def yardstick(name):
    """A module of ../shared/yardstick, which has the baselines for some of these inputs."""
    if (folder := str(FOLDER.parent / "yardstick")) not in sys.path:
        sys.path.append(folder)
    return importlib.import_module(name)


def movielens_weights(cycles=False):
    """The paper's MovieLens 1M graph of 207 movies and 2,047 users, in topological order."""
    counts = pd.read_csv(FOLDER / "movielens-1m-counts.csv", index_col=0).to_numpy(float)
    raters = np.diag(counts)
    weights = counts / (raters[:, None] + 20)
    np.fill_diagonal(weights, raters / (2047 + 20))
    return weights if cycles else np.triu(weights)
