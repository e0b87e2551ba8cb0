"""A folder of finished runs: a manifest, and records that are only ever appended."""

import errno
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from seqmax import _native
from seqmax._replacing import replace_file
from seqmax.experiments._description import (
    Description,
    describe_instances,
    describe_solver,
    differences,
    rules_of,
)
from seqmax.experiments._record import Key, Record, decode, encode
from seqmax.experiments._study import Study, solver_named

FORMAT, VERSION = "seqmax-experiments", 1
MANIFEST, RECORDS, LOCK = "manifest.json", "records.jsonl", ".lock"
_SYNC_SECONDS = 5


class Store:
    """What a folder held when it was read. Reading changes nothing and needs no lock."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = read_manifest(folder)
        self.records: dict[Key, Record] = {}
        if (folder / RECORDS).exists():
            with (folder / RECORDS).open("rb") as lines:
                self.records = {record.key: record for record in map(decode, lines) if record}

    def admit(self, studies: Sequence[Study]) -> None:
        """Enter the studies in the manifest, unless their stored runs had other parameters."""
        # Failed runs bind nothing: their function may be mended and tried again.
        succeeded = {(r.study, r.solver) for r in self.records.values() if r.error is None}
        for study in studies:
            entry = self.manifest["studies"].setdefault(study.name, {"draws": {}, "solvers": {}})
            if any(name == study.name for name, _ in succeeded):
                given = [describe_instances(study, rules) for rules in rules_of(entry["draws"])]
                self._require_same(f"study {study.name!r}", entry["draws"], given)
            entry["draws"] = describe_instances(study)
            for name in study.solvers:
                solver, stored = solver_named(study, name), entry["solvers"].get(name, {})
                if (study.name, name) in succeeded:
                    subject = f"solver {name!r} in study {study.name!r}"
                    given = [describe_solver(solver, rules) for rules in rules_of(stored)]
                    self._require_same(subject, stored, given)
                entry["solvers"][name] = describe_solver(solver)

    def _require_same(self, subject: str, stored: Description, given: list[Description]) -> None:
        if changes := min((differences(stored, each) for each in given), key=len):
            raise ValueError(
                f"{self.folder} holds runs of {subject} with other parameters: "
                f"{'; '.join(changes)}. Restore them, or use another folder"
            )

    @contextmanager
    def appending(self, where: str) -> Iterator[Callable[[Record], None]]:
        """A function that stores a record at once. The caller holds the lock."""
        start = synced = time.monotonic()
        started = datetime.now(UTC).isoformat(timespec="seconds")
        call = {"started": started, "seconds": 0.0, "on": where, "seqmax": _native.VERSION}
        self.manifest["calls"].append(call)
        self._write_manifest()
        with (self.folder / RECORDS).open("a+b") as file:

            def sync() -> None:
                nonlocal synced
                os.fsync(file.fileno())
                synced = time.monotonic()
                call["seconds"] = round(synced - start, 3)
                # Only the time is new, which is not worth a run if a reader on Windows holds on.
                with suppress(PermissionError):
                    self._write_manifest()

            def append(record: Record) -> None:
                file.write(encode(record))
                file.flush()
                if time.monotonic() - synced > _SYNC_SECONDS:
                    sync()

            if file.seek(0, os.SEEK_END):
                file.seek(-1, os.SEEK_END)
                if file.read(1) != b"\n":  # a half-written line must not swallow the next one
                    file.write(b"\n")
            try:
                yield append
            finally:
                sync()

    def _write_manifest(self) -> None:
        draft = self.folder / f"{MANIFEST}.tmp"
        with draft.open("w", encoding="utf-8") as file:
            json.dump(self.manifest, file, indent=1)
            file.flush()
            os.fsync(file.fileno())
        replace_file(draft, self.folder / MANIFEST)


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    if not path.exists():
        if (folder / RECORDS).exists():
            raise ValueError(f"{folder} has {RECORDS} but no {MANIFEST} to say what they are")
        return {"format": FORMAT, "version": VERSION, "studies": {}, "calls": []}
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        version = manifest["version"] if manifest["format"] == FORMAT else None
        intact = version == VERSION and _is_intact(manifest)
    except (ValueError, KeyError, TypeError, AttributeError):
        version, intact = None, False
    if version not in (None, VERSION):
        raise ValueError(f"{path} has format version {version}; this seqmax reads {VERSION}")
    if not intact:
        raise ValueError(f"{path} is damaged, or is not the manifest of an experiment")
    return manifest


def _is_intact(manifest: dict[str, Any]) -> bool:
    descriptions = [
        description
        for entry in manifest["studies"].values()
        for description in (entry["draws"], *entry["solvers"].values())
    ]
    return (
        all(isinstance(description, dict) for description in descriptions)
        and isinstance(manifest["calls"], list)
        and all(call["seconds"] >= 0 and call["on"] for call in manifest["calls"])
    )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other calls from writing. The system frees the lock of a killed process."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / LOCK).open("ab") as file:
        try:
            _set_lock(file.fileno(), held=True)
        except OSError as error:
            # Any other error is a file system without locks, as on some clusters.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise OSError(f"another process or call is storing runs in {folder}") from None
        try:
            yield
        finally:
            # Closing would not do it, while a process that was forked meanwhile lives on.
            with suppress(OSError):
                _set_lock(file.fileno(), held=False)


def _set_lock(descriptor: int, *, held: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if held else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        # Not `lockf`, whose lock belongs to the whole process, and so lets in a second thread.
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)
