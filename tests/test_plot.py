"""The pictures show the result's own numbers."""

import matplotlib.pyplot as plt
import pytest

import seqmax
from seqmax import plot
from seqmax.objectives import Coverage

plt.switch_backend("agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture
def coverage():
    return Coverage.from_pairs(
        {"a": [1, 2, 3], "$\\b$": [3, 4, 5, 6], "c": [7]}, discount=[4, 2, 1]
    )


def test_convergence_runs_through_each_improvement_to_the_end(coverage):
    result = seqmax.gsemo(coverage, 3, seed=0)
    points = plot.convergence(result, x="iterations").lines[0].get_xydata().tolist()
    assert points[:-1] == [[step.iterations, step.value] for step in result.history]
    assert points[-1] == [result.iterations, 21]


def test_runs_share_axes_and_a_bound_is_marked(coverage):
    _, ax = plt.subplots()
    assert plot.convergence(seqmax.greedy(coverage, 3), label="greedy", ax=ax) is ax
    assert plot.convergence(seqmax.exact(coverage, 3), label="exact", ax=ax) is ax
    lines = {line.get_label(): line for line in ax.lines}
    assert {"greedy", "exact"} <= {text.get_text() for text in ax.get_legend().get_texts()}
    assert lines["exact: upper bound"].get_ydata()[0] == pytest.approx(21)
    assert len(plt.get_fignums()) == 1


def test_calls_are_dots_under_the_best_so_far_and_failures_are_crosses(coverage):
    optimizer = seqmax.Optimizer(5, 2)
    for item, value in enumerate([1.0, None, 3.0, 2.0]):
        optimizer.tell([item], value)
    best, dots, crosses = plot.calls(optimizer.result()).lines
    assert best.get_xydata().tolist() == [[1, 1], [3, 3], [4, 3]]
    assert dots.get_xydata().tolist() == [[1, 1], [3, 3], [4, 2]]
    assert list(crosses.get_xdata()) == [2]
    with pytest.raises(ValueError, match="no calls"):
        plot.calls(seqmax.maximize(coverage, 2))


def test_value_by_length_shows_the_front(coverage):
    ax = plot.value_by_length(seqmax.gsemo(coverage, 3, seed=0))
    assert ax.lines[0].get_xydata().tolist()[-3:] == [[1, 16], [2, 20], [3, 21]]


def test_gains_are_bars_in_order_with_names_as_typed(coverage):
    ax = plot.gains(coverage, seqmax.greedy(coverage, 3), titles={"a": "Apple"})
    ax.figure.canvas.draw()  # Fails if the dollar signs are taken for mathematics.
    assert [bar.get_width() for bar in ax.patches] == [16, 4, 1]
    assert [name.get_text() for name in ax.get_yticklabels()] == ["1. $\\b$", "2. Apple", "3. c"]
    assert ax.yaxis_inverted()


def test_wrong_arguments_are_named(coverage):
    with pytest.raises(TypeError, match="result must be a Result"):
        plot.value_by_length(coverage)
    with pytest.raises(TypeError, match="objective must be"):
        plot.gains(len, ["a"])
    with pytest.raises(ValueError, match="x must be"):
        plot.convergence(seqmax.greedy(coverage, 1), x="time")
