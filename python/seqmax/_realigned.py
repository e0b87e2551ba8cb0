"""Unpickling for objects whose arrays the native code reads in place."""

from typing import Any

import numpy as np


class Realigned:
    """Dask unpickles arrays as views of its message, at addresses that Rust may not read."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({name: _aligned(value) for name, value in state.items()})


def _aligned(value: Any) -> Any:
    if type(value) is dict:
        return {key: _aligned(each) for key, each in value.items()}
    if type(value) is tuple and any(isinstance(each, np.ndarray | dict) for each in value[:2]):
        return tuple(map(_aligned, value))
    if isinstance(value, np.ndarray) and not value.flags.aligned:
        value = value.copy()
        value.flags.writeable = False
    return value
