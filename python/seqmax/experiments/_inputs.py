"""What a user's function has written in it, and what it reads from around it."""

import contextlib
import dis
import inspect
import itertools
from collections.abc import Iterable, Iterator
from operator import attrgetter
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from seqmax.objectives import Objective

_PLAIN = (int, float, str, tuple, range, np.generic, np.ndarray, PurePath)
_LOADS = ("LOAD_CONST", "RETURN_CONST", "LOAD_SMALL_INT", "LOAD_COMMON_CONSTANT")
_CHANGERS = {"append", "extend", "insert", "add", "update", "setdefault", "pop", "remove", "clear"}


def first_inputs(function: Any, *, as_loaded: bool) -> dict[str, Any]:
    """By the first rules, under which folders have been stored. These must not change.

    From 3.14 on, Python keeps small integers out of a function's constants. `as_loaded` gives the
    numbers that an earlier Python found there.
    """
    found = _surroundings(function)
    if isinstance(function, FunctionType):
        listed = _loaded if as_loaded else attrgetter("co_consts")
        constants = [constant for code in _codes(function.__code__) for constant in listed(code)]
        found["numbers"] = tuple(number for number in constants if type(number) in (int, float))
    return {name: value for name, value in found.items() if isinstance(value, _PLAIN)}


def inputs(function: Any, seen: set[Any] | None = None) -> dict[str, Any]:
    """Also those of the functions that it calls in its own module, under their names."""
    around, seen = _surroundings(function), set() if seen is None else seen
    kinds = (*_PLAIN, Objective)
    found: dict[str, Any] = {name: v for name, v in around.items() if isinstance(v, kinds)}
    body = getattr(function, "__func__", function)
    if not isinstance(body, FunctionType):
        body = inspect.getattr_static(type(function), "__call__", None)
    if not isinstance(body, FunctionType) or body in seen:
        return found
    seen.add(body)
    steps = [step for code in _codes(body.__code__) for step in dis.get_instructions(code)]
    literals = list(_literals(body.__code__))
    found["numbers"] = [value for value in literals if isinstance(value, int | float)]
    found["texts"] = sorted({value for value in literals if isinstance(value, str)})

    # What a function changes itself, such as a count of its calls, is no parameter.
    written = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_ATTR")}
    read = {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")}
    fills = not _CHANGERS.isdisjoint(read) or any(s.opname == "STORE_SUBSCR" for s in steps)
    for name, value in around.items():
        if name in written:
            found.pop(name, None)
        elif isinstance(value, FunctionType):
            if value.__module__ == body.__module__:
                found |= {f"{name}.{key}": part for key, part in inputs(value, seen).items()}
        elif body.__globals__.get(name) is not value or isinstance(value, ModuleType | Objective):
            continue
        elif isinstance(value, list | dict | set | frozenset):
            found |= {} if fills else {name: value}
        else:
            fields = getattr(value, "__dict__", {})
            settings = [
                key for key in sorted(read - written) if isinstance(fields.get(key), _PLAIN)
            ]
            found |= {f"{name}.{key}": fields[key] for key in settings}
    return found


def _surroundings(function: Any) -> dict[str, Any]:
    """Its globals, enclosed variables and defaults; or for an object, its attributes."""
    if not isinstance(function, FunctionType):
        return dict(getattr(getattr(function, "__self__", function), "__dict__", {}))
    codes = list(_codes(function.__code__))
    names = {name for code in codes for name in code.co_names if not name.startswith("__")}
    found = {name: function.__globals__.get(name) for name in sorted(names)}
    for name, cell in zip(codes[0].co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # the variable has no value yet
            found[name] = cell.cell_contents
    for name, parameter in inspect.signature(function).parameters.items():
        found[name] = parameter.default
    return found


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _loaded(code: CodeType) -> Iterable[Any]:
    values = (step.argval for step in dis.get_instructions(code) if step.opname in _LOADS)
    return {repr(value): value for value in values}.values()


def _literals(function: CodeType) -> Iterator[Any]:
    """In the order of the source, and each once, however a version of Python compiles them."""
    by_place = {}
    for code in _codes(function):
        for step, following in itertools.pairwise([*dis.get_instructions(code), None]):
            names_keywords = following is not None and following.opname == "CALL_KW"
            if step is not None and step.opname in _LOADS and not names_keywords:
                at = step.positions or dis.Positions()
                by_place[at.lineno or 0, at.col_offset or 0, repr(step.argval)] = step.argval
    for place in sorted(by_place):
        yield from _flattened(by_place[place])


def _flattened(constant: Any) -> Iterator[Any]:
    """Python folds `30, 5` into one constant, and may do so with a set or a slice."""
    if isinstance(constant, slice):
        constant = (constant.start, constant.stop, constant.step)
    if isinstance(constant, tuple | frozenset):
        for part in constant if isinstance(constant, tuple) else sorted(constant, key=repr):
            yield from _flattened(part)
    else:
        yield constant
