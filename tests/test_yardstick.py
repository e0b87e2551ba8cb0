"""gsemo's shortcuts leave the distribution of its results as the plain C loop has it."""

import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import seqmax

pytestmark = pytest.mark.skipif(shutil.which("cc") is None, reason="there is no C compiler")

yardstick = runpy.run_path(str(Path(__file__).parents[1] / "benches" / "yardstick.py"))
WORKLOADS = yardstick["workloads"](n=25, k=5)
SEEDS = range(300)


def p_value(workload, iterations, plain_iterations, max_length=None):
    objective = workload.objective()
    options = {"iterations": iterations, "max_length": max_length, "progress": False}
    found = [seqmax.gsemo(objective, workload.k, seed=seed, **options) for seed in SEEDS]
    # One function scores both sides, so that rounding cannot split a tie.
    ours = [workload.value(result.indices) for result in found]
    plain = [workload.gsemo(seed, plain_iterations, max_length) for seed in SEEDS]
    return stats.ks_2samp(ours, plain, method="asymp").pvalue


@pytest.mark.parametrize("name", WORKLOADS)
def test_objectives_agree_with_the_plain_formulas(name):
    workload, rng = WORKLOADS[name], np.random.default_rng(0)
    objective, black_box = workload.objective(), workload.black_box()
    for length in range(2 * workload.k):
        sequence = rng.choice(workload.n, length, replace=workload.repeats).tolist()
        expected = workload.value(sequence)
        assert black_box(sequence) == expected
        scored = sorted(sequence) if workload.is_dag else sequence
        assert objective(scored) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("name", WORKLOADS)
@pytest.mark.parametrize(("iterations", "max_length"), [(100, None), (1000, None), (300, 5)])
def test_values_are_distributed_as_the_plain_loops(name, iterations, max_length):
    assert p_value(WORKLOADS[name], iterations, iterations, max_length) > 1e-3


@pytest.mark.parametrize("name", WORKLOADS)
def test_the_comparison_notices_twice_the_iterations(name):
    assert p_value(WORKLOADS[name], 200, 100) < 1e-3
