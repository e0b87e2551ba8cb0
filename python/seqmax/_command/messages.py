"""One-line messages on standard error."""

import difflib
import re
import sys
import unicodedata
from collections.abc import Iterable

# The table readers name an option as Python spells it: `date_order='dmy'`.
_OPTION = re.compile(r"`([a-z_]+)=([^`]*)`")


def tell(message: str) -> None:
    print(f"seqmax: {one_line(message)}", file=sys.stderr)


def describe(problem: BaseException | str) -> str:
    """The problem in the command's terms."""
    if isinstance(problem, OSError) and problem.filename is not None and problem.strerror:
        return f"{problem.filename}: {problem.strerror}"
    if isinstance(problem, MemoryError):
        return f"out of memory. {problem}".strip()
    return _OPTION.sub(_as_flag, str(problem) or type(problem).__name__)


def one_line(text: str) -> str:
    """Spell out control characters, so that a file's content cannot steer the terminal."""
    return "".join(
        repr(char)[1:-1] if unicodedata.category(char) == "Cc" else char
        for char in " ".join(text.splitlines()).replace("\t", " ")
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name, if a known one is close."""
    close = difflib.get_close_matches(word, known, n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def _as_flag(option: re.Match[str]) -> str:
    flag = "--" + option[1].replace("_", "-")
    values = re.findall(r"'([^']*)'", option[2]) or [option[2]]
    shell_words = [f"'{value}'" if value in (".", ",") else value for value in values]
    return " ".join(f"{flag} {word}".strip() for word in shell_words)
