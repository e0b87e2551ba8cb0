import zipfile

import numpy as np
import pytest

import seqmax
from seqmax._reproduce.movielens import fingerprint, read_graphs

MOVIES = list(range(125, 100, -1))


@pytest.fixture(scope="module")
def download(tmp_path_factory):
    """Made-up ratings: 1,000 users rate 25 movies within a second, a fifth in reverse order."""
    rows = [
        (user, movie, 1000)
        for user in range(1, 1001)
        for movie in (MOVIES if user <= 800 else MOVIES[::-1])
    ]
    rows += [(1000, 7, 2000), (1001, MOVIES[0], 5)]  # too rare a movie, too idle a user
    folder = tmp_path_factory.mktemp("download")
    (folder / "ml-1m").mkdir()
    ratings = folder / "ml-1m" / "ratings.dat"
    ratings.write_text("".join(f"{user}::{movie}::4::{time}\n" for user, movie, time in rows))
    with zipfile.ZipFile(folder / "ml-1m.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(ratings, "ml-1m/ratings.dat")
    return folder


@pytest.mark.parametrize("name", ["ml-1m.zip", ".", "ml-1m", "ml-1m/ratings.dat"])
def test_raw_ratings_give_the_papers_weights(download, name):
    graphs = read_graphs(download / name)
    first, second = graphs["movielens-sum"].items[:2]
    assert [int(movie) for movie in graphs["movielens-sum"].items] == MOVIES
    assert graphs["movielens-sum"]([first, second]) == pytest.approx(2800 / 1020)
    assert graphs["movielens-sum"]([second, first]) == pytest.approx(2000 / 1020)
    covered = 1000 / 1020 + 1 - (20 / 1020) * (220 / 1020)
    assert graphs["movielens-coverage"]([first, second]) == pytest.approx(covered)


def test_the_real_counts_give_the_known_greedy_values(data):
    graphs = read_graphs(data / "movielens-1m-counts.csv")
    values = [seqmax.greedy(graph, 10).value for graph in graphs.values()]
    assert values == pytest.approx([8.7896, 6.4401], abs=5e-5)


def test_counts_become_weights_and_other_counts_another_fingerprint(tmp_path):
    prints = set()
    for before in (30, 31):
        (tmp_path / "counts.csv").write_text(f"movie,a,b\na,80,{before}\nb,9,50\n")
        graph = read_graphs(tmp_path / "counts.csv")["movielens-sum"]
        expected = 130 / 2067 + np.array([before / 100, 0])
        assert [graph(["a", "b"]), graph(["b", "a"])] == pytest.approx(expected)
        prints.add(fingerprint(graph))
    assert len(prints) == 2


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("counts.csv", "", "line 1"),
        ("counts.csv", "movie,a,b\na,1,2\n", "line 1 names 2 movies"),
        ("counts.csv", "movie,a,b\nb,1,2\na,1,2\n", "line 2 should hold movie a"),
        ("counts.csv", "movie,a,b\na,1,2\n\nb,0.5,2\n", "line 4 has a count"),
        ("ml-1m.zip", "PK", "cannot be unzipped"),
    ],
)
def test_other_files_are_refused_with_the_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=message):
        read_graphs(tmp_path / name)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"holds no ratings\.dat"):
        read_graphs(tmp_path)
    with pytest.raises(FileNotFoundError, match=r"nothing\.zip does not exist"):
        read_graphs(tmp_path / "nothing.zip")
