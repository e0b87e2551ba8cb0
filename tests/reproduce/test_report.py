import pandas as pd
import pytest

from seqmax._reproduce import figures
from seqmax._reproduce.studies import DESIGNS
from seqmax._reproduce.tables import Comparison
from seqmax.experiments._frames import to_frame
from seqmax.experiments._record import Record


def made_up(values):
    return to_frame(
        Record("dag-sum", 1, instance, solver, value, cpu_seconds=0.5)
        for solver, own in values.items()
        for instance, value in enumerate(own)
    )


def test_our_figures_stand_beside_the_papers():
    runs = made_up({"exact": [6, 8] * 5, "gsemo": [6, 8] * 5, "omega": [3, 6] * 5})
    comparison = Comparison(DESIGNS["dag-sum"], runs)
    values, tests = (table.splitlines()[2] for table in comparison.values().split("\n\n"))
    assert values.endswith("| 7.0000 ± 0.3333 (6.1201) | 4.5000 ± 0.5000 (5.9891) |")
    assert tests == "| 1 | **10/0/0**, p = 0.002 (**24/26/0**) |"
    assert comparison.ratios().splitlines()[2] == "| 1 | 1.0000 (1) | 0.6250 (0.9789) |"
    # 4.5 / 5.9891 - 1, and 1.4891 / (0.5 * sqrt(1 + 10 / 50))
    assert comparison.overview().splitlines()[-1] == (
        "| OMegA | 4.5000 (5.9891) | -24.86%, 2.7 SE | 10/0/0 (24/26/0) | 1/0 (1/0) | 0.5 |"
    )


def test_missing_solvers_are_left_out_and_uneven_sizes_are_told():
    comparison = Comparison(DESIGNS["dag-sum"], made_up({"greedy": [1, 2, 3], "maximize": [4]}))
    assert comparison.values().splitlines()[::2] == [
        "| d | Greedy | maximize |",
        "| 1 | 2.0000 ± 0.5774 (5.1318) | 4.0000 |",
    ]
    assert comparison.ratios() is None
    assert "1 of 10 settings. Instances at each: 3 for Greedy; 1 for maximize" in comparison.sizes()


def test_convergence_is_the_mean_best_ratio_after_each_kn_iterations():
    records = [
        Record("dag-sum", 5, 0, "exact", 10.0),
        Record("dag-sum", 5, 1, "exact", 4.0),
        Record("dag-sum", 5, 0, "gsemo", 10.0, iterations=450, history=((5, 1, 150), (10, 2, 301))),
        Record("dag-sum", 5, 1, "gsemo", 2.0, iterations=450, history=((2, 1, 200),)),
        Record("dag-sum", 5, 0, "gsemo_k", 1.0, iterations=300, history=((1, 1, 1),)),
        Record("dag-sum", 5, 1, "omega", 3.0),
        Record("dag-sum", 4, 1, "omega", 1.0),
    ]
    curves = figures.ratio_by_iterations(to_frame(records))
    assert curves.gsemo.to_dict() == pytest.approx({1: 0.25, 2: 0.5, 3: 0.75})
    assert curves.gsemo_k[2] == 0.1
    assert pd.isna(curves.gsemo_k[3])
    assert set(curves.omega) == {0.75}


def test_the_cpu_figure_is_in_cpu_milliseconds():
    assert figures.cpu_by_degree(made_up({"greedy": [1, 2]})).to_dict() == {"greedy": {1: 500}}
