import os

import pytest
from hypothesis import settings

pytest_plugins = ["pytester"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data(pytestconfig):
    """The folder of real inputs, which is not part of the project."""
    if not (folder := os.environ.get("SEQMAX_DATA")):
        pytest.skip("SEQMAX_DATA is not set: see docs/data-sets.md")
    return pytestconfig.invocation_params.dir / folder
