"""Verdicts against the definitions, written out here quantifier by quantifier."""

import functools
import itertools
import math
import random

import pytest

import seqmax
from seqmax._check.supersequences import common_supersequences
from seqmax.objectives import Callback

MONOTONE = {"weakly_monotone", "prefix_monotone", "suffix_monotone", "subsequence_monotone"}
SUBMODULAR = {"prefix_submodular", "subsequence_submodular", "strongly_submodular"}
WEIGHT = {"a": 4, "b": 1, "c": 2}


def is_subsequence(s, t):
    rest = iter(t)
    return all(item in rest for item in s)


RELATED = {
    "prefix": lambda s, t: t[: len(s)] == s,
    "suffix": lambda s, t: len(s) <= len(t) and t[len(t) - len(s) :] == s,
    "subsequence": is_subsequence,
    "strongly": is_subsequence,
}


@functools.cache
def sequences(items, longest, repeats):
    every = (s for n in range(longest + 1) for s in itertools.product(items, repeat=n))
    return [s for s in every if repeats or len(set(s)) == len(s)]


@functools.cache
def merges(s, t, items, repeats):
    short_enough = sequences(items, len(s) + len(t), repeats)
    return [w for w in short_enough if is_subsequence(s, w) and is_subsequence(t, w)]


def violates(name, f, items, repeats, s, t, item=None, tail=()):
    relation, kind = name.split("_")
    if relation == "weakly":
        return all(f(w) < f(s) for w in merges(s, t, items, repeats))
    if not RELATED[relation](s, t) or (tail and relation != "strongly"):
        return False
    if kind == "monotone":
        return f(s) > f(t)
    return f((*s, item, *tail)) - f(s + tail) < f((*t, item, *tail)) - f(t + tail)


def subsequences(t):
    return (s for length in range(len(t) + 1) for s in itertools.combinations(t, length))


def holds_by_definition(name, f, items, longest, repeats):
    words = sequences(items, longest, repeats)
    cuts = [(w[:at], w[at:]) for w in words for at in range(len(w) + 1)]
    if name == "weakly_monotone":
        cases = cuts
    elif name in MONOTONE:
        cases = ((s, t) for t in words for s in subsequences(t))
    else:
        cases = ((s, t, rest[0], rest[1:]) for t, rest in cuts if rest for s in subsequences(t))
    return not any(violates(name, f, items, repeats, *case) for case in cases)


def assert_counterexamples_are_real(report, f, items, repeats):
    for name, verdict in report.verdicts.items():
        found = verdict.counterexample
        assert (found is not None) == (verdict.holds is False)
        if found:
            assert violates(name, f, items, repeats, found.s, found.t, found.item, found.tail)


def discounted(s):
    return sum(WEIGHT[item] / 2**at for at, item in enumerate(s))


def led_by_a(s):
    return 4 + (len(s) - 1) * (2 if s[0] == "a" else 1) if s else 0


SEPARATING = {
    "distinct items": (lambda s: len(set(s)), MONOTONE | SUBMODULAR),
    "squared length": (lambda s: len(s) ** 2, MONOTONE),
    "a cost per item": (lambda s: -len(s), SUBMODULAR),
    "discounted from the front": (
        discounted,
        {"weakly_monotone", "prefix_monotone", "prefix_submodular", "subsequence_submodular"},
    ),
    "discounted from the back": (
        lambda s: discounted(s[::-1]),
        {"weakly_monotone", "suffix_monotone"},
    ),
    "neighbouring pairs": (
        lambda s: "".join(s).count("ab"),
        MONOTONE - {"subsequence_monotone"},
    ),
    "a good end": (lambda s: int(s[:1] == ("a",) or s[-1:] == ("b",)), {"weakly_monotone"}),
    "the first item sets the pace": (
        led_by_a,
        {"weakly_monotone", "prefix_monotone", "prefix_submodular"},
    ),
}


@pytest.mark.parametrize(("f", "expected"), SEPARATING.values(), ids=SEPARATING)
def test_listing_separates_the_classes(f, expected):
    report = seqmax.check(Callback(f, list("abc"), repeats=True), 3)
    assert set(report.properties) == set(report.unrefuted) == expected
    assert {str(report[name]) for name in expected} == {"holds up to length 5"}
    assert_counterexamples_are_real(report, f, "abc", True)


@pytest.mark.parametrize(("f", "expected"), SEPARATING.values(), ids=SEPARATING)
def test_sampling_separates_the_classes_and_proves_nothing(f, expected):
    objective = Callback(f, list("abc"), repeats=True)
    report = seqmax.check(objective, 3, max_listed=0, samples=500, seed=0)
    assert set(report.unrefuted) == expected
    assert report.properties == ()
    assert {str(report[name]) for name in expected} == {"no counterexample in 500 samples"}
    assert_counterexamples_are_real(report, f, "abc", True)


@pytest.mark.parametrize(("items", "repeats"), [("ab", True), ("abcd", False)])
def test_one_altered_value_is_judged_as_the_definitions_judge_it(items, repeats):
    rng, seen = random.Random(0), set()
    words = sequences(items, 4, repeats)
    for _ in range(60):
        table = {s: sum(range(8, 8 - 2 * len(s), -2)) for s in words}
        table[rng.choice(words[: rng.choice([7, None])])] += rng.choice([-9, -5, -3, -1, 1, 3, 5])
        f = table.__getitem__
        report = seqmax.check(Callback(f, list(items), repeats=repeats), 2, max_length=4)
        for name, verdict in report.verdicts.items():
            assert verdict.holds is holds_by_definition(name, f, items, 4, repeats), name
            assert holds_by_definition(name, f, items, verdict.length, repeats)
            seen.add((name, verdict.holds))
        assert_counterexamples_are_real(report, f, items, repeats)
    assert len(seen) == 14


def test_a_merge_may_use_an_item_from_neither_sequence():
    for s, t in itertools.product(sequences((0, 1), 2, True), repeat=2):
        assert sorted(common_supersequences(s, t, 3)) == sorted(merges(s, t, (0, 1, 2), True))


def test_a_violation_beyond_the_listed_length_is_found_and_shrunk():
    def f(s):
        return len(s) + 5 * is_subsequence((7, 3), s)

    report = seqmax.check(f, 10, items=30, max_listed=100, seed=1)
    found = report["prefix_submodular"].counterexample
    assert (found.s, found.t, found.item) == ((), (7,), 3)
    assert str(found) == "f(3) - f() = 1 but f(7, 3) - f(7) = 6"


@pytest.mark.parametrize("seed", range(10))
def test_sampled_verdicts_respect_the_implications(seed):
    objective = Callback(lambda s: len(s) - 30 * (0 in s), 40, repeats=True)
    left = set(seqmax.check(objective, 3, max_listed=0, samples=10, seed=seed).unrefuted)
    for stronger, weaker in [
        ("subsequence_monotone", "prefix_monotone"),
        ("subsequence_monotone", "suffix_monotone"),
        ("prefix_monotone", "weakly_monotone"),
        ("suffix_monotone", "weakly_monotone"),
        ("strongly_submodular", "subsequence_submodular"),
        ("subsequence_submodular", "prefix_submodular"),
    ]:
        assert stronger not in left or weaker in left


def test_a_pair_with_too_many_merges_is_not_counted_as_passed():
    def f(s):
        return len(s) if len(s) < 15 else 0

    reports = [seqmax.check(f, 15, items=40, max_listed=0, samples=1, seed=s) for s in range(8)]
    verdicts = {str(report["weakly_monotone"]) for report in reports}
    assert "no counterexample in 0 samples (1 more undecided)" in verdicts


@pytest.mark.parametrize("scale", [2**-70, 1, 2**70])
def test_rounding_is_no_counterexample_at_any_scale(scale):
    def f(s):
        return sum(scale * (item + 1) / 10 for item in s)

    assert set(seqmax.check(f, 3, items=5).properties) == MONOTONE | SUBMODULAR
    assert seqmax.check(f, 3, items=5, tolerance=0)["strongly_submodular"].holds is False


def test_a_small_violation_is_printed_with_the_digits_that_show_it():
    report = seqmax.check(lambda s: [0, 1, 1 - 1e-8][len(s)], 2, items=2)
    assert str(report["prefix_monotone"]) == "fails: f(0) = 1 but f(0, 1) = 0.99999999"


def test_infeasible_sequences_are_worth_less_than_any_other():
    capped = seqmax.check(lambda s: len(s) if len(s) < 3 else -math.inf, 3, items=5)
    assert set(capped.properties) == SUBMODULAR
    needs_a_first = seqmax.check(lambda s: -math.inf if s[:1] == (1,) else len(s), 2, items=3)
    assert needs_a_first["prefix_submodular"].holds is False
