"""Adaptive policies: against the optimum, on real tables, and the time of one choice."""

import itertools

import numpy as np
import pandas as pd

import real_data
from measure import timed
from seqmax import adaptive
from seqmax.objectives import Coverage
from tables import Table, at_most, count_of, equal_to

METHODS = ("greedy", "rollout", "exact")


def small_problems(rng):
    """By kind: the function that makes a policy, and its arguments."""
    table, weights = rng.random((24, 10)) < rng.random(10), rng.random(24) ** 2
    model, classes = adaptive.Scenarios(table, weights=weights), rng.integers(5, size=24)
    noisy = adaptive.Scenarios(table, weights=weights, noise=0.1)
    covers = Coverage(rng.random((9, 15)) < 0.25, weights=rng.random(15))
    yield "The row's cost", adaptive.identify, {"model": model}
    yield (
        "The class's cost",
        adaptive.identify,
        {"model": model, "classes": classes, "costs": rng.integers(1, 6, 10)},
    )
    yield (
        "Right in four, with noise",
        adaptive.identify,
        {"model": noisy, "classes": classes, "k": 4},
    )
    yield (
        "Coverage in four tries",
        adaptive.maximize,
        {"model": adaptive.Independent(rng.random(9)), "utility": covers, "k": 4},
    )


def shortfalls(count):
    found = {}
    for seed in range(count):
        for kind, make, arguments in small_problems(np.random.default_rng(seed)):
            *values, best = (make(**arguments, method=each).evaluate().value for each in METHODS)
            found.setdefault(kind, []).append([abs(value / best - 1) for value in values])
    for kind, pairs in found.items():
        greedy, rollout = np.transpose(pairs)
        yield [
            kind,
            f"{greedy.mean():.1%}",
            f"{rollout.mean():.1%}",
            count_of(sum(rollout <= greedy + 1e-9), count),
        ]


def first_choices(rng, rows):
    """The first is the slowest, since all rows are still possible."""
    tables = {
        "two outcomes": rng.random((rows, 200)) < 0.5,
        "rare outcomes": rng.random((rows, 200)) < 0.03,
        "four outcomes": rng.integers(4, size=(rows, 200)),
    }
    classes, covers = rng.integers(20, size=rows), Coverage(rng.random((200, 500)) < 0.05)
    for name, table in tables.items():
        exact, noisy = adaptive.Scenarios(table), adaptive.Scenarios(table, noise=0.05)
        policies = [
            adaptive.identify(exact),
            adaptive.identify(exact, classes=classes),
            adaptive.identify(exact, classes=classes, k=12),
            adaptive.identify(noisy, classes=classes, k=5),
            adaptive.identify(noisy, confidence=0.9),
            adaptive.maximize(exact, covers, 10),
        ]
        yield [name, *(at_most(timed(policy.next, {})[1], 0.3, "{:.2f}") for policy in policies)]


def likeliest(policy, seen):
    belief = policy.belief(seen)
    return max(belief, key=belief.get)


def best_fixed(cases, noise):
    """The three questions that most often name the disease, by the same model."""
    likelihoods, classes = {}, pd.get_dummies(cases["class"]).to_numpy(float)
    for name, column in cases.drop(columns="class").items():
        is_own = pd.get_dummies(column).to_numpy().T
        likelihoods[name] = np.where(is_own, 1 - noise, noise / max(len(is_own) - 1, 1))

    def chance(names):
        a, b, c = (likelihoods[name] for name in names)
        return ((a[:, None, None] * b[:, None] * c).reshape(-1, len(cases)) @ classes).max(1).sum()

    return max(itertools.combinations(likelihoods, 3), key=chance)


def held_out_soybeans(folds):
    plants, right = (
        pd.read_csv(real_data.FOLDER / "soybean.csv", dtype=str, keep_default_na=False),
        [],
    )
    for fold in range(folds):
        known, unknown = plants[plants.index % 3 != fold], plants[plants.index % 3 == fold]
        model, fixed = adaptive.Scenarios(known, noise=0.05), best_fixed(known, 0.05)
        policies = [adaptive.identify(model, classes="class", k=3, method=each) for each in METHODS]
        # One plant has outcomes that no other has.
        for _, plant in unknown.drop(302, errors="ignore").iterrows():
            answers = [likeliest(policies[0], plant[list(fixed)])]
            for policy in policies:
                seen = {}
                while (question := policy.next(seen)) is not None:
                    seen[question] = plant[question]
                answers.append(likeliest(policy, seen))
            right.append(np.array(answers) == plant["class"])
    return [len(right), *(f"{share:.1%}" for share in np.mean(right, axis=0))]


def run(quick):
    count, rows = (3, 200) if quick else (100, 2000)
    header = ["Aim", "greedy", "rollout", "No worse than greedy"]
    yield Table(
        f"Mean shortfall to the optimum on {count} problems", header, list(shortfalls(count))
    )
    header = [
        "Table",
        "Row",
        "Class",
        "Class, k = 12",
        "Noise, k = 5",
        "Noise, confidence",
        "Coverage",
    ]
    times = list(first_choices(np.random.default_rng(0), rows))
    yield Table(f"Seconds for rollout's first choice, {rows:,} rows and 200 items", header, times)
    if not real_data.FOLDER.is_dir():
        yield real_data.ABSENT
        return
    zoo, costs = pd.read_csv(real_data.FOLDER / "zoo.csv", index_col=0), []
    for aim, classes, known in (("Row", None, 492 / 101), ("Class", zoo["class"], 210 / 101)):
        model = adaptive.Scenarios(zoo.drop(columns="class"))
        *others, best = (
            adaptive.identify(model, classes=classes, method=each).evaluate().value
            for each in METHODS
        )
        costs.append([aim, *(f"{cost:.4f}" for cost in others), equal_to(best, known, 6)])
    yield Table("Expected questions for the zoo", ["Aim", *METHODS], costs)
    header = ["Plants", "The best fixed three", *METHODS]
    yield Table(
        "Held-out soybeans named rightly by three questions",
        header,
        [held_out_soybeans(1 if quick else 3)],
    )
