"""Imports of the optional dependencies."""

import importlib
from types import ModuleType


def require(module_name: str, extra: str) -> ModuleType:
    """Import a module that comes with an extra, or say how to install it."""
    try:
        return importlib.import_module(module_name)
    except ImportError as error:
        package = module_name.partition(".")[0]
        raise ImportError(
            f'this needs {package}: run pip install "seqmax[{extra}]"', name=module_name
        ) from error
