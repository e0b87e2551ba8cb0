"""The checkpoint file.

It is a line such as `seqmax checkpoint 3` with the format version, a line with a checksum of all
that follows, a line of JSON that identifies the problem, and a body that the core reads and writes.
"""

import contextlib
import json
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from seqmax import _native
from seqmax._replacing import replace_file

_MAGIC = b"seqmax checkpoint "
_VERSION = _native.CHECKPOINT_VERSION


def _checksum(header: bytes, body: bytes) -> bytes:
    parts = (_native.digest(np.frombuffer(part, dtype=np.uint8)) for part in (header, body))
    return "".join(f"{part:032x}" for part in parts).encode()


class Checkpoint:
    """A path that holds the state of one problem's run.

    `body` is the stored state, if there is one, in the format `version`. `seed` is the stored run's
    seed or else `None`.
    """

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
        self.body: bytes | None = None
        self.version = _VERSION
        self.seed: int | None = None
        if not self._path.parent.is_dir():
            raise ValueError(f"{self.name} is in a folder that does not exist")
        if self._path.is_file():
            self._read()
        elif exists:
            raise ValueError(f"{self.name} is not a file")

    def _read(self) -> None:
        with self._path.open("rb") as file:
            title = file.readline(64)
            if not title.startswith(_MAGIC):
                raise ValueError(f"{self.name} is not a seqmax checkpoint, or is truncated")
            version = title.removeprefix(_MAGIC).strip()
            if version.isdigit() and int(version) > _VERSION:
                raise ValueError(f"{self.name} has format version {int(version)}: upgrade seqmax")
            checksum, header, body = file.readline(128).strip(), file.readline(), file.read()
        damaged = ValueError(f"{self.name} is truncated or damaged")
        known = [b"%d" % number for number in range(1, _VERSION + 1)]
        if version not in known or checksum != _checksum(header, body):
            raise damaged
        try:
            stored = json.loads(header)
            differences = [key for key, value in self._identity.items() if stored.get(key) != value]
            self.seed, self.version, self.body = int(stored["seed"]), int(version), body
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError):
            raise damaged from None
        if differences:
            raise ValueError(
                f"{self.name} is from another problem: it differs in {', '.join(differences)}"
            )

    def save(self, body: bytes) -> None:
        """Replace the file atomically. A failure costs neither the old file nor the run."""
        header = json.dumps({**self._identity, "seed": self.seed}).encode() + b"\n"
        scratch = self._path.with_name(f"{self._path.name}.partial")
        try:
            with scratch.open("wb") as file:
                file.write(b"%b%d\n%b\n%b" % (_MAGIC, _VERSION, _checksum(header, body), header))
                file.write(body)
                file.flush()
                os.fsync(file.fileno())
            replace_file(scratch, self._path)
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                warnings.warn(
                    f"{self.name} could not be saved: {error}", RuntimeWarning, stacklevel=5
                )
        finally:
            with contextlib.suppress(OSError):
                scratch.unlink()
