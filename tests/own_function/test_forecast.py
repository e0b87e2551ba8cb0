"""What a long run on a slow function tells its user."""

import io
import sys
import time
import warnings

import pytest

import seqmax
from seqmax import _progress
from seqmax._solvers import monitor
from seqmax.objectives import Callback


class EnoughError(Exception):
    pass


def warnings_of(pauses, items=200, noisy=False, **options):
    """The function sleeps for each of the pauses in turn, and then ends the run."""
    left = list(pauses)

    def slow(sequence):
        if not left:
            raise EnoughError
        time.sleep(left.pop(0))
        return max(sequence)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with pytest.raises(EnoughError):
            seqmax.maximize(Callback(slow, items, noisy=noisy), 3, seed=0, **options)
    return [str(warning.message) for warning in caught]


@pytest.fixture(autouse=True)
def _short_windows(monkeypatch):
    monkeypatch.setattr(monitor, "_WINDOW_SECONDS", 0.04)


@pytest.mark.parametrize("noisy", [False, True])
def test_a_default_run_that_will_be_long_says_so_once(noisy):
    (message,) = warnings_of([0.05] * 8, noisy=noisy)
    assert "this run will take about" in message
    assert "max_evaluations or time_limit" in message
    assert 3500 <= int(message.split("its ")[1].split()[0].replace(",", "")) <= 4500


@pytest.mark.parametrize(
    "options", [{"max_evaluations": 10**6}, {"time_limit": 10**6}, {"items": 5}]
)
def test_a_run_with_a_limit_or_with_few_sequences_does_not(options):
    assert warnings_of([0.05] * 6, **options) == []


def test_nor_does_one_slow_call():
    assert warnings_of([0.05, 0.3, *[0.0005] * 300]) == []


@pytest.mark.parametrize("noisy", [False, True])
def test_the_bar_shows_the_calls_the_best_value_and_the_time_left(monkeypatch, noisy):
    monkeypatch.setattr(_progress, "_DELAY", 0)
    monkeypatch.setattr(sys, "stderr", stream := io.StringIO())
    warnings_of([0.05] * 8, noisy=noisy, max_evaluations=1000, progress=True)
    last = next(line for line in reversed(stream.getvalue().split("\r")) if "calls" in line)
    assert ", best " in last
    assert "<0" in last
