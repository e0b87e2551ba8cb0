import re
import sys

import pandas as pd
import pytest

from seqmax._command import main
from seqmax._solvers.by_name import SOLVERS
from seqmax.experiments import load


@pytest.fixture
def reproduce(tmp_path):
    def call(words, *more):
        return main(["reproduce", *words.split(), *more, "--out", str(tmp_path), "--workers", "1"])

    return call


def test_one_study_gives_runs_tables_and_plots(reproduce, tmp_path):
    assert reproduce("dag-coverage --instances 1") == 0
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert " ".join(runs.columns) == "study setting instance solver value evaluations seconds"
    values = runs.pivot(index="setting", columns="solver", values="value")
    assert set(values) == {"exact", "gsemo", "gsemo_k", "omega", "greedy", "maximize"}
    assert list(values.index) == list(range(1, 11))
    assert list(values.max(axis=1)) == pytest.approx(list(values.exact))
    assert set(load(tmp_path).dropna(subset="history").setting) == {5}

    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert re.findall(r"### Table (\d+)", report) == [str(table) for table in range(1, 16)]
    assert f"| 1 | {values.exact[1]:.4f} (2.9200) |" in report
    plots = re.findall(r"\]\((.*png)\)", report)
    assert [(tmp_path / plot).read_bytes()[1:4] for plot in plots] == [b"PNG"] * 3


def test_later_calls_extend_the_folder_and_the_report_follows(reproduce, tmp_path):
    def reported():
        return pd.read_csv(tmp_path / "runs.csv").groupby("solver").size().to_dict()

    reproduce("search-small --quick --solvers greedy")
    assert reported() == {"greedy": 22}
    reproduce("search-small --instances 3 --solvers greedy generalized_greedy")
    reproduce("search-small --instances 1 --solvers greedy")
    assert reported() == {"greedy": 11, "generalized_greedy": 11}
    reproduce("--report-only")
    assert reported() == {"greedy": 33, "generalized_greedy": 33}
    assert len((tmp_path / "records.jsonl").read_text().splitlines()) == 66


def test_without_movielens_its_studies_are_skipped_with_the_source(reproduce, tmp_path, capsys):
    assert reproduce("--quick --instances 1 --solvers greedy") == 0
    assert re.search("Skipping movielens-sum and movielens-cov.*grouplens", capsys.readouterr().out)
    assert load(tmp_path).study.nunique() == 10


def test_other_movielens_data_or_another_seed_is_refused(reproduce, tmp_path, capsys):
    counts = tmp_path / "counts.csv"
    words = "movielens-sum --instances 1 --solvers greedy --movielens"
    counts.write_text("movie,a,b\na,80,30\nb,9,50\n")
    assert reproduce(words, str(counts)) == 0
    assert load(tmp_path).value[0] == pytest.approx(130 / 2067 + 0.3)
    assert reproduce(words, str(counts), "--seed", "1") == 2
    assert "seed was 0 and is now 1" in capsys.readouterr().err
    counts.write_text("movie,a,b\na,80,31\nb,9,50\n")
    assert reproduce(words, str(counts)) == 2
    assert "parameters.movielens was" in capsys.readouterr().err


def test_failed_runs_are_listed_and_give_exit_code_1(reproduce, tmp_path, monkeypatch):
    monkeypatch.setitem(SOLVERS, "exact", lambda objective, k: 1 / 0)
    assert reproduce("search-small --instances 1 --solvers exact greedy") == 1
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert "setting -0.8, instance 0, exact: ZeroDivisionError" in report
    assert list(pd.read_csv(tmp_path / "runs.csv").solver) == ["greedy"] * 11


def test_without_matplotlib_the_report_is_still_written(reproduce, tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert reproduce("dag-sum --instances 1 --solvers greedy") == 0
    assert "seqmax[plot]" in capsys.readouterr().err
    assert "| dag-sum | Greedy |" in (tmp_path / "report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tasks", "no study 'tasks'; choose from tasks-k"),
        ("--solvers best", "no solver 'best'"),
        ("tasks-k --solvers omega", "none of these studies runs omega"),
        ("--instances 0", "--instances"),
        ("--movielens nothing.zip", "does not exist"),
        ("--report-only", "holds no runs"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(reproduce, tmp_path, capsys, words, message):
    assert reproduce(words) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
