from math import comb, inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seqmax.stats import sign_test


def outcome(wins, ties, losses):
    return sign_test([2] * wins + [1] * ties + [0] * losses, [1] * (wins + ties + losses))


def test_six_wins_are_significant_and_five_are_not():
    assert outcome(6, 44, 0) == pytest.approx((6, 44, 0, 0.03125))
    assert outcome(5, 45, 0) == pytest.approx((5, 45, 0, 0.0625))


@given(*[st.integers(0, 40)] * 3)
def test_pvalue_is_twice_the_smaller_binomial_tail(wins, ties, losses):
    tail = sum(comb(wins + losses, i) for i in range(min(wins, losses) + 1)) / 2 ** (wins + losses)
    test = outcome(wins, ties, losses)
    assert (test.wins, test.ties, test.losses) == (wins, ties, losses)
    assert test.pvalue == pytest.approx(min(1, 2 * tail))


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_rounding_is_a_tie_and_a_small_real_difference_is_not(scale):
    first, second = np.array([0.1 + 0.2, 1 + 1e-10, 1]), np.array([0.3, 1, 1 + 1e-10])
    assert sign_test(first * scale, second * scale)[:3] == (1, 1, 1)


def test_tolerance_can_be_set():
    assert sign_test([0.1 + 0.2], [0.3], tolerance=0).wins == 1
    assert sign_test([100], [99.5], tolerance=0.01).ties == 1


def test_infinite_and_huge_values_compare():
    assert sign_test([-inf, 1, -inf, 1e308], [-inf, -inf, 0, -1e308])[:3] == (2, 1, 1)


@pytest.mark.parametrize(
    ("a", "b", "error", "message"),
    [
        ([1, 2], [1], ValueError, "2 and 1 values"),
        ([1, 2], [1, nan], ValueError, r"b\[1\] is NaN"),
        ([[1]], [1], ValueError, "a must have one dimension"),
        (["x"], [1], TypeError, "a must be a list of numbers"),
    ],
)
def test_bad_samples_are_refused_by_name(a, b, error, message):
    with pytest.raises(error, match=message):
        sign_test(a, b)


def test_a_pair_with_a_masked_value_is_left_out():
    a = np.ma.array([2, 2, np.nan, 0, 1], mask=[0, 0, 1, 0, 0])
    b = np.ma.array([1, 1, 1, 1, 1], mask=[0, 0, 0, 1, 0])
    assert sign_test(a, b) == (2, 1, 0, 0.5)
