"""Find a good way to clean up a signal, in a loop that can be stopped and carried on.

Each start does one day's experiments, and goes on from the file that the last one left. The signal
is made up, and its filters are SciPy's.

    python ask_and_tell.py filters.ckpt
"""

import sys
from functools import partial

import numpy as np
from scipy import ndimage, signal

import seqmax

FILTERS = {
    "detrend": signal.detrend,
    **{f"median {size}": partial(ndimage.median_filter, size=size) for size in (3, 7, 31)},
    **{f"mean {size}": partial(ndimage.uniform_filter1d, size=size) for size in (3, 9, 41)},
    **{f"clip {top}": partial(np.clip, a_min=-top, a_max=top) for top in (0.5, 1.2, 3)},
    "Savitzky-Golay": partial(signal.savgol_filter, window_length=21, polyorder=2),
}
TIMES = np.linspace(-1, 1, 500)
TRUE_SIGNAL = np.cos(10 * np.pi * TIMES)


def experiment(steps: tuple[str, ...], rng: np.random.Generator) -> float:
    """The signal-to-noise ratio in decibels, on a new recording with drift, hiss and clicks."""
    hiss, clicks = rng.normal(0, 0.3, (2, len(TIMES)))
    recording = TRUE_SIGNAL + TIMES + hiss + 30 * clicks * (rng.random(len(TIMES)) < 0.03)
    for step in steps:
        recording = FILTERS[step](recording)
    return float(10 * np.log10(TRUE_SIGNAL.var() / np.mean((recording - TRUE_SIGNAL) ** 2)))


def one_day(checkpoint: str) -> seqmax.Optimizer:
    optimizer = seqmax.Optimizer(list(FILTERS), k=4, noisy=True, seed=0, checkpoint=checkpoint)
    rng = np.random.default_rng(len(optimizer.calls))
    for _ in range(10):
        # The lab has six benches. Each value is on disk when `tell` returns.
        for steps in optimizer.ask(6):
            optimizer.tell(steps, experiment(steps, rng))
    return optimizer


if __name__ == "__main__":
    optimizer = one_day(sys.argv[1] if sys.argv[1:] else "filters.ckpt")
    best, rng = optimizer.result().sequence, np.random.default_rng()
    # The model's estimate of its own favourite tends to be too high, so measure that afresh.
    decibels = np.mean([experiment(best, rng) for _ in range(10)])
    print(f"After {len(optimizer.calls)} experiments: {', '.join(best)}, at {decibels:.1f} dB")
