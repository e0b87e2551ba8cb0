import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import seqmax

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [
        shlex.split(line, comments=True)
        for line in lines
        if line.startswith(("seqmax ", "pytest "))
    ]


def run_python(folder, *arguments):
    environment = {**os.environ, "MPLBACKEND": "Agg", "COVERAGE_FILE": ".coverage"}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{arguments}\n{done.stderr}"
    return done.stdout


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "python") or commands(page)],
    ids=lambda p: p.name,
)
def test_every_example_runs(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")))
    for command in commands(page):
        run_python(tmp_path, "-m", *command)
    run_python(tmp_path, "page.py")


def test_the_readme_shows_what_its_example_prints(tmp_path):
    printed = run_python(tmp_path, "-c", blocks(PAGES[0], "python")[0])

    def without_effort(text):
        return re.sub(r"\([\d,]+ evaluations, [\d.]+ s\)", "", text)

    assert without_effort(printed) == without_effort(blocks(PAGES[0], "text")[0])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_everything_public():
    reference = (ROOT / "docs" / "api.md").read_text()
    modules = [
        seqmax,
        seqmax.adaptive,
        seqmax.constraints,
        seqmax.objectives,
        seqmax.generators,
        seqmax.stats,
        seqmax.suites,
        seqmax.plot,
        seqmax.experiments,
    ]
    names = [name for module in modules for name in module.__all__] + list(seqmax.StopReason)
    assert [name for name in names if not re.search(rf"\b{name}\b", reference)] == []
