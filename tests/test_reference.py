"""The reference is made from the docstrings, so each must be whole, and its example must run."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import seqmax

ROOT = Path(__file__).resolve().parents[1]


def public(module, path):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from public(value, f"{path}.{name}")
            continue
        yield f"{path}.{name}", value
        for member in vars(value) if inspect.isclass(value) else ():
            is_public = member == "__call__" or not member.startswith("_")
            if is_public and isinstance(vars(value)[member], type(public) | classmethod):
                yield f"{path}.{name}.{member}", getattr(value, member)


PUBLIC = dict(public(seqmax, "seqmax"))
# Users get these from seqmax, and never make one.
NOT_MADE = ("Objective", "Constraint", "Policy", "InfeasibleError")


@pytest.mark.parametrize("name", PUBLIC)
def test_each_docstring_has_its_sections(name):
    value, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    assert text.count("Examples:\n    >>> ") == 1
    if name.endswith(NOT_MADE) or "Attributes:" in text:
        return
    signature = inspect.signature(value)
    arguments = [argument for argument in signature.parameters if argument != "self"]
    described = re.findall(r"^    (\w+):", text.partition("Args:\n")[2].split("\n\n")[0], re.M)
    assert described == arguments
    assert "Returns:" in text or inspect.isclass(value) or signature.return_annotation is None
    assert "Raises:" in text or not arguments


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It has the files of the pytest run that two examples start from."""
    folder = tmp_path_factory.mktemp("examples")
    shutil.copytree(ROOT / "examples", folder / "examples")
    command = re.search(r"# After: (.*)", seqmax.suites.select.__doc__)[1].split()
    subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize("name", PUBLIC)
def test_each_example_prints_what_it_shows(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    matplotlib.use("Agg")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    pyplot.close("all")
    assert attempted > failed == 0


def test_the_pages_of_the_reference_have_every_module():
    pages = "".join(page.read_text() for page in (ROOT / "docs" / "reference").glob("*.md"))
    listed = re.findall(r"^::: (\S+)", pages, re.M)
    owners = {name.rpartition(".")[0] for name in PUBLIC} - PUBLIC.keys()
    assert sorted(listed) == sorted(owners)
