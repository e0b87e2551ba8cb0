"""The `seqmax` command. Subcommands import what is heavy only when they run."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from seqmax._native import VERSION

from . import reproduce, solve
from .messages import describe, tell

__all__ = ["main"]

_FAILED = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if sys.stdout is None:  # Started with standard output closed.
        sys.stdout = io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal cannot show must not cost the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(f"note: {describe(message)}")
            try:
                return _run(argv)
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        tell("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        _abandon_stdout()
        return _PIPE_CLOSED
    except (ValueError, TypeError, OSError, ImportError, MemoryError, OverflowError) as error:
        tell(f"error: {describe(error)}")
        try:
            sys.stdout.flush()
        except OSError:
            _abandon_stdout()
        return _FAILED


def _run(argv: Sequence[str] | None) -> int:
    parser: argparse.ArgumentParser = _Parser(
        prog="seqmax",
        description="Pick the best sequence of at most k items when order changes the value.",
    )
    parser.add_argument("--version", action="version", version=f"seqmax {VERSION}")
    subparsers = parser.add_subparsers(title="commands", dest="command", required=True)
    solve.add_parser(subparsers)
    reproduce.add_parser(subparsers)
    try:
        args = parser.parse_args(argv)
    except SystemExit as done:  # --help and --version
        return int(done.code or 0)
    status: int = args.run(args)
    return status


def _abandon_stdout() -> None:
    """Python flushes once more as it exits, and would report the same failure again."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
