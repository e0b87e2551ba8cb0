import io
import sys

import pytest

import every_solver
import long_runs
import seqmax
from seqmax import _progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(_progress, "_DELAY", 0.01)


def shown(monkeypatch, stream, name="gsemo", **options):
    monkeypatch.setattr(sys, "stderr", stream)
    long_runs.runs()[name](time_limit=0.25, **options)
    return stream.getvalue()


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("name", ["gsemo", "maximize, workers", "exact", "exhaustive"])
def test_a_terminal_gets_a_bar_with_the_best_value(monkeypatch, name):
    text = shown(monkeypatch, Terminal(), name)
    assert f"{name.partition(',')[0]}:" in text
    assert "%|" in text
    assert "best " in text


@pytest.mark.usefixtures("impatient")
def test_a_pipe_gets_a_bar_only_on_request(monkeypatch, capsys):
    assert shown(monkeypatch, io.StringIO()) == ""
    assert "best " in shown(monkeypatch, io.StringIO(), progress=True)
    assert capsys.readouterr().out == ""


@pytest.mark.usefixtures("impatient")
def test_the_bar_can_be_turned_off(monkeypatch):
    assert shown(monkeypatch, Terminal(), progress=False) == ""


def test_a_notebook_counts_as_watched(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    assert _progress.Progress("gsemo", None).enabled


@every_solver.each(every_solver.FOR_FUNCTIONS)
def test_a_short_run_shows_nothing(monkeypatch, solve):
    monkeypatch.setattr(_progress, "_DELAY", 60)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    solve(sum, 2, items=4)
    assert terminal.getvalue() == ""


@pytest.mark.parametrize("progress", [None, True])
def test_a_program_without_stderr_can_solve(monkeypatch, progress):
    monkeypatch.setattr(sys, "stderr", None)
    assert seqmax.greedy(sum, 2, items=4, progress=progress).value == 5


def test_a_bar_is_full_when_it_closes_since_a_notebook_would_leave_it_in_red(monkeypatch):
    from tqdm.auto import tqdm

    shortfalls, close = [], tqdm.close
    monkeypatch.setattr(
        tqdm, "close", lambda bar: shortfalls.append(bar.total - bar.n) or close(bar)
    )
    shown(monkeypatch, Terminal(), "exact", progress=True)
    assert set(shortfalls) == {0}
