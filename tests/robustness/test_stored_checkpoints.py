"""Checkpoints that released versions wrote. The samples are never written again."""

import functools
import shutil
from pathlib import Path

import numpy as np
import pytest

import instances
import seqmax
from seqmax.constraints import Before, Budget
from seqmax.objectives import Callback, Graph

# Made up, and free of any random generator, whose stream could change under the samples.
GRAPH = Graph(np.fromfunction(lambda i, j: (7 * i * i + 13 * j + 5 * i * j) % 31 / 32, (16, 16)))
CONSTRAINTS = [Budget(np.arange(16) % 3 + 1, 9), Before(3, 10)]
FACTOR = 0.3
# What the version that wrote each sample reports of it: the answer, the evaluations, the
# iterations and the length of the history.
STORED = {
    (1, "maximize", "graph"): ((10, 3, 12, 4, 1), 560, 155, 9),
    (1, "maximize", "callback"): ((10, 4, 3, 12, 1), 256, 21, 16),
    (1, "gsemo", "graph"): ((10, 7, 3, 12, 1), 938, 1544, 14),
    (1, "gsemo", "callback"): ((10, 7, 3, 12, 1), 573, 1544, 14),
    (2, "maximize", "graph"): ((12, 3, 15, 6, 9), 150, 3, 6),
    (2, "maximize", "callback"): ((3, 6, 12, 1, 15), 150, 3, 12),
    (2, "gsemo", "graph"): ((6, 7, 1, 15, 3), 202, 400, 10),
    (2, "gsemo", "callback"): ((6, 7, 1, 15, 3), 126, 400, 10),
    (2, "maximize", "multiple"): ((3, 6, 12, 1, 15), 150, 4, 15),
    (2, "gsemo", "multiple"): ((3, 1, 4, 13, 15), 137, 400, 12),
    (3, "maximize", "graph"): ((12, 3, 15, 6, 9), 150, 3, 6),
    (3, "maximize", "callback"): ((3, 6, 12, 1, 15), 150, 3, 12),
    (3, "gsemo", "graph"): ((3, 1, 4, 13, 15), 217, 400, 12),
    (3, "gsemo", "callback"): ((3, 1, 4, 13, 15), 137, 400, 12),
}


def resumer(folder, version, name, form, function=GRAPH):
    sample = Path(__file__).parents[1] / "samples" / f"checkpoint-{version}-{name}-{form}.bin"
    callback = Callback(function, 16)
    objective = {"graph": GRAPH, "callback": callback, "multiple": FACTOR * callback}[form]
    options = {"constraints": CONSTRAINTS} if version > 1 else {}
    path = shutil.copy(sample, folder)
    return functools.partial(getattr(seqmax, name), objective, 5, checkpoint=path, **options)


@pytest.mark.parametrize("sample", STORED, ids=str)
def test_a_stored_run_resumes_with_its_answer_history_and_counts(tmp_path, sample):
    resume = resumer(tmp_path, *sample)
    stored, finished = resume(target=0), resume()
    counts = (stored.evaluations, stored.iterations, len(stored.history))
    assert (stored.sequence, *counts) == STORED[sample]
    assert stored.seed == 11
    assert stored.value <= finished.value
    assert stored.evaluations < finished.evaluations
    assert finished.history[: len(stored.history)] == stored.history
    objective = FACTOR * GRAPH if sample[2] == "multiple" else GRAPH
    assert all(value == objective(sequence) for sequence, value in stored.front)
    assert stored.history[-1].value == stored.value
    instances.assert_valid(finished, objective, 5)


@pytest.mark.parametrize("sample", [key for key in STORED if key[2] != "graph"], ids=str)
def test_a_stored_run_resumes_with_its_cache(tmp_path, sample):
    asked = []
    resume = resumer(tmp_path, *sample, lambda items: asked.append(items) or GRAPH(items))
    stored = resume(target=0)
    asked.clear()
    finished = resume()
    # The first call checks that the function is still the same.
    assert len(asked) - 1 == finished.evaluations - stored.evaluations > 0
    assert not {sequence for sequence, _ in stored.front} & set(asked[1:])
