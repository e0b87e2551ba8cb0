"""The progress bar of a long run."""

import sys
import time
from typing import Any

from seqmax import _validation
from seqmax._wording import counted

_DELAY = 1.0
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
_OPEN_ENDED = "{desc}: {elapsed}{postfix}"


def _is_watched() -> bool:
    """Whether output goes to a terminal or a notebook."""
    if "ipykernel" in sys.modules:
        return True
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError):
        return False


class Progress:
    """Shows nothing, and imports nothing, until the run has lasted a moment."""

    def __init__(self, name: str, progress: bool | None) -> None:
        self.enabled = _is_watched() if progress is None else _validation.flag("progress", progress)
        self.enabled &= sys.stderr is not None
        self._name = name
        self._due = time.monotonic() + (_DELAY if progress is None else 0)
        self._bar: Any = None

    def update(self, fraction: float, best: float | None, calls: int = 0) -> None:
        if not self.enabled or time.monotonic() < self._due:
            return
        if self._bar is None:
            from tqdm.auto import tqdm

            self._bar = tqdm(
                desc=self._name, total=1, initial=fraction, leave=False, bar_format=_OPEN_ENDED
            )
        self._bar.bar_format = _FORMAT if fraction > 1e-6 else _OPEN_ENDED
        self._bar.n = min(fraction, 1)
        news = [counted(calls, "call") if calls else "", "" if best is None else f"best {best:.7g}"]
        self._bar.set_postfix_str(", ".join(filter(None, news)))
        self._due = time.monotonic() + 0.1

    def close(self) -> None:
        if self._bar is not None:
            # In a notebook, tqdm takes a bar that ends early for a failure, and leaves it in red.
            self._bar.n = self._bar.total
            self._bar.close()
