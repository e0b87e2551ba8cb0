import math

import numpy as np
import pytest

import seqmax
from seqmax import generators
from seqmax._command.reproduce import _STUDIES
from seqmax._reproduce import paper
from seqmax._reproduce.studies import DESIGNS


def test_the_studies_cover_every_cell_of_the_paper():
    ours = {
        (design.name, setting, row.format(paper.LABELS[solver]))
        for design in DESIGNS.values()
        for setting in design.settings
        for solver in set(design.solvers) & set(paper.LABELS)
        for row in ("{}", "win/tie/loss vs {}", *["{}/OPT"] * bool(design.ratio_table))
    }
    assert len(paper._cells()) == 750
    assert set(paper._cells()) <= ours
    assert {cell[:2] for cell in ours} == {cell[:2] for cell in paper._cells()}
    assert _STUDIES.split(", ") == list(DESIGNS)


@pytest.mark.parametrize(
    ("name", "setting", "n", "k", "repeats"),
    [
        ("tasks-k", 12, 500, 12, True),
        ("tasks-n", 100, 100, 20, True),
        ("information-gain-k", 30, 500, 30, True),
        ("information-gain-n", 1000, 1000, 20, True),
        ("recommender-k", 10, 500, 10, True),
        ("recommender-n", 300, 300, 20, True),
        ("search-small", -1, 20, 10, False),
        ("search-large", 0.2, 50, 20, False),
        ("dag-sum", 3, 30, 5, False),
        ("dag-coverage", 3, 30, 5, False),
    ],
)
def test_instances_have_the_papers_size(name, setting, n, k, repeats):
    objective, length = DESIGNS[name].generate(setting, np.random.default_rng(0))
    assert (len(objective.items), length, objective.repeats) == (n, k, repeats)


def test_the_variants_of_gsemo_have_the_papers_budgets_and_caps():
    solvers, graph = DESIGNS["dag-sum"].study(0, {}).solvers, generators.dag(seed=0)
    options = {name: s.options(graph, 5) for name, s in solvers.items() if s.options}
    assert options["gsemo_k"] == {"max_length": 5}
    assert options["gsemo_star"] == {"iterations": math.ceil(2 * math.e * 5 * 6 * 900)}
    assert options["gsemo_to_omega"] == {"target": pytest.approx(seqmax.omega(graph, 5).value)}
