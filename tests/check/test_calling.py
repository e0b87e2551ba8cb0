"""How check treats its arguments and the user's function."""

import collections
import math
import pickle

import pytest

import seqmax
from seqmax.objectives import Callback


def bumpy(s):
    return sum(math.sin(item * (at + 1)) for at, item in enumerate(s))


def test_the_reported_seed_replays_a_sampled_check():
    options = {"items": 40, "max_listed": 0, "samples": 50}
    first = seqmax.check(bumpy, 6, seed=None, **options)
    assert seqmax.check(bumpy, 6, seed=first.seed, **options) == first
    assert seqmax.check(bumpy, 6, seed=1, **options) != seqmax.check(bumpy, 6, seed=2, **options)
    assert pickle.loads(pickle.dumps(first)) == first


@pytest.mark.parametrize("max_listed", [0, 50, 10_000])
def test_the_function_sees_only_sequences_that_a_solver_might_and_each_once(max_listed):
    seen = collections.Counter()

    def f(s):
        seen[s] += 1
        return bumpy(s)

    seqmax.check(Callback(f, 7, cache=False), 3, max_listed=max_listed, samples=100)
    assert set(seen.values()) == {1}
    assert all(len(set(s)) == len(s) <= 5 for s in seen)


@pytest.mark.parametrize(("n", "k", "length"), [(1, 1, 1), (1, 4, 1), (3, 9, 3), (9, 1, 1)])
def test_the_length_stops_at_what_the_items_allow(n, k, length):
    report = seqmax.check(len, k, items=n)
    assert report.max_length == length
    assert len(report.properties) == 7


def test_a_large_objective_is_listed_only_as_far_as_the_limit_allows():
    verdict = seqmax.check(len, 10, items=20, max_listed=1000, samples=30)["prefix_monotone"]
    assert (verdict.holds, verdict.length, verdict.samples) == (None, 2, 30)
    assert str(verdict) == "no counterexample in 30 samples, nor up to length 2"


def test_the_report_prints_a_line_for_each_finding():
    report = seqmax.check(lambda s: len(s) ** 2, 2, items=["x", "y", "z"])
    lines = dict(line.split(maxsplit=1) for line in str(report).splitlines())
    assert lines["prefix_monotone"] == "holds up to length 3"
    assert lines["prefix_submodular"] == "fails: f('y') - f() = 1 but f('x', 'y') - f('x') = 3"
    assert lines["guarantee"].startswith("none")
    with pytest.raises(KeyError, match="weakly_monotone"):
        report["monotone"]


def test_the_functions_exception_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        seqmax.check(lambda s: 1 / len(s), 2, items=3)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("k", 0),
        ("k", 2.5),
        ("items", None),
        ("max_length", 2),
        ("max_listed", -1),
        ("samples", 0),
        ("tolerance", -1),
        ("tolerance", 1),
        ("tolerance", math.nan),
        ("seed", "one"),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises((ValueError, TypeError), match=rf"\b{name}\b"):
        seqmax.check(len, **{"k": 3, "items": 4, name: value})


def test_fewer_stages_than_k_is_an_error():
    with pytest.raises(ValueError, match="stages"):
        seqmax.check(seqmax.objectives.Tasks([[[0.5]]] * 2), 3)
