import json
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import seqmax
from seqmax import generators
from seqmax.experiments import Solver, Study, load, run
from small_study import draw, study, untimed

SAMPLE = Path(__file__).with_name("sample")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def stored_lines(folder):
    return (folder / "records.jsonl").read_bytes().splitlines(keepends=True)


def test_a_second_call_does_nothing_and_returns_the_same(tmp_path):
    first = run(study(), tmp_path, workers=1)
    before = contents(tmp_path)
    assert_frame_equal(run(study(), tmp_path, workers=1), first)
    assert_frame_equal(load(tmp_path), first)
    assert contents(tmp_path) == before


def test_more_instances_settings_and_solvers_extend_a_study(tmp_path):
    run(study(instances=1, settings=[4], solvers={"greedy": seqmax.greedy}), tmp_path, workers=1)
    extended = run(study(), tmp_path, workers=1)
    assert len(stored_lines(tmp_path)) == 12
    assert_frame_equal(untimed(extended), untimed(run(study(), workers=1)))
    assert len(run(study(instances=1), tmp_path, workers=1)) == 4
    assert len(load(tmp_path)) == 12
    assert len(json.loads((tmp_path / "manifest.json").read_text())["calls"]) == 2


@pytest.mark.parametrize("kept", [1, 40, -2, -1])
def test_damaged_and_half_written_records_are_run_again(tmp_path, kept):
    whole = run(study(), tmp_path, workers=1)
    lines = stored_lines(tmp_path)
    damaged = [b"\0\xff\n", b"[]\n", b'{"study":"small"}\n', *lines[2:7], lines[7][:kept]]
    (tmp_path / "records.jsonl").write_bytes(b"".join(damaged))
    run(study(), tmp_path, workers=1)
    assert_frame_equal(untimed(load(tmp_path)), untimed(whole))
    assert stored_lines(tmp_path)[3:8] == lines[2:7]


def test_a_failed_run_is_stored_and_a_mended_solver_replaces_it(tmp_path):
    with pytest.warns(RuntimeWarning):
        run(study(solvers={"own": lambda objective, k: 1 / 0}), tmp_path, workers=1)
    assert load(tmp_path).error.str.startswith("ZeroDivisionError").all()
    run(study(solvers={"own": seqmax.greedy}), tmp_path, workers=1)
    assert load(tmp_path).error.isna().tolist() == [True] * 6


def test_tuple_string_and_numpy_settings_resume(tmp_path):
    settings = [(np.int64(3), "a"), "b", np.float64(0.1), 2]
    asked = study(generate=lambda _, rng: draw(2, rng), settings=settings, instances=1)
    run(asked, tmp_path, workers=1)
    run(asked, tmp_path, workers=1)
    assert len(stored_lines(tmp_path)) == 8
    assert list(map(repr, load(tmp_path).setting[::2])) == ["0.1", "2", "'b'", "(3, 'a')"]


def capturing(n):
    return lambda degree, rng: (generators.dag(n, degree, seed=rng), 3)


@pytest.mark.parametrize(
    ("before", "after", "difference"),
    [
        ({}, {"seed": 5}, "seed was 0 and is now 5"),
        ({}, {"same_draws": True}, "same_draws was False and is now True"),
        ({}, {"parameters": {"data": "v2"}}, "parameters.data was not set and is now 'v2'"),
        ({"parameters": {"w": np.ones(3)}}, {"parameters": {"w": np.zeros(3)}}, "parameters.w was"),
        ({"generate": capturing(8)}, {"generate": capturing(9)}, "generate.n was 8 and is now 9"),
        ({}, {"solvers": {"greedy": seqmax.omega}}, "was 'greedy' and is now 'omega'"),
        (
            {},
            {"solvers": {"gsemo": partial(seqmax.gsemo, iterations=41)}},
            "'gsemo'.*iterations was 40 and is now 41",
        ),
        (
            {"solvers": {"own": lambda objective, k: range(2)}},
            {"solvers": {"own": lambda objective, k: range(3)}},
            r"numbers was \[2\] and is now \[3\]",
        ),
    ],
)
def test_other_parameters_are_refused_by_name_and_change_nothing(
    tmp_path, before, after, difference
):
    run(study(**before), tmp_path, workers=1)
    stored = contents(tmp_path)
    with pytest.raises(ValueError, match=difference):
        run(study(**after, instances=4), tmp_path, workers=1)
    assert contents(tmp_path) == stored


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ('{"format": "seqmax-experiments", "version": 2}', "format version 2"),
        ('{"format": "seqmax-experiments", "version": 1}', "damaged"),
        ('{"format": "seq', "damaged"),
        ('{"name": "a web page"}', "not the manifest"),
    ],
)
def test_an_unknown_manifest_is_refused_and_left_alone(tmp_path, manifest, message):
    (tmp_path / "manifest.json").write_text(manifest)
    with pytest.raises(ValueError, match=message):
        run(study(), tmp_path, workers=1)
    assert (tmp_path / "manifest.json").read_text() == manifest


def test_records_without_a_manifest_are_refused(tmp_path):
    shutil.copy(SAMPLE / "records.jsonl", tmp_path)
    with pytest.raises(ValueError, match=r"no manifest\.json"):
        run(study(), tmp_path, workers=1)
    with pytest.raises(FileNotFoundError, match="holds no runs"):
        load(tmp_path)


def sample_study(instances):
    solvers = {"gsemo": Solver(partial(seqmax.gsemo, iterations=40), history=True)}
    return Study("sample", draw, [2], solvers | {"greedy": seqmax.greedy}, instances)


def test_a_folder_in_format_1_loads_and_resumes(tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    written = [json.loads(line) for line in stored_lines(SAMPLE)]
    loaded = load(tmp_path)
    assert list(loaded.value[:3]) == [line["value"] for line in written[:3]]
    assert loaded.history[0] == tuple(map(tuple, written[0]["history"]))
    assert loaded.error[3] == "the worker died with exit code -9"

    resumed, fresh = run(sample_study(3), tmp_path, workers=1), run(sample_study(3), workers=1)
    assert len(stored_lines(tmp_path)) == 4 + 3
    assert resumed.seed.equals(fresh.seed)
    assert list(resumed.value[1::2]) == pytest.approx(list(fresh.value[1::2]))


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    runs = run(study(instances=1), "~/runs", workers=1)
    assert len(load("~/runs")) == len(load(home / "runs")) == len(runs)


def test_a_second_call_in_the_same_process_neither_enters_nor_frees_the_lock(tmp_path):
    def intrude(objective, k):
        for _ in range(2):
            with pytest.raises(OSError, match="another process or call"):
                run(study(), tmp_path, workers=1)
        return ()

    runs = run(study(solvers={"intruder": intrude}, instances=1), tmp_path, workers=1)
    assert runs.error.isna().all()
    assert len(run(study(instances=1), tmp_path, workers=1)) == 4


def test_a_manifest_that_windows_will_not_replace_at_once_is_tried_again(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [PermissionError, PermissionError]

    def while_a_reader_has_it(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", while_a_reader_has_it)
    assert len(run(study(), tmp_path, workers=1)) == len(load(tmp_path)) == 12
    assert not refusals
