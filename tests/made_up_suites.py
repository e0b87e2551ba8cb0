"""Writes the files of a pytest run that never took place."""

from pathlib import Path

import coverage

THREE = {
    "a": {"pkg/x.py": [1, 2, 3]},
    "b": {"pkg/x.py": [3], "pkg/sub/x.py": [1]},
    "c": {"y.py": [7]},
}


def write(lines, times, context="t.py::{}|run"):
    """By test: its lines by file, and its time."""
    data = coverage.CoverageData(".coverage")
    for test, files in lines.items():
        data.set_context(context.format(test))
        data.add_lines(files)
    data.write()
    cases = (
        f'<testcase classname="t" name="{test}" time="{time}"/>' for test, time in times.items()
    )
    Path("junit.xml").write_text(f"<testsuite>{''.join(cases)}</testsuite>")
