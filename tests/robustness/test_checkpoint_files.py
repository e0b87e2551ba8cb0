"""A checkpoint that cannot be used is refused and left alone, and a failed save costs nothing."""

import contextlib
import random
import signal

import numpy as np
import pytest

import every_solver
import seqmax
from seqmax import _checkpoint, objectives
from seqmax.constraints import Before, Budget

each_seeded = every_solver.each(every_solver.SEEDED)
# Made up, and free of any random generator, whose stream could change under the stored samples.
WEIGHTS = np.fromfunction(lambda i, j: (7 * i * i + 13 * j + 5 * i * j) % 31 / 32, (16, 16))
GRAPH = objectives.Graph(WEIGHTS)
COSTS = np.arange(16) % 3 + 1


@pytest.fixture
def path(tmp_path, solve):
    solve(GRAPH, 5, checkpoint=tmp_path / "run", target=7)
    return tmp_path / "run"


def assert_refused(path, message, solve, objective=GRAPH, k=5, **options):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"checkpoint .*{path.name}.*{message}"):
        solve(objective, k, checkpoint=path, **options)
    assert path.read_bytes() == before


@each_seeded
def test_a_truncated_or_changed_file_is_refused(solve, path):
    whole = path.read_bytes()
    for at in [*range(100), *range(100, len(whole), 23), len(whole) - 1]:
        flipped = whole[:at] + bytes([whole[at] ^ 0x40]) + whole[at + 1 :]
        for damaged in (whole[:at], flipped):
            path.write_bytes(damaged)
            assert_refused(path, "truncated", solve)


@each_seeded
def test_a_newer_format_asks_for_an_upgrade(solve, path):
    path.write_bytes(path.read_bytes().replace(b"checkpoint 3", b"checkpoint 4"))
    assert_refused(path, "version 4: upgrade", solve)


@each_seeded
@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"k": 4}, "k"),
        ({"prefix": [1]}, "prefix"),
        ({"exclude": [1]}, "exclude"),
        ({"seed": 1}, "seed"),
        ({"constraints": [Before(0, 1)]}, "constraints"),
        ({"objective": objectives.Graph(WEIGHTS + np.diag([1e-9] + [0] * 15))}, "objective"),
        ({"objective": objectives.Graph(WEIGHTS, combine="coverage")}, "objective"),
        ({"objective": objectives.Graph(WEIGHTS, items=range(1, 17))}, "items"),
        ({"objective": objectives.Tasks(WEIGHTS)}, "objective"),
        ({"objective": objectives.Callback(GRAPH, 16)}, "objective"),
    ],
)
def test_a_checkpoint_of_another_problem_is_refused(solve, path, changes, named):
    assert_refused(path, rf"another.*\b{named}\b", solve, **changes)


@each_seeded
@pytest.mark.parametrize(
    "others",
    [
        [],
        [Budget(COSTS, 9)],
        [Budget(COSTS[::-1], 9), Before(0, 1)],
        [Budget(COSTS, 9), Before(1, 0)],
    ],
)
def test_a_checkpoint_knows_its_constraints_in_any_order(solve, tmp_path, others):
    own, path = [Budget(COSTS, 9), Before(0, 1)], tmp_path / "run"
    first = solve(GRAPH, 5, constraints=own, checkpoint=path, target=7)
    assert_refused(path, "another.*constraints", solve, constraints=others)
    assert solve(GRAPH, 5, constraints=own[::-1], checkpoint=path, target=7) == first


@each_seeded
def test_a_checkpoint_of_the_other_solver_is_refused_as_that(solve, path):
    other = seqmax.gsemo if solve.func is seqmax.maximize else seqmax.maximize
    assert_refused(path, "another.*solver", other)


@each_seeded
def test_a_checkpoint_of_another_function_is_refused(solve, tmp_path):
    solve(sum, 5, items=16, checkpoint=tmp_path / "run", target=30)
    assert_refused(tmp_path / "run", "another problem", solve, len, items=16)


@each_seeded
def test_a_checkpoint_with_other_tuples_for_labels_is_refused(solve, tmp_path):
    solve(len, 1, items=[("a", 1), ("b", 2)], checkpoint=tmp_path / "run")
    assert_refused(tmp_path / "run", "items", solve, len, 1, items=[("b", 2), ("a", 1)])


@each_seeded
def test_damage_under_a_correct_checksum_never_crashes(solve, path):
    title, _, header, body = path.read_bytes().split(b"\n", 3)
    rng, refused = random.Random(0), 0
    budget = {"iterations" if solve.func is seqmax.gsemo else "max_evaluations": 2000}
    for _ in range(150):
        changed = bytearray(body)
        changed[rng.randrange(len(body))] = rng.choice([0, 1, 15, 16, 0x7F, 0x90, 0xC0, 0xFF])
        checksum = _checkpoint._checksum(header + b"\n", bytes(changed))
        path.write_bytes(b"\n".join([title, checksum, header, changed]))
        try:
            assert len(solve(GRAPH, 5, checkpoint=path, **budget).sequence) <= 5
        except ValueError:
            refused += 1
    assert 0 < refused < 150


@contextlib.contextmanager
def files_limited_to(size):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@each_seeded
def test_a_full_disk_costs_neither_the_checkpoint_nor_the_answer(solve, path):
    before = path.read_bytes()
    with pytest.warns(RuntimeWarning, match="could not be saved") as caught, files_limited_to(200):
        result = solve(GRAPH, 5, checkpoint=path)
    assert [warning.filename for warning in caught] == [__file__]
    assert result == solve(GRAPH, 5)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@each_seeded
def test_the_checkpoint_stays_put_when_a_callback_changes_folder(solve, tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path)
    solve(
        GRAPH,
        2,
        checkpoint="run",
        on_improve=lambda best: monkeypatch.chdir(tmp_path / "elsewhere"),
    )
    assert (tmp_path / "run").is_file()


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    seqmax.maximize(len, 2, items=3, checkpoint="~/run.ckpt")
    assert (home / "run.ckpt").is_file()
