"""One-line messages on standard error."""

import ast
import re
import shlex
import sys
import unicodedata

# The library names an option as Python spells it: `date_order='dmy'`.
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


def _as_flag(option: re.Match[str]) -> str:
    name = option[1].replace("_", "-")
    if option[2] in ("True", "False"):
        return f"--{name}" if option[2] == "True" else f"--no-{name}"
    if not option[2].startswith(("'", '"', "(")):
        return f"--{name} {option[2]}".strip()
    try:
        values = ast.literal_eval(option[2])
    except (ValueError, SyntaxError):  # Text from a file, which only looks like an option.
        return option[0]
    words = map(str, values if isinstance(values, tuple) else [values])
    quoted = (f"'{word}'" if word in (".", ",") else shlex.quote(word) for word in words)
    return " ".join(f"--{name} {word}" for word in quoted)
