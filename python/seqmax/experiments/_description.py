"""A study's parameters as flat JSON, to tell whether stored runs belong to it."""

import contextlib
import functools
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from seqmax.experiments._study import Solver, Study

Description = dict[str, Any]
_PLAIN = (int, float, str, tuple, range, np.generic, np.ndarray, PurePath)


def describe_instances(study: Study) -> Description:
    return {
        "seed": study.seed,
        "same_draws": study.same_draws,
        **dict(_callable("generate", study.generate)),
        **{f"parameters.{name}": _value(value) for name, value in study.parameters.items()},
    }


def describe_solver(solver: Solver) -> Description:
    description = dict(_callable("function", solver.function))
    if solver.options is not None:
        description.update(_callable("options", solver.options))
    if solver.history:
        description["history"] = _value(solver.history)
    return description


def differences(stored: Description, given: Description) -> list[str]:
    def show(description: Description, key: str) -> str:
        return repr(description[key]) if key in description else "not set"

    return [
        f"{key} was {show(stored, key)} and is now {show(given, key)}"
        for key in stored | given
        if key not in stored or key not in given or stored[key] != given[key]
    ]


def _callable(path: str, function: Any) -> Iterator[tuple[str, Any]]:
    inputs: dict[str, Any] = {}
    if isinstance(function, functools.partial):
        inputs = {str(at): value for at, value in enumerate(function.args)} | function.keywords
        function = function.func
    yield path, _value(function)
    # This package's functions are known by name; a user's can be edited between two calls.
    if str(getattr(function, "__module__", "")).partition(".")[0] != "seqmax":
        inputs = _captured(function) | inputs
    for name, value in inputs.items():
        yield f"{path}.{name}", _value(value)


def _captured(function: Any) -> dict[str, Any]:
    """The numbers written in a function, and the plain values it reads from around it."""
    if not isinstance(function, FunctionType):
        found = dict(getattr(getattr(function, "__self__", function), "__dict__", {}))
    else:
        codes = list(_codes(function.__code__))
        names = {name for code in codes for name in code.co_names if not name.startswith("__")}
        found = {name: function.__globals__.get(name) for name in sorted(names)}
        for name, cell in zip(codes[0].co_freevars, function.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # the variable has no value yet
                found[name] = cell.cell_contents
        for name, parameter in inspect.signature(function).parameters.items():
            found[name] = parameter.default
        constants = [constant for code in codes for constant in code.co_consts]
        found["numbers"] = tuple(number for number in constants if type(number) in (int, float))
    return {name: value for name, value in found.items() if isinstance(value, _PLAIN)}


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _value(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, PurePath | range) or (isinstance(value, float) and not np.isfinite(value)):
        return str(value)
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return f"array {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()[:16]}"
    if isinstance(value, Mapping):
        return {str(key): _value(part) for key, part in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(_value, value), key=repr)
    if isinstance(value, list | tuple):
        return [_value(part) for part in value]
    return getattr(value, "__name__", type(value).__name__)
