import json

import pytest

from seqmax._command import main


@pytest.fixture
def solve(capsys):
    """Runs the command. It gives the JSON, or the text, and then what went to standard error."""

    def run(*arguments, status=0, as_json=True):
        assert main(["solve", "tests", *map(str, arguments), *["--json"] * as_json]) == status
        printed, told = capsys.readouterr()
        return json.loads(printed) if as_json and status == 0 else printed, told

    return run
