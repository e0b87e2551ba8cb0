"""Each example program runs, and its answer is the best one."""

import re
import runpy
import subprocess
import sys
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def test_the_playlist_is_the_most_enjoyable_one(capsys):
    program = runpy.run_path(EXAMPLES / "playlist.py")
    songs, closer = program["SONGS"], "Last Tram Home"
    openings = (p for length in range(6) for p in permutations(songs.keys() - {closer}, length))
    allowed = [
        playlist
        for playlist in ((*opening, closer) for opening in openings)
        if sum(songs[title].minutes for title in playlist) <= 20
        and all(songs[first].artist != songs[second].artist for first, second in pairwise(playlist))
    ]
    assert f"Enjoyment {max(map(program['enjoyment'], allowed)):.3f}" in capsys.readouterr().out


def test_the_order_of_tests_is_the_best_one(capsys):
    program = runpy.run_path(EXAMPLES / "prioritise_tests.py")
    coverage = program["coverage"]
    best = coverage.evaluate(list(permutations(range(len(coverage.items)), 5))).max()
    assert f"Score {best:.1f};" in capsys.readouterr().out


def test_the_viewing_order_continues_in_the_best_way(capsys):
    program = runpy.run_path(EXAMPLES / "viewing_order.py")
    graph, seen, course = program["graph"], program["seen"], program["course"]
    others = [lesson for lesson in graph.items if lesson not in [*seen, "L01"]]
    best = max(graph([*seen, *rest]) for rest in permutations(others, 3))
    assert course.value == pytest.approx(best)
    assert program["titles"][course.sequence[-1]] in capsys.readouterr().out.splitlines()[1]


def test_each_reranking_method_spreads_over_more_topics_than_the_scores_alone():
    program = runpy.run_path(EXAMPLES / "rerank.py")
    plain, *diverse = (set(program["topics"][[*r.indices]]) for r in program["choices"].values())
    assert min(map(len, diverse)) > len(plain)


def test_dask_gives_each_user_the_list_that_one_process_does():
    program = runpy.run_path(EXAMPLES / "many_users.py", run_name="__main__")
    assert program["lists"] == program["shelves"](program["users"], program["films"])


def test_the_features_chosen_on_a_pool_are_about_as_good_as_the_informative_ones():
    program = runpy.run_path(EXAMPLES / "choose_features.py")
    printed = subprocess.check_output([sys.executable, EXAMPLES / "choose_features.py"], text=True)
    value = float(re.search(r"value +(\S+)", printed)[1])
    assert value > 1.25 * program["score"]((0, 1, 2, 3, 4))


def test_the_second_day_of_experiments_goes_on_from_the_first(tmp_path):
    program = runpy.run_path(EXAMPLES / "ask_and_tell.py")
    first, second = (program["one_day"](tmp_path / "lab.ckpt") for _ in range(2))
    assert second.calls[:60] == first.calls
    rng = np.random.default_rng(0)
    alone = max(program["experiment"]([name], rng) for name in program["FILTERS"])
    assert program["experiment"](second.result().sequence, rng) > alone + 5
