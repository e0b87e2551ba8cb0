"""Three short searches for a costly function. Run this file to measure their regrets anew."""

import itertools
import random

import numpy as np

from held_out_functions import problems, regret

CALLS = (100, 300, 1000, 3000)

# Mean regret after each of CALLS. The mean over problems has a standard error of 0.01 or less.
MEASURED = {
    "random_search": {
        "features": (0.517, 0.474, 0.433, 0.385),
        "ensemble": (0.587, 0.521, 0.481, 0.447),
        "sensors": (0.570, 0.504, 0.467, 0.412),
        "passes": (0.662, 0.607, 0.581, 0.537),
        "ranking": (0.648, 0.602, 0.536, 0.505),
        "influence": (0.622, 0.532, 0.501, 0.444),
    },
    "hill_climber": {
        "features": (0.332, 0.161, 0.050, 0.016),
        "ensemble": (0.092, 0.009, 0.003, 0.003),
        "sensors": (0.436, 0.288, 0.129, 0.025),
        "passes": (0.511, 0.367, 0.238, 0.178),
        "ranking": (0.415, 0.202, 0.089, 0.036),
        "influence": (0.660, 0.558, 0.454, 0.448),
    },
    "ridge": {
        "features": (0.191, 0.046, 0.021, 0.027),
        "ensemble": (0.027, 0.000, 0.000, 0.000),
        "sensors": (0.305, 0.153, 0.082, 0.030),
        "passes": (0.429, 0.280, 0.166, 0.082),
        "ranking": (0.308, 0.141, 0.058, 0.028),
        "influence": (0.363, 0.190, 0.188, 0.245),
    },
}


def random_sequence(problem, rng):
    """Random items, up to k of them, leaving out those that do not fit."""
    sequence, items = [], range(problem.n)
    for item in (
        rng.choices(items, k=problem.n) if problem.repeats else rng.sample(items, problem.n)
    ):
        if len(sequence) < problem.k and problem.allows([*sequence, item]):
            sequence.append(item)
    return problem.canonical(sequence)


def mutation(problem, parent, rng, seen):
    """One random edit, and now and then more if that gives a sequence in `seen`."""
    while True:
        child, item = list(parent), rng.randrange(problem.n)
        kind = (
            rng.choice(("insert", "delete", "replace", "move")[: 3 + problem.ordered])
            if child
            else "insert"
        )
        at = rng.randrange(len(child) + (kind == "insert"))
        if kind == "insert":
            child.insert(at, item)
        elif kind == "delete":
            del child[at]
        elif kind == "replace":
            child[at] = item
        else:
            child.insert(rng.randrange(len(child)), child.pop(at))
        child = problem.canonical(child[: problem.k])
        if problem.allows(child):
            if child not in seen:
                return child
            if rng.random() < 0.1:
                parent = child


# A baseline is a generator: it calls `function` once, yields its answer so far, and never ends.


def random_search(problem, function, rng):
    best, best_value = (), -np.inf
    while True:
        sequence = random_sequence(problem, rng)
        if (value := function(sequence)) > best_value:
            best, best_value = sequence, value
        yield best


def hill_climber(problem, function, rng):
    """The (1+1) search: keep a mutation unless it is worse. No sequence is called twice."""
    sequence, best_value, seen = random_sequence(problem, rng), -np.inf, set()
    while True:
        seen.add(sequence)
        if (value := function(sequence)) >= best_value:
            best, best_value = sequence, value
        yield best
        sequence = mutation(problem, best, rng, seen)


class Surrogate:
    """Bayesian ridge regression on items, ordered pairs, and items by position and by third.

    It is solved through the kernel, on the best `memory` calls or so, which also keeps the fit
    local. Item n pads a sequence.
    """

    def __init__(self, problem, seed):
        self.problem, self.rng, n = problem, np.random.default_rng(seed), problem.n + 1
        self.prior = np.repeat(
            [1, 0.3, 0.3, 0.5], [n, n * n, n * problem.k, n * 3]
        )  # each weight's variance
        self.noise, self.memory = (problem.k, 600) if problem.noisy else (0.05 * problem.k, 200)
        self.pairs, self.normals = (
            np.triu_indices(problem.k, 1),
            self.rng.normal(size=2 * len(self.prior)),
        )
        self.sequences, self.rows, self.values, self.kernel = (
            [],
            self.encode([()])[:0],
            np.zeros(0),
            np.zeros((0, 0)),
        )

    def encode(self, sequences):
        """For each sequence, the numbers of its features."""
        n, k, (first, second) = self.problem.n + 1, self.problem.k, self.pairs
        items = np.array([sequence + (n - 1,) * (k - len(sequence)) for sequence in sequences])
        groups = [items, n + items[:, first] * n + items[:, second]]
        if self.problem.ordered:
            groups += [
                items + n * (1 + n + np.arange(k)),
                items + n * (1 + n + k + np.arange(k) * 3 // k),
            ]
        return np.hstack(groups)

    def add(self, sequence, value):
        self.sequences.append(sequence)
        self.rows, self.values = (
            np.vstack([self.rows, self.encode([sequence])]),
            np.append(self.values, value),
        )
        self.kernel = np.pad(self.kernel, (0, 1))
        self.kernel[-1] = self.kernel[:, -1] = (
            np.bincount(self.rows[-1], minlength=len(self.prior)) * self.prior
        )[self.rows].sum(1)

    def fit(self):
        """The best sequence (as fitted, under noise), and weights from a narrowed posterior."""
        y, start = self.values - self.values.mean(), self.rng.integers(len(self.prior))
        draw = self.normals[start : start + len(self.prior)] * np.sqrt(self.prior)  # from the prior
        drawn_y = draw[self.rows].sum(1) + np.sqrt(self.noise) * self.rng.normal(size=len(y))
        dual, drawn_dual = np.linalg.solve(
            self.kernel + self.noise * np.eye(len(y)), np.c_[y, drawn_y]
        ).T
        width = 0.7 * np.sqrt(y @ dual / len(y))
        # A draw from the prior, less what a fit recovers of it, is a draw of the posterior's error.
        per_feature = np.bincount(
            self.rows.ravel(), np.repeat(dual - width * drawn_dual, self.rows.shape[1]), len(draw)
        )
        order = np.argsort(y - self.noise * dual if self.problem.noisy else y, kind="stable")
        best = self.sequences[order[-1]]
        if len(y) > self.memory + 20:
            keep = np.sort(order[-self.memory :])
            self.sequences, self.kernel = (
                [self.sequences[i] for i in keep],
                self.kernel[keep][:, keep],
            )
            self.rows, self.values = self.rows[keep], self.values[keep]
        return best, width * draw + self.prior * per_feature


def ridge(problem, function, rng):
    """Ten random calls, then Thompson sampling among 150 mutations of the best.

    Later fits serve for several calls.
    """
    model, seen = Surrogate(problem, rng.getrandbits(32)), set()
    queue, best_value = [random_sequence(problem, rng) for _ in range(10)], -np.inf
    best = queue[0]
    while True:
        for sequence in queue:
            seen.add(sequence)
            model.add(sequence, value := function(sequence))
            if improved := value > best_value and not problem.noisy:
                best, best_value = sequence, value
            yield best
            if improved and len(seen) > 10:
                break
        best, weights = model.fit()
        candidates = sorted({mutation(problem, best, rng, seen) for _ in range(150)})
        queue = [
            candidates[i]
            for i in np.argsort(-weights[model.encode(candidates)].sum(1))[: 1 + len(seen) // 50]
        ]


def baseline_regrets(search, problem, seed, budgets):
    answers = list(
        itertools.islice(search(problem, problem.function(seed), random.Random(seed)), max(budgets))
    )
    return [regret(problem, answers[calls - 1]) for calls in budgets]


if __name__ == "__main__":
    for search, problem in itertools.product((random_search, hill_climber, ridge), problems()):
        regrets = [baseline_regrets(search, problem, seed, CALLS) for seed in range(20)]
        print(search.__name__, problem.name, np.mean(regrets, 0).round(3), flush=True)
