"""How constraints take their data, and what they say of data that is wrong."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import every_solver
import seqmax
from seqmax import objectives
from seqmax.constraints import At, Before, Budget, Include, MinLength, Quota, Requires, Spacing

LABELS = list("abcd")
# a is worth 4, b 3, c 2 and d 1.
GRAPH = objectives.Graph(np.diag([4.0, 3, 2, 1]), items=LABELS)


def chosen(*constraints, k=None, **options):
    return "".join(seqmax.exact(GRAPH, k, constraints=constraints, **options).sequence)


@pytest.mark.parametrize(
    "form",
    [
        list,
        iter,
        np.array,
        lambda values: dict(zip("dcba", values[::-1], strict=True)),
        lambda values: pd.Series(values, LABELS).iloc[::-1],
        lambda values: pd.Series(values, LABELS).convert_dtypes().iloc[[1, 3, 0, 2]],
    ],
)
def test_data_go_by_position_or_by_label(form):
    assert chosen(Budget(form([9, 1, 5, 1]), 3)) == "bd"
    assert chosen(Quota(form(["x", "x", "y", "x"]), at_most=1)) == "ac"
    assert chosen(Spacing(form([1, 1, 1, 2]), 4)) in ("ad", "da")


@pytest.mark.parametrize("missing", [None, math.nan, pd.NA])
def test_an_item_with_a_missing_group_is_in_none(missing):
    assert chosen(Quota([missing, missing, "x", "x"], at_most=1)) == "abc"


def test_a_limit_may_be_for_some_groups_only():
    assert chosen(Quota(list("xxyy"), at_most={"x": 1})) == "acd"
    assert chosen(Quota(list("xxyy"), at_least=pd.Series({"y": 2})), k=3) == "acd"


def test_a_constraint_keeps_a_copy_of_its_data_and_can_be_pickled():
    costs = np.array([9.0, 1, 5, 1])
    constraints = [Budget(costs, 3), Quota(list("xxyy"), at_most=1), Include(iter("d"))]
    costs[:] = 0
    assert chosen(*constraints) == chosen(*pickle.loads(pickle.dumps(constraints))) == "bd"


@pytest.mark.parametrize(
    ("costs", "limit", "expected"),
    [
        ([0.1, 0.1, 0.1, 0.1], 0.3, "abc"),
        ([0.5, 0.5 + 5e-10, 1, 1], 1, "ab"),
        ([0.5, 0.5 + 2e-9, 1, 1], 1, "a"),
        ([1, 0, 1e-300, 0], 0, "bd"),
        ([1e300, 1e-300, 1e-300, 1e-300], 2e-300, "bc"),
        ([1e308] * 4, math.inf, "abcd"),
    ],
)
def test_a_budget_gives_by_one_part_in_a_billion_at_any_scale(costs, limit, expected):
    assert chosen(Budget(costs, limit)) == expected


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Budget([1, -2, 1, 1], 3), r"costs\[1\] is -2"),
        (lambda: Budget({"a": 1, "b": math.nan}, 3), r"costs\['b'\] is NaN"),
        (lambda: Budget([1, 1, 1], 3), "costs has 3 entries, but the objective has 4"),
        (lambda: Budget(np.ones((4, 1)), 3), "costs must have shape"),
        (lambda: Budget(["1"] * 4, 3), "costs must be an array of real numbers"),
        (lambda: Budget(3, [1] * 4), "limit must be a number"),
        (lambda: Budget([1] * 4, -1), "limit must be at least 0"),
        (lambda: Budget([1] * 4, math.nan), "limit must not be NaN"),
        (lambda: Budget(dict.fromkeys("abc", 1), 3), "no entry for the item 'd'"),
        (lambda: Budget(dict.fromkeys("abcde", 1), 3), "unknown label 'e'"),
        (lambda: Budget(pd.Series([1] * 4), 3), "unknown label 0.*matched by label"),
        (lambda: Budget(pd.Series(1, list("abcdd")), 3), "more than one entry for the item 'd'"),
        (lambda: Quota(list("xxyy")), "needs at_most"),
        (lambda: Quota("xxyy", at_most=1), "groups must be a list"),
        (lambda: Quota(list("xxy"), at_most=1), "groups has 3 entries"),
        (lambda: Quota([["x"], "x", "y", "y"], at_most=1), r"groups\[0\] is \['x'\]"),
        (lambda: Quota(list("xxyy"), at_least={"z": 1}), "unknown group 'z'"),
        (lambda: Quota(list("xxyy"), at_least=-1), "at_least must be at least 0"),
        (lambda: Quota(list("xxyy"), at_most=1.5), "at_most must be an integer"),
        (lambda: Spacing(list("xxyy"), -1), "distance must be at least 0"),
        (lambda: MinLength("2"), "length must be an integer"),
        (lambda: Include("ab"), "items must be a list of labels"),
        (lambda: Include(["z"]), "Include has the unknown label 'z'"),
        (lambda: At("z", 0), "At has the unknown label 'z'"),
        (lambda: At("a", 0.5), "position must be an integer"),
        (lambda: Before("a", "a"), "two different items"),
        (lambda: Requires("a", "b"), "prerequisites must be a list of labels"),
        (lambda: Requires("a", ["z"]), "Requires has the unknown label 'z'"),
        (lambda: len, r"constraints\[0\] must be one of"),
    ],
)
def test_bad_data_are_refused_by_name(make, message):
    with pytest.raises((ValueError, TypeError), match=message) as caught:
        chosen(make())
    assert not isinstance(caught.value, seqmax.InfeasibleError)


@every_solver.each(every_solver.ALL)
def test_k_may_be_left_out_where_no_item_repeats(solve):
    assert solve(GRAPH).value == 10


def test_with_repeats_k_may_be_left_out_only_where_something_ends_the_sequence():
    tasks = objectives.Tasks([[0.5], [0.1]])
    assert seqmax.maximize(tasks, constraints=[Budget([2, 9], 6)]).sequence == (0, 0, 0)
    assert len(seqmax.maximize(tasks, constraints=[Quota([0, 1], at_most=2)]).sequence) == 4
    assert len(seqmax.maximize(objectives.Tasks([[[0.5]]] * 5)).sequence) == 5
    for constraints in ([], [Budget([2, 0], 6)]):
        with pytest.raises(ValueError, match="k must be given"):
            seqmax.maximize(tasks, constraints=constraints)


@pytest.mark.parametrize("solve", [seqmax.omega, seqmax.sequence_greedy])
def test_the_baselines_that_choose_edges_refuse_every_constraint(solve):
    with pytest.raises(ValueError, match=r"cannot obey the constraints Budget\(\.\.\., 3\)"):
        solve(GRAPH, 2, constraints=[Budget([1] * 4, 3)])


@every_solver.each(every_solver.SEEDED)
def test_an_initial_sequence_must_obey_the_constraints(solve):
    with pytest.raises(ValueError, match=r"initial breaks Before\('a', 'b'\)"):
        solve(GRAPH, 3, constraints=[Budget([1] * 4, 3), Before("a", "b")], initial=["b", "a"])


@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_a_result_shows_how_much_of_each_budget_is_used(solve):
    result = solve(GRAPH, constraints=[Budget([1000, 500, 9000, 9000], 2000), Budget([1] * 4, 8)])
    assert result.budgets == ((1500, 2000), (2, 8))
    assert "budget    1,500 of 2,000 used (75.0%)\nbudget    2 of 8 used (25.0%)" in str(result)
