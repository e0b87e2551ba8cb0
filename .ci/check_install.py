"""Installs each wheel, sdist or URL given into a fresh environment, and uses it as a user would.

python .ci/check_install.py dist/seqmax-*.whl git+file:///path/to/seqmax
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE_CHECK = """
import importlib.resources, importlib.util, sys, seqmax
assert not {"pandas", "scipy", "matplotlib"} & set(sys.modules), "import seqmax is not light"
assert importlib.util.find_spec("_seqmax_pytest"), "the plugin for pytest is missing"
assert seqmax.__file__.startswith(sys.prefix), seqmax.__file__
for name in ("py.typed", "_native.pyi"):
    assert importlib.resources.files("seqmax").joinpath(name).is_file(), name
"""


def check(source: str, folder: Path) -> None:
    venv.create(folder / "env", with_pip=True)
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    ignored = ("PYTHONPATH", "PYO3_PYTHON", "VIRTUAL_ENV")
    environment = {name: value for name, value in os.environ.items() if name not in ignored}

    def run(program: str, *arguments: str, status: int = 0) -> str:
        command = [scripts / program, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode != status:
            sys.exit(f"{source}: {command} exited {done.returncode}\n{done.stdout}{done.stderr}")
        return done.stdout + done.stderr

    def expect(text: str, output: str) -> None:
        if text not in output:
            sys.exit(f"{source}: expected {text!r} in\n{output}")

    run("python", "-m", "pip", "install", "--no-compile", source)
    run("python", "-c", PACKAGE_CHECK)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    code, shown = re.findall(r"```python\n(.*?)```\s*```text\n(.*?)```", readme, re.DOTALL)[0]
    expect("\n".join(shown.splitlines()[:3]), run("python", "-c", code))
    shutil.copytree(ROOT / "examples", folder / "examples")
    solve = ("solve", "events", "examples/views.csv", "-k", "4")
    expect('"stop_reason"', run("seqmax", *solve, "--json"))
    expect('pip install "seqmax[plot]"', run("seqmax", *solve, "--plot", "plot.png", status=2))
    run("seqmax", "reproduce", "dag-sum", "--instances", "1", "--out", "study")
    print(f"{source}: installs and works")


if __name__ == "__main__":
    for given in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            check(given if "://" in given else str(Path(given).resolve()), Path(scratch).resolve())
