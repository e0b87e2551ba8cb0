import statistics

import numpy as np
import pandas as pd
import pytest

from seqmax.experiments import summarize, to_latex, to_markdown

VALUES = {"best": [2, 4, 8, 8, 8, 8], "a_b": [1, 1, 4, 4, 4, 4], "flaky": [2, np.nan, 4]}


def frame(values, setting=5):
    rows = [
        ("s|1%", setting, instance, solver, value)
        for solver, own in values.items()
        for instance, value in enumerate(own)
    ]
    return pd.DataFrame(rows, columns=["study", "setting", "instance", "solver", "value"])


def test_figures_pair_by_instance_in_any_row_order():
    runs = frame(VALUES).sample(frac=1, random_state=0)
    rows = summarize(runs, reference="best", optimum="best").set_index("solver")
    assert rows.loc["a_b", "runs":].tolist() == pytest.approx(
        [6, 0, 3, statistics.stdev(VALUES["a_b"]) / 6**0.5, 6, 0, 0, 1 / 32, 2.75 / 6]
    )
    assert rows.loc["flaky", "runs":].tolist() == pytest.approx([2, 1, 3, 1, 1, 1, 0, 1, 0.75])
    assert pd.isna(rows.loc["best", "wins"])


def test_a_setting_without_the_reference_has_no_comparison():
    runs = pd.concat([frame(VALUES, (1, "x")), frame({"a_b": [1]}, (2, "x"))])
    last = summarize(runs, reference="best", optimum="best").iloc[-1]
    assert (last.setting, last["mean"]) == ((2, "x"), 1)
    assert last[["standard_error", "wins", "pvalue", "ratio"]].isna().all()


def test_an_optimum_that_is_not_positive_gives_no_ratio_unless_it_is_met():
    ratios = summarize(frame({"best": [0, -1], "worse": [0, -2]}), optimum="best").ratio
    assert ratios[0] == 1
    assert np.isnan(ratios[1])


def test_markdown_marks_significance_and_failures():
    table = to_markdown(summarize(frame(VALUES), reference="best", optimum="best"), decimals=2)
    assert table.splitlines() == [
        "| study | setting | solver | runs | mean | win/tie/loss | p | ratio |",
        "| --- | --- | --- | --- | --- | --- | --- | --- |",
        r"| s\|1% | 5 | best | 6 | 6.33 ± 1.09 |  |  | 1.00 |",
        r"| s\|1% | 5 | a_b | 6 | 3.00 ± 0.63 | **6/0/0** | 0.031 | 0.46 |",
        r"| s\|1% | 5 | flaky | 2 (1 failed) | 3.00 ± 1.00 | 1/1/0 | 1 | 0.75 |",
    ]


def test_latex_escapes_names():
    lines = to_latex(summarize(frame(VALUES), reference="best"), decimals=1).splitlines()
    assert (lines[0], lines[-1]) == (r"\begin{tabular}{lllrrrr}", r"\end{tabular}")
    assert lines[5] == r"s$|$1\% & 5 & a\_b & 6 & 3.0 $\pm$ 0.6 & \textbf{6/0/0} & 0.031 \\"


def test_bad_tables_are_refused():
    with pytest.raises(ValueError, match=r"reference must be one of.*'gsemo'"):
        summarize(frame(VALUES), reference="gsemo")
    with pytest.raises(ValueError, match="twice"):
        summarize(pd.concat([frame(VALUES)] * 2))
    with pytest.raises(ValueError, match="summary lacks the columns runs"):
        to_markdown(frame(VALUES))
