"""How long after Ctrl-C a run ends."""

import signal
import time
from functools import partial

import numpy as np

import long_problems
import seqmax
from tables import Table, at_most

PROMISED_SECONDS = 0.2


def delay(run, after):
    """None if the run ended before the signal was due."""
    try:
        due = time.perf_counter() + after
        signal.setitimer(signal.ITIMER_REAL, after)
        run()
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        return time.perf_counter() - due
    return None


def row(make, n, k, moments):
    objective = make(np.random.default_rng(0), n, k)[0]
    cells = [make.__name__]
    for solve in (seqmax.maximize, seqmax.gsemo, seqmax.greedy):
        delays = [delay(partial(solve, objective, k, time_limit=60), after) for after in moments]
        longest = max(filter(None, delays), default=None)
        cells.append("over before" if longest is None else at_most(longest / PROMISED_SECONDS, 1))
    return cells


def run(quick):
    n, k, moments = (500, 50, [0.02]) if quick else (20_000, 1000, [0.01, 0.1, 0.5])
    # An alarm that is handled as Ctrl-C is, since it can be set for an exact moment.
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    header = ["Objective", "maximize", "gsemo", "greedy"]
    rows = [row(make, n, k, moments) for make in long_problems.ALL]
    yield Table(f"The longest wait, against the promised {PROMISED_SECONDS} s", header, rows)
