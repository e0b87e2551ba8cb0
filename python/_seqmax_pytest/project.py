"""What recording and selecting share: the names of tests and files, and the closing notes."""

import hashlib
import os
from pathlib import Path
from typing import Any

import pytest

_CONFIGURATION = ("pytest.toml", "pytest.ini", "pyproject.toml", "tox.ini", "setup.cfg")
_NODE_ID = pytest.StashKey[str]()


class ProjectPlugin:
    def __init__(self, config: pytest.Config) -> None:
        self.config, self.root = config, config.rootpath.resolve()
        given = config.option.seqmax_file
        self.path = config.invocation_params.dir / given if given else self.root / ".seqmax-record"
        self.notes: list[str] = []
        # In a worker of xdist, what goes to the controller at the end.
        self.worker_output: dict[str, Any] | None = getattr(config, "workeroutput", None)

    def name_of(self, path: str | os.PathLike[str]) -> str:
        """The same on any machine."""
        return Path(os.path.relpath(os.path.realpath(path), self.root)).as_posix()

    def hash_of(self, name: str) -> str | None:
        """None if there is no such file. Line endings do not count, since git may change them."""
        try:
            content = (self.root / name).read_bytes()
        except OSError:
            return None
        return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:32]

    def project_files(self) -> set[str]:
        """The configuration files, the Python files, and any other conftest.py that is loaded."""
        from seqmax._suite.paths import own_folders

        modules = (
            getattr(each, "__file__", "") for each in self.config.pluginmanager.get_plugins()
        )
        paths = [Path(name) for name in modules if isinstance(name, str)]
        paths = [path for path in paths if path.name == "conftest.py"]
        paths += [self.root / name for name in _CONFIGURATION] + [self.config.inipath or self.root]
        for folder, _, files in own_folders(self.root):
            paths += [Path(folder, file) for file in files if file.endswith(".py")]
        return {self.name_of(path) for path in paths if path.is_file()}

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """xdist may add a group to the node id later."""
        item.stash[_NODE_ID] = item.nodeid

    def id_of(self, item: pytest.Item) -> str:
        return item.stash.get(_NODE_ID, item.nodeid)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        for note in self.notes:
            printable = "".join(char if char.isprintable() else repr(char)[1:-1] for char in note)
            terminalreporter.write_line(f"seqmax: {printable}")
