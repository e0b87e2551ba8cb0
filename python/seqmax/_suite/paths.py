"""The names of measured files, which may be relative or absolute, and from another machine."""

import os
import warnings
from collections.abc import Collection, Iterable
from pathlib import Path, PurePosixPath

Parts = tuple[str, ...]


def parts_of(name: str, folder: Path) -> Parts:
    """One form for a file's absolute name and for its name in the data file's `folder`."""
    if os.path.isabs(name) and (whole := Path(name).resolve()).is_relative_to(folder):
        return whole.relative_to(folder).parts
    return PurePosixPath(os.path.normpath(name).replace("\\", "/")).parts


def _ends_alike(wanted: Parts, file: Parts) -> bool:
    """Whether `wanted` is the file or a folder of it, if either has leading folders more."""
    starts = (file[:length] for length in range(1, len(file) + 1))
    return any(
        start[-len(wanted) :] == wanted or wanted[-len(start) :] == start for start in starts
    )


def _matches(name: str, files: Collection[Parts], folder: Path) -> set[Parts]:
    here, given = parts_of(os.path.abspath(name), folder), parts_of(name, folder)
    for wanted in (here, given):
        if found := {file for file in files if file[: len(wanted)] == wanted}:
            return found
    found = {file for file in files if _ends_alike(given, file)}
    if os.path.exists(name):
        # Both are on this machine, and they are not the same.
        found = {file for file in found if not folder.joinpath(*file).exists()}
    if len(given) == 1 and len(same := [file for file in found if file[-1:] == given]) > 1:
        first, second = sorted(str(PurePosixPath(*file)) for file in same)[:2]
        raise ValueError(f"`only=`: {name} could be {first} or {second}; give its folder too")
    return found


def chosen_files(only: Iterable[str], files: Collection[Parts], folder: Path) -> set[Parts]:
    """The files that these names of files or folders stand for."""
    matches = {name: _matches(name, files, folder) for name in only}
    if not any(matches.values()):
        example = PurePosixPath(*min(files))
        raise ValueError(
            f"`only=`: no measured file is {' or '.join(matches) or 'named'}; "
            f"they have names such as {example}"
        )
    if unknown := [name for name, found in matches.items() if not found]:
        warnings.warn(f"`only=`: not measured, and so left out: {', '.join(unknown)}", stacklevel=1)
    return set().union(*matches.values())
