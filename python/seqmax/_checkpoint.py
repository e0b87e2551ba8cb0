"""What all checkpoint files share, and that of a native run.

That is a line such as `seqmax checkpoint 3` with the format version, a line with a checksum of all
that follows, a line of JSON that identifies the problem, and a body that the core reads and writes.
"""

import abc
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from seqmax import _native
from seqmax._replacing import write_atomically
from seqmax._sketch import are_alike
from seqmax._warning import warn

CHECKPOINT_MAGIC = b"seqmax checkpoint "
OPTIMIZER_MAGIC = b"seqmax optimizer "
_VERSION = _native.CHECKPOINT_VERSION


def _checksum(header: bytes, body: bytes) -> bytes:
    parts = (_native.digest(np.frombuffer(part, dtype=np.uint8)) for part in (header, body))
    return "".join(f"{part:032x}" for part in parts).encode()


class CheckpointFile(abc.ABC):
    """A path that holds one problem's run. `seed` is the stored run's seed, or else `None`."""

    is_rounded = False
    """Whether the stored problem's numbers differ from this one's in their last bits."""

    def __init__(self, path: str | os.PathLike[str], identity: dict[str, Any]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"checkpoint must be a path, not {path!r}")
        self.name = f"checkpoint {os.fspath(path)!r}"
        try:
            # Resolved now, since a callback may change the working directory.
            self._path = Path(os.path.expanduser(path)).resolve()
            # Not `exists`, which from Python 3.14 on hides why a path cannot be used.
            exists = bool(self._path.stat())
        except (FileNotFoundError, NotADirectoryError):
            exists = False
        except (OSError, ValueError, RuntimeError) as error:
            raise ValueError(f"{self.name} is not a usable path: {error}") from None
        self._identity = identity
        self._has_warned = False
        self.seed: int | None = None
        if not self._path.parent.is_dir():
            raise ValueError(f"{self.name} is in a folder that does not exist")
        if self._path.is_file():
            self._read()
        elif exists:
            raise ValueError(f"{self.name} is not a file")

    @abc.abstractmethod
    def _read(self) -> None: ...

    def _header(self) -> bytes:
        return json.dumps({**self._identity, "seed": self.seed}).encode()

    def _check_header(self, header: bytes) -> None:
        """Take the seed from it, unless it is from another problem."""
        try:
            stored = json.loads(header)
            differences = [key for key, value in self._identity.items() if stored.get(key) != value]
            differences = [key for key in differences if key != "sketch"]
            if (
                differences
                and "sketch" in stored
                and {*differences} <= {"objective", "constraints"}
            ):
                self.is_rounded = are_alike(stored["sketch"], self._identity["sketch"])
            self.seed = int(stored["seed"])
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
            raise self._damaged() from None
        if differences and not self.is_rounded:
            raise ValueError(
                f"{self.name} is from another problem: it differs in {', '.join(differences)}"
            )

    def _version_in(self, title: bytes, magic: bytes, latest: int) -> int:
        if not title.startswith(magic):
            if title.startswith((CHECKPOINT_MAGIC, OPTIMIZER_MAGIC)):
                raise ValueError(
                    f"{self.name} is from another kind of run: an Optimizer, an executor and a "
                    "noisy function store a list of calls, and other runs their search"
                )
            raise ValueError(f"{self.name} is not a seqmax checkpoint, or is truncated")
        version = title.removeprefix(magic).strip()
        if version.isdigit() and int(version) > latest:
            raise ValueError(f"{self.name} has format version {int(version)}: upgrade seqmax")
        if version not in [b"%d" % number for number in range(1, latest + 1)]:
            raise self._damaged()
        return int(version)

    def _damaged(self) -> ValueError:
        return ValueError(f"{self.name} is truncated or damaged")

    def _replace(self, *parts: bytes) -> None:
        write_atomically(self._path, parts)

    def warn_unsaved(self, error: OSError) -> None:
        """A run goes on without its file, and says so once."""
        if not self._has_warned:
            self._has_warned = True
            warn(f"{self.name} could not be saved: {error}", RuntimeWarning)


class Checkpoint(CheckpointFile):
    """`body` is the stored state of a native run, if there is one, in the format `version`."""

    body: bytes | None = None
    version = _VERSION

    def _read(self) -> None:
        with self._path.open("rb") as file:
            self.version = self._version_in(file.readline(64), CHECKPOINT_MAGIC, _VERSION)
            checksum, header, body = file.readline(128).strip(), file.readline(), file.read()
        if checksum != _checksum(header, body):
            raise self._damaged()
        self._check_header(header)
        self.body = body

    def answers(self) -> list[list[int]]:
        """The stored best sequence, if there is one."""
        answer = None if self.body is None else _native.stored_answer(self.version, self.body)
        return [] if answer is None else [answer]

    def save(self, body: bytes) -> None:
        header = self._header() + b"\n"
        title = b"%b%d\n%b\n" % (CHECKPOINT_MAGIC, _VERSION, _checksum(header, body))
        try:
            self._replace(title, header, body)
        except OSError as error:
            self.warn_unsaved(error)
