"""The paper's MovieLens 1M graphs, from the user's own copy of the data."""

import csv
import hashlib
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seqmax.objectives import Graph

SOURCE = "https://grouplens.org/datasets/movielens/1m/"
_RATINGS = "ratings.dat"
_SMOOTHING = 20
_USERS = 2047  # left by the paper's filters; a table of counts does not carry the number
_STUDIES: dict[str, Literal["sum", "coverage"]] = {
    "movielens-sum": "sum",
    "movielens-coverage": "coverage",
}


def read_graphs(path: Path) -> dict[str, Graph]:
    """Each study's graph, from ml-1m.zip, its folder, ratings.dat, or a table of counts."""
    with _data_file(path) as file:
        with file.open("rb") as stream:
            is_ratings = b"::" in stream.readline(200)
        if is_ratings:
            return {name: _from_ratings(file, combine) for name, combine in _STUDIES.items()}
        movies, counts = _read_counts(file)
    raters = counts.diagonal()
    weights = np.triu(counts / (raters[:, None] + _SMOOTHING), 1)
    weights += np.diag(raters / (_USERS + _SMOOTHING))
    return {name: Graph(weights, combine=how, items=movies) for name, how in _STUDIES.items()}


def fingerprint(graph: Graph) -> str:
    """A digest of the value of every pair, which is the same whatever file the graph came from."""
    pairs = np.column_stack(np.triu_indices(len(graph.items), 1))
    values = graph.evaluate(pairs).astype("<f4")
    return f"{len(graph.items)} movies, {hashlib.sha256(values.tobytes()).hexdigest()[:16]}"


def _from_ratings(file: Path, combine: Literal["sum", "coverage"]) -> Graph:
    return Graph.from_events(
        file, min_item_count=1000, user_count=(20, 50), ties="file", acyclic=True, combine=combine
    )


@contextmanager
def _data_file(path: Path) -> Iterator[Path]:
    if path.is_dir():
        found = [file for file in (path / _RATINGS, path / "ml-1m" / _RATINGS) if file.is_file()]
        if not found:
            raise FileNotFoundError(f"{path} holds no {_RATINGS}")
        yield found[0]
    elif not path.exists():
        raise FileNotFoundError(f"{path} does not exist; MovieLens 1M is at {SOURCE}")
    elif path.suffix.lower() == ".zip" or zipfile.is_zipfile(path):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, _RATINGS).write_bytes(_unzipped(path))
            yield Path(folder, _RATINGS)
    else:
        yield path


def _unzipped(path: Path) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                if name.rpartition("/")[2] == _RATINGS:
                    return archive.read(name)
    except (zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path} cannot be unzipped: {error}") from None
    raise ValueError(f"{path} holds no {_RATINGS}")


def _read_counts(path: Path) -> tuple[list[str], NDArray[np.int64]]:
    """Movies name the rows and the columns in one order; N_i is on the diagonal, N_ij above."""

    def refuse(line: int, cause: str) -> ValueError:
        return ValueError(f"{path} is not {_RATINGS} or a table of counts: line {line} {cause}")

    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    try:
        rows = [(line, row) for line, row in enumerate(csv.reader(lines), 1) if row]
    except csv.Error as error:
        raise ValueError(f"{path} is not {_RATINGS} or a table of counts: {error}") from None
    movies = [name.strip() for name in rows[0][1][1:]] if rows else []
    if not movies or len(rows) != len(movies) + 1:
        raise refuse(1, f"names {len(movies)} movies, and {max(len(rows) - 1, 0)} rows follow")
    for movie, (line, (name, *cells)) in zip(movies, rows[1:], strict=True):
        if name.strip() != movie or len(cells) != len(movies):
            raise refuse(line, f"should hold movie {movie} and {len(movies)} counts")
        if not all(cell.strip().isdecimal() and int(cell) <= _USERS for cell in cells):
            raise refuse(line, f"has a count that is not a whole number from 0 to {_USERS}")
    return movies, np.array([[int(cell) for cell in row[1:]] for _, row in rows[1:]])
