"""Order a test suite so that it reaches the risky code early. The suite is made up."""

from pathlib import Path

import pandas as pd

import seqmax
from seqmax.objectives import Coverage

K = 5
CHANGED = {"payment.refund", "coupon.apply", "stock.release"}

pairs = pd.read_csv(Path(__file__).with_name("tests.csv"))
coverage = Coverage.from_pairs(
    pairs,
    item="test",
    element="function",
    weights={name: 5 if name in CHANGED else 1 for name in pairs["function"]},
    # A function counts in full if the first test reaches it, and less for each test it waits.
    discount=[(K - position) / K for position in range(K)],
)

best = seqmax.maximize(coverage, k=K, seed=0)
for test, gain in zip(best.sequence, coverage.gains(best.sequence), strict=True):
    print(f"{test:<14} +{gain:.1f}")
print(f"Score {best.value:.1f}; the file's own order gets {coverage(coverage.items[:K]):.1f}")
