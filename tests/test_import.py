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


@pytest.mark.parametrize("module", [seqmax, seqmax.objectives, seqmax.suites])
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
