"""The names of measured files, which may be relative or absolute, and from another machine."""

import itertools
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

from seqmax._warning import warn

Parts = tuple[str, ...]

# A search for a project's files passes over these, and gives up after so many folders.
_FOREIGN = ("site-packages", "dist-packages", "node_modules", "__pycache__", "build")
_MOST_FOLDERS = 20_000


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


def chosen_files(
    only: Iterable[str], files: Collection[Parts], folder: Path
) -> dict[str, set[Parts]]:
    """The files that each of these names of files or folders stands for."""
    matches = {name: _matches(name, files, folder) for name in only}
    if unknown := [name for name, found in matches.items() if not found]:
        example = (
            f"; measured files have names such as {PurePosixPath(*min(files))}" if files else ""
        )
        warn(f"`only=`: not measured, and so left out: {', '.join(unknown)}{example}")
    return matches


def runnable(tests: Sequence[str], folder: Path) -> list[str]:
    """The node ids as pytest takes them here, or else in `folder`, where the run was made.

    It wrote them from its root folder, which may be another.
    """
    paths = {test.partition("::")[0] for test in tests}
    found = {path: path for path in paths if os.path.exists(path)}
    if lost := paths - found.keys():
        places = _places(lost, folder)
        found |= {
            path: os.path.relpath(own[0], folder) for path, own in places.items() if len(own) == 1
        }
        if unsure := sorted(path for path, own in places.items() if len(own) > 1):
            warn(
                f"{unsure[0]} is not here, and several files could be meant: "
                "run pytest from its root folder"
            )
    moved = (
        found.get(path, path) + marks + rest
        for path, marks, rest in (test.partition("::") for test in tests)
    )
    # Else pytest would take one for a file of arguments, or for an option.
    return [f"./{test}" if test.startswith(("@", "-")) else test for test in moved]


def own_folders(root: Path) -> Iterator[tuple[str, list[str], list[str]]]:
    """As `os.walk`, without hidden folders, environments and what else is not the project's own."""
    for top, folders, files in itertools.islice(os.walk(root), _MOST_FOLDERS):
        if top != str(root) and ("pyvenv.cfg" in files or "conda-meta" in folders):
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if name[0] != "." and name not in _FOREIGN)
        yield top, folders, files


def _places(paths: set[str], folder: Path) -> dict[str, list[Path]]:
    """Where each may be: at or above the data file's folder, or else below it."""
    for root in (folder, *folder.parents):
        if all(os.path.exists(root / path) for path in paths):
            # Away from the run's folder, the file may have been moved, and so the ids stay.
            return {path: [root / path] for path in paths} if folder.samefile(".") else {}
    places: dict[str, list[Path]] = {}
    firsts = {path: PurePosixPath(path).parts[:1] for path in paths}
    for top, folders, files in own_folders(folder):
        here = {(name,) for name in (*folders, *files)}
        for path in (
            path for path in paths if firsts[path] in here and os.path.exists(Path(top, path))
        ):
            places.setdefault(path, []).append(Path(top, path))
    return places
