import ast
import graphlib
import importlib.util
from pathlib import Path

import pytest

import child_process
import seqmax
from seqmax import _extras

SOLVE_AND_LIST_MODULES = """
import sys, seqmax
graph = seqmax.objectives.Graph([[1, 2], [0, 1]])
print(seqmax.maximize(graph, 2), seqmax.greedy(len, 2, items=3))
print(*sys.modules)
"""


def test_importing_and_solving_load_no_heavy_library():
    modules = set(child_process.output(SOLVE_AND_LIST_MODULES).splitlines()[-1].split())
    assert "seqmax._native" in modules
    assert not modules & {"pandas", "scipy", "matplotlib", "tqdm", "dask", "numba", "networkx"}


@pytest.mark.parametrize("module", [seqmax, seqmax.adaptive, seqmax.objectives, seqmax.suites])
def test_every_public_name_is_listed_and_documented(module):
    assert {name for name in dir(module) if not name.startswith("_")} <= set(module.__all__)
    assert all(getattr(module, name).__doc__ for name in module.__all__)


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(seqmax, "minimize")


def test_a_missing_extra_gives_the_command_that_installs_it():
    with pytest.raises(ImportError, match=r"pip install .?seqmax\[plot\]"):
        _extras.require("a_module_that_is_not_installed", "plot")


def test_completion_offers_the_modules_that_load_lazily():
    code = "import seqmax; print(set(seqmax.__all__) - set(dir(seqmax)))"
    assert child_process.output(code).strip() == "set()"


def imports_by_module():
    """The package's own modules that each one imports, in functions and for types too."""
    root = Path(seqmax.__file__).parent
    files = {
        ".".join(("seqmax", *path.relative_to(root).with_suffix("").parts)): path
        for path in root.rglob("*.py")
    }
    imports = {name.removesuffix(".__init__"): set() for name in [*files, "seqmax._native"]}
    for name, path in files.items():
        found = imports[name.removesuffix(".__init__")]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                source = importlib.util.resolve_name(relative, name.rpartition(".")[0])
                members = (f"{source}.{alias.name}" for alias in node.names)
                found.update(member if member in imports else source for member in members)
    return {name: found & imports.keys() for name, found in imports.items()}


def test_no_module_takes_names_from_the_top_of_the_package():
    assert [name for name, found in imports_by_module().items() if "seqmax" in found] == []


@pytest.mark.parametrize("depth", [None, 2], ids=["modules", "subpackages"])
def test_imports_point_one_way(depth):
    def part(name):
        return ".".join(name.split(".")[:depth])

    order = graphlib.TopologicalSorter()
    for name, found in imports_by_module().items():
        order.add(part(name), *{*map(part, found)} - {part(name)})
    order.prepare()  # Raises an error that lists a circle, if there is one.
