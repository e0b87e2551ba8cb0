"""Putting a finished draft in a file's place."""

import time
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
