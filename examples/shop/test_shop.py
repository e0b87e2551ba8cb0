"""Made-up tests, which sleep in place of real work."""

import time

import pytest
from shop import checkout, discount, shipping


@pytest.mark.parametrize(
    ("total", "abroad", "cost"), [(10, False, 4), (60, False, 0), (9, True, 12)]
)
def test_shipping(total, abroad, cost):
    time.sleep(0.01)
    assert shipping(total, abroad) == cost


def test_unknown_code():
    time.sleep(0.03)
    with pytest.raises(ValueError, match="unknown"):
        discount(10, "FREE")


def test_small_order():
    time.sleep(0.02)
    assert checkout([5, 5]) == 14


def test_order_with_a_code():
    time.sleep(0.05)
    assert checkout([60, 60], "HALF") == 60


def test_order_from_abroad():
    time.sleep(0.4)
    assert checkout([20], "HALF", abroad=True) == 22
