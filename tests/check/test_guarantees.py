"""The curvature, and that a guarantee is named only where a theorem gives one."""

import math

import numpy as np
import pytest

import seqmax
from seqmax.objectives import Callback, Cascade, Graph, Tasks

CONSTANT = 1 - 1 / math.e


def discounted(weights, offset=0.0, **options):
    """Its curvature is (1 - 2^-k) max(weights) / min(weights)."""

    def f(s):
        return offset + sum(weights[item] / 2**at for at, item in enumerate(s))

    return Callback(f, len(weights), repeats=True, **options)


def distinct(n, **options):
    return Callback(lambda s: len(set(s)), n, **{"repeats": True, **options})


@pytest.mark.parametrize("offset", [0, 10, -10])
@pytest.mark.parametrize("weights", [(1, 2, 4), (1, 1, 1)])
def test_the_curvature_and_its_guarantee_match_the_closed_form(weights, offset):
    report = seqmax.check(discounted(weights, offset), 3)
    sigma = 7 / 8 * max(weights)
    assert report.curvature.exact
    assert report.curvature.value == pytest.approx(sigma)
    assert report.guarantee.ratio == pytest.approx((1 - math.exp(-sigma)) / sigma)
    assert report.guarantee.proved
    assert report.guarantee.iterations == math.ceil(2 * math.e * 9 * 4 * 3)
    assert ("gain over the empty sequence" in str(report.guarantee)) == (offset != 0)


def test_a_sum_has_no_curvature_and_is_solved_exactly():
    report = seqmax.check(Callback(lambda s: sum(s) + len(s), 3, repeats=True), 3)
    assert (report.curvature.value, report.curvature.sequence) == (0, (2, 2, 2))
    assert report.guarantee.ratio == 1


def test_coverage_has_the_constant_guarantee():
    guarantee = seqmax.check(distinct(4), 3).guarantee
    assert (guarantee.ratio, guarantee.proved) == (CONSTANT, True)
    assert "1 - 1/e = 63.2%" in str(guarantee)


def test_sampled_properties_give_a_guarantee_that_is_only_conditional():
    guarantee = seqmax.check(distinct(50), 5, samples=100, seed=0).guarantee
    assert (guarantee.ratio, guarantee.proved) == (CONSTANT, False)
    assert str(guarantee).startswith("if ")


def test_a_sampled_curvature_is_a_lower_estimate_and_gives_no_ratio():
    weights = np.linspace(1, 4, 60)
    report = seqmax.check(discounted(weights), 5, max_listed=0, samples=500, seed=0)
    assert not report.curvature.exact
    assert 1 < report.curvature.value <= 4 * 31 / 32 + 1e-12
    assert "lower estimate" in str(report.curvature)
    assert report.guarantee.ratio is None
    assert report.guarantee.properties == ("prefix_monotone", "prefix_submodular")


def test_a_worthless_item_that_delays_the_rest_makes_the_curvature_infinite():
    report = seqmax.check(discounted((0, 1)), 3)
    assert report.curvature.value == math.inf
    assert report.guarantee.ratio is None


@pytest.mark.parametrize(
    ("objective", "options", "reason"),
    [
        (distinct(5, repeats=False), {}, "repeat"),
        (distinct(4), {"max_length": 4}, "length 5"),
        (Tasks(np.full((4, 3, 2), 0.5)), {}, "length 5"),
        (distinct(4, reorder=sorted), {}, "reorder"),
        (Graph(np.eye(4)), {}, "DAG"),
    ],
)
def test_no_guarantee_is_named_outside_the_proofs(objective, options, reason):
    report = seqmax.check(objective, 3, **options)
    assert len(report.properties) == 7
    assert (report.guarantee.ratio, report.guarantee.proved) == (None, False)
    assert reason in str(report.guarantee)


def test_a_dag_is_monotone_but_not_submodular_and_has_its_own_budget():
    report = seqmax.check(Graph(np.triu(np.ones((5, 5)))), 2)
    assert report["subsequence_monotone"].holds
    assert report["prefix_submodular"].holds is False
    assert report.guarantee.iterations == math.ceil(4 * math.e * 4 * 25)


def test_the_papers_own_instances_leave_their_classes():
    rng = np.random.default_rng(0)
    assert seqmax.check(Tasks(rng.random((4, 6)) / 5), 3)["strongly_submodular"].holds
    tasks = seqmax.check(Tasks(rng.random((5, 4, 6)) / 5), 3)
    assert tasks["prefix_monotone"].holds
    assert tasks["prefix_submodular"].holds is False
    cascade = seqmax.check(Cascade([1, 10, 5], rng.random((3, 4)), repeats=True), 3)
    assert cascade["weakly_monotone"].holds
    assert cascade["strongly_submodular"].holds is False
    assert tasks.guarantee.ratio is None


def test_what_holds_can_be_declared_and_gives_a_valid_bound():
    weights = (1, 2, 4)
    report = seqmax.check(discounted(weights), 3)
    result = seqmax.maximize(discounted(weights, properties=report.properties), 3, seed=0)
    assert result.upper_bound >= result.value == 7
