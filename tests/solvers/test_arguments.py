"""The edges of what solvers accept, and the errors beyond them."""

import math

import numpy as np
import pytest

import every_solver
import instances
import seqmax
from seqmax import objectives

each_solver = every_solver.each(every_solver.ALL)
GRAPH = objectives.Graph(np.triu(np.ones((4, 4))), items=list("abcd"))


@each_solver
@pytest.mark.parametrize(
    ("k", "rules", "expected"),
    [
        (0, {}, ""),
        (np.int8(4), {}, "abcd"),
        (10**30, {}, "abcd"),
        (3, {"exclude": list("abcd")}, ""),
        (9, {"exclude": ["b", "b"]}, "acd"),
        (2, {"prefix": ["d", "a"]}, "da"),
        (9, {"prefix": ["b", "a"], "exclude": ["c"]}, "bad"),
    ],
)
def test_problems_with_little_or_no_choice_are_solved(solve, k, rules, expected):
    result = solve(GRAPH, k, **rules)
    assert result.value == GRAPH(list(expected))
    instances.assert_valid(result, GRAPH, k, **rules)


@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_one_item_is_repeated_if_it_may_be(solve):
    assert solve(objectives.Tasks([[0.5]]), 3).sequence == (0, 0, 0)
    assert solve(objectives.Tasks([[0.5]], repeats=False), 3).sequence == (0,)
    assert solve(objectives.Tasks([[0.5]]), 3, exclude=[0]).sequence == ()


@every_solver.each(every_solver.FOR_FUNCTIONS)
@pytest.mark.parametrize("kind", ["tasks", "gain_full", "coverage_discounted"])
def test_k_stages_are_enough_and_fewer_are_an_error(solve, kind):
    objective = instances.make(kind, stages=3).objective
    instances.assert_valid(solve(objective, 3), objective, 3)
    with pytest.raises(ValueError, match=r"k = 4 .* 3 stages"):
        solve(objective, 4)


def assert_refused(solve, changes):
    with pytest.raises((ValueError, TypeError), match=rf"\b{next(iter(changes))}\b"):
        solve(**{"objective": GRAPH, "k": 2, **changes})


@each_solver
def test_a_bad_argument_is_refused_by_name(solve):
    for changes in [
        *({"k": k} for k in (-1, 2.5, "2", True)),
        *({"objective": objective} for objective in (None, np.eye(3), objectives.Graph)),
        *({"prefix": p} for p in (["z"], [0], "a", ["a", "a"], list("abc"), {"a", "b"})),
        *({"exclude": exclude} for exclude in (["z"], "a", 3, [["a"]])),
        *({"time_limit": limit} for limit in (-1, math.nan, "1", 10**400)),
        {"prefix": ["a"], "exclude": ["a"]},
        {"progress": "yes"},
    ]:
        assert_refused(solve, changes)


@every_solver.each(every_solver.SEEDED)
def test_a_bad_option_of_a_search_is_refused_by_name(solve):
    for changes in [
        *({"seed": seed} for seed in (-1, 2**64, 1.5, "1", np.random.RandomState(0))),
        *({"target": target} for target in (math.nan, "1")),
        *({"initial": start} for start in (["z"], ["a", "a"], list("abcd"), "a")),
        *({"checkpoint": path} for path in (3, ".", "", "no/such/folder/run", "a\0b", "x" * 300)),
        {"initial": ["a"], "exclude": ["a"]},
        {"on_improve": True},
    ]:
        assert_refused(solve, changes)


def test_a_bad_budget_is_refused_by_name():
    for bad in (-1, 1.5, "9", 2**64, math.inf):
        for name in ("iterations", "max_length"):
            assert_refused(seqmax.gsemo, {name: bad, "objective": objectives.Tasks([[0.5]])})
        for name in ("max_evaluations", "workers"):
            assert_refused(seqmax.maximize, {name: bad})
    assert_refused(seqmax.gsemo, {"max_length": 1})
    assert_refused(seqmax.maximize, {"workers": 0})
    assert_refused(seqmax.maximize, {"max_evaluations": 0})


def test_a_budget_may_be_written_as_a_float_or_be_zero():
    assert seqmax.gsemo(GRAPH, 2, iterations=1e3).iterations == 1000
    assert seqmax.gsemo(GRAPH, 2, iterations=0).sequence == ()


@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_items_go_with_a_function_and_with_nothing_else(solve):
    for changes in [{"items": 4}, *({"items": bad, "objective": len} for bad in (None, 0, []))]:
        assert_refused(solve, changes)


@pytest.mark.parametrize("option", ["prefix", "exclude"])
def test_a_result_in_place_of_labels_points_to_its_sequence(option):
    earlier = seqmax.greedy(len, k=1, items=3)
    with pytest.raises(TypeError, match=rf"{option} .* pass its \.sequence"):
        seqmax.greedy(len, k=2, items=3, **{option: earlier})


@pytest.mark.parametrize(("prefix", "complaint"), [([1], "repeats 1"), ([2], "has 3 items")])
def test_a_warm_start_that_clashes_with_the_prefix_says_so(prefix, complaint):
    with pytest.raises(ValueError, match=f"initial, with the prefix put in front, {complaint}"):
        seqmax.maximize(len, k=2, items=3, prefix=prefix, initial=[0, 1])
