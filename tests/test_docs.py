import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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


@pytest.mark.parametrize("page", [PAGES[0], ROOT / "docs" / "tutorial.md"], ids=lambda p: p.name)
def test_a_first_page_shows_what_its_code_prints(page, tmp_path):
    printed = run_python(tmp_path, "-c", "\n".join(blocks(page, "python")))

    def without_effort(text):
        return re.sub(r"\([\d,]+ evaluations, [\d.]+ s\)", "", text)

    assert without_effort(printed) == without_effort("".join(blocks(page, "text")))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
