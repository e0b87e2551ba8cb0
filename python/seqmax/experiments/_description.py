"""A study's parameters as flat JSON, to tell whether stored runs belong to it."""

import functools
import hashlib
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from seqmax.experiments._inputs import first_inputs, inputs
from seqmax.experiments._study import Solver, Study
from seqmax.objectives import Objective
from seqmax.objectives._base import Internals

Description = dict[str, Any]
# Which rules a description was made by. One that does not say was made by the first, on a Python of
# this one's kind or on one before 3.14.
RULES, _FIRST, _FIRST_ON_OLDER_PYTHON = 2, 1, 0


def rules_of(description: Description) -> list[int]:
    return [RULES] if "rules" in description else [_FIRST, _FIRST_ON_OLDER_PYTHON]


def describe_instances(study: Study, rules: int = RULES) -> Description:
    parameters = study.parameters.items()
    return {
        "seed": study.seed,
        "same_draws": study.same_draws,
        **dict(_callable("generate", study.generate, rules)),
        **{f"parameters.{name}": _value(value, rules) for name, value in parameters},
    }


def describe_solver(solver: Solver, rules: int = RULES) -> Description:
    description = dict(_callable("function", solver.function, rules))
    if solver.options is not None:
        description.update(_callable("options", solver.options, rules))
    if solver.history:
        description["history"] = _value(solver.history, rules)
    return description


def differences(stored: Description, given: Description) -> list[str]:
    def show(description: Description, key: str) -> str:
        return repr(description[key]) if key in description else "not set"

    return [
        f"{key} was {show(stored, key)} and is now {show(given, key)}"
        for key in stored | given
        if key not in stored or key not in given or stored[key] != given[key]
    ]


def _callable(path: str, function: Any, rules: int) -> Iterator[tuple[str, Any]]:
    given: dict[str, Any] = {}
    if isinstance(function, functools.partial):
        given = {str(at): value for at, value in enumerate(function.args)} | function.keywords
        function = function.func
    yield path, _value(function, rules)
    # This package's functions are known by name; a user's can be edited between two calls.
    if str(getattr(function, "__module__", "")).partition(".")[0] != "seqmax":
        as_loaded = rules == _FIRST_ON_OLDER_PYTHON
        own = inputs(function) if rules == RULES else first_inputs(function, as_loaded=as_loaded)
        given = own | given
    for name, value in given.items():
        yield f"{path}.{name}", _value(value, rules)
    if rules == RULES:
        yield "rules", rules


def _value(value: Any, rules: int) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, PurePath | range) or (isinstance(value, float) and not np.isfinite(value)):
        return str(value)
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return f"array {value.shape} {_digest(value.tobytes())}"
    if isinstance(value, Objective) and rules == RULES:
        return f"{type(value).__name__} {_digest(repr(Internals(value).fingerprint()).encode())}"
    if isinstance(value, Mapping):
        return {str(key): _value(part, rules) for key, part in value.items()}
    if isinstance(value, set | frozenset):
        return sorted((_value(part, rules) for part in value), key=repr)
    if isinstance(value, list | tuple):
        return [_value(part, rules) for part in value]
    return getattr(value, "__name__", type(value).__name__)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
