"""The tasks objective as a user would write it with numpy."""

import numpy as np


def plain(probability):
    miss, stages = 1 - probability, np.arange(len(probability))

    def value(sequence):
        return 1 - miss[stages[: len(sequence)], sequence].prod(axis=0).sum() / miss.shape[2]

    return value


def batched(probability):
    # The padding, -1, picks an extra item that never succeeds.
    miss = np.pad(1 - probability, ((0, 0), (0, 1), (0, 0)), constant_values=1)

    def values(rows):
        left = np.ones((len(rows), miss.shape[2]))
        for stage, items in enumerate(rows.T):
            left *= miss[stage].take(items, axis=0)
        return 1 - left.sum(axis=1) / miss.shape[2]

    return values
