"""The optimizer's checkpoint."""

import math
import pickle
import shutil
from pathlib import Path

import pytest

import child_process
import seqmax
from seqmax import Optimizer
from seqmax.constraints import Budget
from seqmax.objectives import Callback

SAMPLES = Path(__file__).parents[1] / "samples"
TELL_FOREVER = """
import sys, seqmax
optimizer = seqmax.Optimizer(40, 5, checkpoint=sys.argv[1])
while True:
    (sequence,) = optimizer.ask()
    optimizer.tell(sequence, sum(sequence))
    print(len(optimizer.calls))
"""


def told(path, rounds):
    optimizer = Optimizer(40, 5, seed=0, checkpoint=path)
    for _ in range(rounds):
        (sequence,) = optimizer.ask()
        optimizer.tell(sequence, None if 7 in sequence else sum(sequence) / 7)
    return optimizer


def test_a_new_optimizer_goes_on_as_the_old_one_would(tmp_path):
    told(tmp_path / "run", 30)
    assert told(tmp_path / "run", 20).calls == told(None, 50).calls


def test_a_kill_loses_no_value_that_was_told(tmp_path):
    for lines in (1, 17, 40):
        with child_process.started(TELL_FOREVER, tmp_path / "run") as child:
            printed = [child.stdout.readline() for _ in range(lines)]
            child.kill()
            printed += child.stdout.readlines()
        calls = Optimizer(40, 5, checkpoint=tmp_path / "run").calls
        assert len(calls) >= max(int(line) for line in printed if line.strip())
        assert all(value == sum(sequence) for sequence, value in calls)


def test_a_file_that_ends_anywhere_keeps_its_whole_lines_and_can_grow(tmp_path):
    calls, content = told(tmp_path / "run", 2).calls, (tmp_path / "run").read_bytes()
    ends = [at for at, byte in enumerate(content) if byte == ord("\n")][1:]
    for size in range(ends[0], len(content)):
        (tmp_path / "cut").write_bytes(content[:size])
        told(tmp_path / "cut", 0).tell([1], 0.5)
        whole = sum(end <= size for end in ends) - 1
        assert told(tmp_path / "cut", 0).calls == [*calls[:whole], ((1,), 0.5)]


def test_a_damaged_line_is_named_and_the_file_is_left_alone(tmp_path):
    calls, lines = told(tmp_path / "run", 3).calls, (tmp_path / "run").read_bytes().split(b"\n")
    damaged = b"\n".join([*lines[:3], lines[3].replace(b"[", b"[0, "), *lines[4:]])
    (tmp_path / "run").write_bytes(damaged)
    with pytest.raises(ValueError, match="damaged in line 4: delete that line"):
        told(tmp_path / "run", 0)
    assert (tmp_path / "run").read_bytes() == damaged
    (tmp_path / "run").write_bytes(b"\r\n".join([*lines[:3], *lines[4:]]))
    assert told(tmp_path / "run", 0).calls == calls[::2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": 4}, "differs in k"),
        ({"items": [str(item) for item in range(1, 41)]}, "differs in items"),
        ({"noisy": True}, "differs in .*noisy"),
        ({"ordered": False}, "differs in objective"),
        ({"constraints": [Budget([1] * 40, 9)]}, "differs in constraints"),
        ({"seed": 1}, "its seed is 0, not 1"),
    ],
)
def test_a_file_of_another_problem_is_refused(tmp_path, change, message):
    told(tmp_path / "run", 0)
    with pytest.raises(ValueError, match=message):
        Optimizer(**{"items": 40, "k": 5, "checkpoint": tmp_path / "run", **change})


def test_files_of_another_kind_or_a_later_version_are_refused(tmp_path):
    told(tmp_path / "calls", 1)
    seqmax.maximize(sum, 5, items=40, max_evaluations=3, checkpoint=tmp_path / "search")
    with pytest.raises(ValueError, match="another kind of run"):
        told(tmp_path / "search", 0)
    with pytest.raises(ValueError, match="another kind of run"):
        seqmax.maximize(sum, 5, items=40, checkpoint=tmp_path / "calls")
    (tmp_path / "calls").write_bytes(b"seqmax optimizer 2\n")
    with pytest.raises(ValueError, match="version 2: upgrade seqmax"):
        told(tmp_path / "calls", 0)


def test_a_file_that_is_empty_or_has_gone_is_written_whole(tmp_path):
    (tmp_path / "run").touch()
    optimizer = pickle.loads(pickle.dumps(told(tmp_path / "run", 3)))
    (tmp_path / "run").unlink()
    optimizer.tell([1], 0.5)
    assert told(tmp_path / "run", 0).calls == optimizer.calls


def test_a_tell_that_cannot_be_stored_raises_and_can_be_made_again(tmp_path):
    (folder := tmp_path / "folder").mkdir()
    optimizer = told(folder / "run", 2)
    shutil.rmtree(folder)
    with pytest.raises(FileNotFoundError):
        optimizer.tell([1], 0.5)
    folder.mkdir()
    optimizer.tell([1], 0.5)
    assert len(told(folder / "run", 0).calls) == len(optimizer.calls) == 3


def test_the_sample_of_an_optimizer_opens_whole(tmp_path):
    path = shutil.copy(SAMPLES / "optimizer-1-ask-and-tell.bin", tmp_path)
    optimizer = Optimizer(list("abcd"), 2, constraints=[Budget([1, 2, 3, 4], 5)], checkpoint=path)
    values = [(("b", "a"), 1.5), (("c",), None), (("d", "c"), 9.0), ((), -math.inf), (("d",), 0.1)]
    assert optimizer.calls == values
    assert (optimizer.result().sequence, optimizer.result().seed) == (("b", "a"), 7)


def test_the_sample_of_a_noisy_run_opens_whole(tmp_path):
    path = shutil.copy(SAMPLES / "optimizer-1-maximize-noisy.bin", tmp_path)
    objective = Callback(lambda _: pytest.fail("the run had ended"), 6, noisy=True)
    result = seqmax.maximize(objective, 2, max_evaluations=8, checkpoint=path)
    # The function had returned the number of the call.
    assert result.trace == tuple((number, number) for number in range(1, 9))
    assert (result.value, result.standard_error) == (6.5, pytest.approx(0.6455, abs=1e-4))
