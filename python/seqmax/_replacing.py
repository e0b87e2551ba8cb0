"""Putting a finished draft in a file's place."""

import contextlib
import os
import time
from collections.abc import Iterable
from pathlib import Path

# Windows refuses while a reader or a virus scanner has the file open, which is seldom for long.
_PAUSES = (0.01, 0.03, 0.1, 0.3, 1.0)


def replace_file(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            draft.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    draft.replace(target)


def write_atomically(target: Path, parts: Iterable[bytes], suffix: str = "partial") -> None:
    """A failure leaves the old file. The draft has its name and the `suffix`."""
    draft = target.with_name(f"{target.name}.{suffix}")
    try:
        with draft.open("wb") as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        replace_file(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
