"""Clashes are named, and a start is found where few sequences are feasible."""

import itertools

import numpy as np
import pytest

import rules
import seqmax
from seqmax.constraints import At, Before, Budget, Include, MinLength, Quota, Requires, Spacing

N = 2000
GROUPS = (np.arange(N) % 3).tolist()
INNOCENT = [Before(100 + i, 101 + i) for i in range(300)]


def never(sequence):
    raise AssertionError("the function was called")


@pytest.mark.parametrize(
    ("culprits", "options", "words"),
    [
        ([Requires(1, [2]), Requires(2, [3]), Requires(3, [1])], {}, "cycle"),
        ([Requires(1, [1])], {}, "cycle"),
        ([Include([1, 2]), Budget(np.full(N, 3), 5)], {}, "more items than fit"),
        ([Include([8, 9]), Budget(np.arange(N), 15)], {}, "more than the budget"),
        ([Include([1])], {"exclude": [1]}, "and exclude"),
        ([At(1, -1), Requires(1, [2])], {"exclude": [2]}, "and exclude"),
        ([Include([0, 3]), Quota(GROUPS, at_most=1)], {}, "pass a quota"),
        ([Quota(GROUPS, at_least=2, at_most=1)], {}, "as often as it must"),
        ([MinLength(7), Quota(GROUPS, at_most=2)], {}, "more items than fit"),
        ([MinLength(16)], {}, "and k = 15"),
        ([At(1, 15)], {}, "and k = 15"),
        ([At(1, 9), At(2, 9)], {}, "position"),
        ([At(1, -3), At(1, -4)], {}, "position"),
        ([At(1, 9), At(2, 5), Before(1, 2)], {}, "position"),
        ([At(1, -1), Include([2]), Before(1, 2)], {}, "position"),
        ([Include([1, 2]), Before(1, 2), Before(2, 1)], {}, "before the other"),
        ([At(1, 0)], {"prefix": [2]}, "and prefix"),
        ([Spacing(GROUPS, 2)], {"prefix": [0, 3]}, "and prefix"),
        ([Quota(GROUPS, at_least=2), Budget(np.array(GROUPS) * 10, 50)], {}, "do not fit"),
    ],
)
def test_a_plain_clash_is_named_before_any_search(culprits, options, words):
    for solve in (seqmax.maximize, seqmax.exhaustive, seqmax.greedy):
        with pytest.raises(seqmax.InfeasibleError, match=words) as caught:
            solve(never, 15, items=N, constraints=[*INNOCENT, *culprits, *INNOCENT], **options)
        assert all(repr(culprit) in str(caught.value) for culprit in culprits)
        assert "Before(10" not in str(caught.value)
        assert "more clash" not in str(caught.value)


def test_a_clash_that_takes_a_search_is_named_too():
    constraints = [Spacing([0, 0, 0, 1], 2), Before(0, 1), MinLength(4)]
    with pytest.raises(
        seqmax.InfeasibleError, match=r"^Spacing\(..., 2\) and MinLength\(4\) clash"
    ):
        seqmax.maximize(never, 4, items=4, constraints=constraints)


def test_a_search_that_finds_no_way_says_that_there_may_be_one():
    # Three groups fit only in turn, so these two places cannot have the same group.
    limits = [Spacing(GROUPS, 3), At(0, 0), At(3, 10)]
    with pytest.raises(seqmax.InfeasibleError, match=r"found no way to meet Spacing.*may be one"):
        seqmax.maximize(never, 15, items=N, constraints=limits, time_limit=0)


def tight_problems():
    rng = np.random.default_rng(0)
    order, costs = rng.permutation(200).tolist(), rng.random(N).tolist()
    chain = [rules.before(a, b) for a, b in itertools.pairwise(order)]
    yield "one order of all", 200, 200, [rules.min_length(200), *chain]
    yield "one order of nearly all", 200, 200, [rules.min_length(195), *chain]
    needs = [rules.requires(b, [a]) for a, b in itertools.pairwise(order[:40])]
    yield "a chain of prerequisites", 200, 40, [rules.include([order[39]]), *needs]
    yield (
        "only the cheapest",
        N,
        15,
        [rules.min_length(15), rules.budget(costs, sum(sorted(costs)[:15]))],
    )
    sizes = rng.permutation([0] * 30 + [1] * 15 + [2] * 10 + [3] * 5).tolist()
    yield "every other one", 60, 60, [rules.min_length(60), rules.spacing(sizes, 2)]
    places = [rules.at(item, at) for item, at in zip(order, [3, 7, 8, -1, -2, -6], strict=False)]
    least = sum(sum(sorted(costs[group::3])[:4]) for group in range(3))
    yield "all kinds", N, 18, [
        *places,
        rules.quota(GROUPS, at_least=6),
        rules.spacing((np.arange(N) % 7).tolist(), 2),
        rules.before(order[20], order[0]),
        rules.include([order[20]]),
        rules.budget(costs, 3 * least + sum(costs[item] for item in [*order[:6], order[20]])),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("n", "k", "mix"), [pytest.param(*case, id=name) for name, *case in tight_problems()]
)
def test_maximize_finds_a_start_where_few_sequences_are_feasible(n, k, mix):
    constraints = [rule.constraint for rule in mix]
    result = seqmax.maximize(sum, k, items=n, constraints=constraints, seed=0, max_evaluations=1)
    assert rules.obeys(mix, result.sequence)


@pytest.mark.parametrize("properties", [(), ["prefix_submodular"]])
@pytest.mark.parametrize("n", [5, 12])
def test_under_min_length_n_a_callback_sees_only_full_orders(n, properties):
    lengths = set()

    def lateness(order):
        lengths.add(len(order))
        return -sum(abs(position - job) for position, job in enumerate(reversed(order)))

    objective = seqmax.objectives.Callback(lateness, n, properties=properties)
    solvers = [seqmax.exhaustive, *[seqmax.exact] * bool(properties)] * (n == 5)
    for solve in [lambda *a, **options: seqmax.maximize(*a, seed=0, **options), *solvers]:
        assert solve(objective, n, constraints=[MinLength(n)]).value == 0
    assert lengths == {n}
