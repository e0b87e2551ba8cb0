"""The checkpoint of a search that is driven from Python: a list of calls that only grows.

It is a line `seqmax optimizer 1` with the format version, and then lines of a CRC-32 and JSON. The
first of those identifies the problem, and each other one is a call.
"""

import contextlib
import json
import math
import os
import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from seqmax import _native
from seqmax._checkpoint import OPTIMIZER_MAGIC, CheckpointFile

_VERSION = 1


class Call(NamedTuple):
    indices: tuple[int, ...]
    # None if it failed.
    value: float | None
    # When it ended, in the time of the whole run.
    seconds: float
    # Whether it measures a noisy answer afresh, and so must have no say in any choice.
    is_fresh: bool = False

    @property
    def score(self) -> float:
        return -math.inf if self.value is None else self.value


def _sealed(data: bytes) -> bytes:
    return b"%08x %b\n" % (zlib.crc32(data), data)


def _unsealed(line: bytes) -> bytes | None:
    data = line.rstrip()[9:]
    return data if _sealed(data).rstrip() == line.rstrip() else None


def _line(call: Call) -> bytes:
    fields = {"indices": call.indices, "value": call.value, "seconds": round(call.seconds, 6)}
    return _sealed(json.dumps({**fields, "fresh": True} if call.is_fresh else fields).encode())


class CallFile(CheckpointFile):
    """`stored` has the calls that the file held when it was opened."""

    stored: Sequence[Call] = ()

    def _read(self) -> None:
        # An empty file is what a user has who asked the system for a temporary one.
        if not (content := self._path.read_bytes()):
            return
        title, *lines = content.split(b"\n")
        self._version_in(title, OPTIMIZER_MAGIC, _VERSION)
        # A kill can cut the last line short. That call's `tell` had not returned.
        if lines and _unsealed(lines[-1]) is None:
            lines.pop()
        if not lines or (header := _unsealed(lines[0])) is None:
            raise self._damaged()
        self._check_header(header)
        numbered = enumerate(lines[1:], 3)
        self.stored = [self._call_in(line, number) for number, line in numbered if line.strip()]

    def _call_in(self, line: bytes, number: int) -> Call:
        with contextlib.suppress(ValueError, TypeError, KeyError, OverflowError):
            fields = json.loads(_unsealed(line) or b"")
            indices, value = tuple(fields["indices"]), fields["value"]
            value = None if value is None else float(value)
            call = Call(indices, value, float(fields["seconds"]), "fresh" in fields)
            items = range(self._identity["item_count"])
            is_valid = all(type(index) is int and index in items for index in indices)
            if is_valid and len(indices) <= _native.MAX_LENGTH and call.score < math.inf:
                return call
        raise ValueError(
            f"{self.name} is damaged in line {number}: delete that line to go on without its call"
        )

    def sequences(self) -> Iterator[tuple[int, ...]]:
        return (call.indices for call in self.stored)

    def ensure(self, calls: Sequence[Call]) -> None:
        """Write the file with these calls, unless it is there."""
        if not self._path.exists() or not self._path.stat().st_size:
            title = b"%b%d\n" % (OPTIMIZER_MAGIC, _VERSION)
            self._replace(title, _sealed(self._header()), *map(_line, calls))

    def append(self, call: Call, earlier: Sequence[Call]) -> None:
        """Return once the call is on disk. The `earlier` ones are needed if the file has gone."""
        self.ensure(earlier)
        with self._path.open("a+b") as file:
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                file.seek(0)
                whole, _, last = file.read().rpartition(b"\n")
                if _unsealed(last) is None:
                    file.truncate(len(whole))
                file.write(b"\n")
            file.write(_line(call))
            file.flush()
            os.fsync(file.fileno())
