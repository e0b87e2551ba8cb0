"""What `pytest --seqmax-record` stores: a compressed numpy archive, which any machine can read."""

import io
import json
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypedDict

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from seqmax._replacing import write_atomically

FORMAT = 1


class Part(TypedDict):
    """What one process noted. Tests go by their places in `tests`."""

    started: float
    tests: list[tuple[str, str, float]]
    """The node id, outcome and seconds."""
    set_ups: dict[str, tuple[float, list[int]]]
    """By name: the seconds, and the tests that used it."""
    lines: dict[str, dict[int, bytes]]
    """By file and line: the tests that ran it, as int32."""
    hashes: dict[str, str]


@dataclass(frozen=True)
class Record:
    made: float
    """In seconds since 1970."""
    hashes: dict[str, str]
    """By the path from pytest's root folder: the source files, test files and configuration."""
    tests: list[str]
    outcomes: list[str]
    """Each is passed, failed, skipped or xfailed."""
    durations: NDArray[np.float64]
    covers: sparse.csr_array
    """By test and by group: the lines of one file that the same tests run."""
    sizes: NDArray[np.float64]
    files: NDArray[np.int32]
    """By group: its number of lines, and its file's place in `hashes`."""
    set_ups: Sequence[tuple[float, list[int]]] = ()
    """Each costly fixture that tests share: its seconds, which `durations` omit, and its tests."""

    @classmethod
    def of(cls, parts: Iterable[Part]) -> Self:
        hashes: dict[str, str] = {}
        lines: dict[str, dict[int, list[NDArray[np.int32]]]] = {}
        tests: list[tuple[str, str, float]] = []
        set_ups: dict[str, tuple[float, list[int]]] = {}
        made = 0.0
        for part in parts:
            for name, (seconds, own) in part["set_ups"].items():
                most, users = set_ups.get(name, (0, []))
                set_ups[name] = (max(most, seconds), users + [test + len(tests) for test in own])
            for file, by_line in part["lines"].items():
                for line, indices in by_line.items():
                    running = np.frombuffer(indices, np.int32) + np.int32(len(tests))
                    lines.setdefault(file, {}).setdefault(line, []).append(running)
            tests, made = [*tests, *part["tests"]], part["started"]
            hashes |= part["hashes"]
        groups = Counter(
            (number, np.unique(np.concatenate(running)).tobytes())
            for number, file in enumerate(hashes)
            for running in lines.get(file, {}).values()
        )
        members = np.frombuffer(b"".join(group for _, group in groups), np.int32)
        starts = np.cumsum([0, *(len(group) // members.itemsize for _, group in groups)])
        cells = (np.ones(len(members), bool), members, starts)
        return cls(
            made,
            hashes,
            tests=[test[0] for test in tests],
            outcomes=[test[1] for test in tests],
            durations=np.array([test[2] for test in tests]),
            covers=sparse.csc_array(cells, shape=(len(tests), len(groups))).tocsr(),
            sizes=np.array(list(groups.values()), float),
            files=np.array([number for number, _ in groups], np.int32),
            set_ups=list(set_ups.values()),
        )

    def write(self, path: Path) -> None:
        """A reader finds either the old file or the whole new one."""
        texts = {
            name: getattr(self, name) for name in ("made", "hashes", "tests", "outcomes", "set_ups")
        }
        content = io.BytesIO()
        np.savez_compressed(
            content,
            texts=np.frombuffer(json.dumps({"format": FORMAT, **texts}).encode(), np.uint8),
            durations=self.durations,
            starts=self.covers.indptr,
            # A test's groups rise in small steps, which take a fraction of the room and time.
            steps=np.diff(self.covers.indices, prepend=0).astype(np.int32),
            sizes=self.sizes,
            files=self.files,
        )
        write_atomically(path, [content.getvalue()], f"{os.getpid()}.partial")

    @classmethod
    def read(cls, path: Path) -> Self:
        """The error for a damaged file, or one from a later version, is a `ValueError`."""
        content = io.BytesIO(path.read_bytes())
        try:
            with np.load(content) as archive:
                texts = json.loads(archive["texts"].tobytes())
                if (version := texts.pop("format")) == FORMAT:
                    return cls._of_arrays(texts, archive)
        except Exception:  # Each layer of an archive has errors of its own.
            raise ValueError(f"{path} is damaged, or is no record") from None
        raise ValueError(f"{path} has format {version}, which needs a later seqmax")

    @classmethod
    def _of_arrays(cls, texts: dict[str, Any], archive: Any) -> Self:
        groups, sizes = np.cumsum(archive["steps"], dtype=np.int32), archive["sizes"]
        cells = (np.ones(len(groups), bool), groups, archive["starts"])
        covers = sparse.csr_array(cells, shape=(len(texts["tests"]), len(sizes)))
        covers.check_format()
        arrays = {name: archive[name] for name in ("durations", "files")}
        return cls(**texts, **arrays, covers=covers, sizes=sizes)
