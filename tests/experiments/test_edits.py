"""A study whose source has been edited does not resume with the old results."""

import itertools
import json
import shutil
from pathlib import Path

import pytest

import seqmax
from seqmax.experiments import run
from small_study import study

SOURCE = """
import types
from seqmax import generators
SIZES = {"spare": 1}
OPTIONS = types.SimpleNamespace(degree=2, verbose=0)
READY = generators.tasks(5, 2, seed=11)
calls = 0

def margin():
    global calls
    calls += 1
    return 7

def generate(setting, rng):
    "Draws a graph."
    n, k = 30, 5
    first = 4
    second = 4
    graph = generators.dag(n + margin(), OPTIONS.degree, combine="sum", seed=rng)
    return graph if True in {setting > -3} else READY, min(k, first + second) - SIZES["spare"]
"""


def study_of(source):
    exec(source, module := {"__name__": "edited"})
    return study(generate=module["generate"], solvers={"greedy": seqmax.greedy}, instances=1)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("30, 5", "40, 8"),
        ("30, 5", "5, 30"),
        ("second = 4", "second = 5"),
        ("-3", "-2"),
        ('"sum"', '"coverage"'),
        ("True in", "False in"),
        ("return 7", "return 8"),
        ('"spare": 1', '"spare": 2'),
        ("degree=2", "degree=3"),
        ("seed=11", "seed=12"),
    ],
)
def test_an_edit_is_refused(tmp_path, old, new):
    run(study_of(SOURCE), tmp_path, workers=1)
    with pytest.raises(ValueError, match=r"with other parameters: generate\."):
        run(study_of(SOURCE.replace(old, new)), tmp_path, workers=1)


def test_comments_layout_and_counters_are_no_edits(tmp_path):
    first = study_of(SOURCE)
    harmless = SOURCE.replace("Draws", "Makes").replace("verbose=0", "verbose=1")
    harmless = harmless.replace("    first", "\n    # Why.\n    first")
    runs = [run(each, tmp_path, workers=1) for each in (first, first, study_of(harmless))]
    assert all(a.equals(b) for a, b in itertools.pairwise(runs))


def test_a_folder_described_by_the_second_rules_resumes(tmp_path):
    """It was stored with Python 3.11, and other versions compile the same source differently."""
    sample = Path(__file__).with_name("sample-rules-2")
    shutil.copytree(sample, tmp_path, dirs_exist_ok=True)
    stored = [json.loads(line) for line in (sample / "records.jsonl").read_text().splitlines()]
    runs = run(study_of(SOURCE), tmp_path, workers=1)
    assert list(runs.seconds) == [record["seconds"] for record in stored]
