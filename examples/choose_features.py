"""Choose a model's features on a pool of processes. It needs scikit-learn. Made-up data."""

from concurrent.futures import ProcessPoolExecutor

from sklearn.datasets import make_classification
from sklearn.model_selection import cross_val_score
from sklearn.naive_bayes import GaussianNB

import seqmax
from seqmax.objectives import Callback

# Only the first five of the forty columns say anything about the class.
TABLE, CLASSES = make_classification(
    600, 40, n_informative=5, n_redundant=0, n_clusters_per_class=1, shuffle=False, random_state=0
)


def score(columns: tuple[int, ...]) -> float:
    """Minus the cross-validated log loss. With no column the fit raises, which seqmax expects."""
    chosen = TABLE[:, list(columns)]
    return cross_val_score(GaussianNB(), chosen, CLASSES, cv=3, scoring="neg_log_loss").mean()


if __name__ == "__main__":
    features = Callback(score, TABLE.shape[1], ordered=False)
    with ProcessPoolExecutor(2) as pool:
        best = seqmax.maximize(features, k=5, max_evaluations=150, executor=pool, workers=2, seed=0)
    print(best)
