"""The outcome of one run, and its line in the store."""

import json
from typing import Any, NamedTuple

from seqmax.experiments._study import Setting

Key = tuple[str, Setting, int, str]


class Record(NamedTuple):
    study: str
    setting: Setting
    instance: int
    solver: str
    value: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    iterations: int | None = None
    upper_bound: float | None = None
    optimal: bool = False
    seed: int | None = None
    indices: tuple[int, ...] | None = None
    history: tuple[tuple[float, int, int], ...] | None = None
    error: str | None = None

    @property
    def key(self) -> Key:
        return self.study, self.setting, self.instance, self.solver


def encode(record: Record) -> bytes:
    fields = {name: value for name, value in record._asdict().items() if value is not None}
    return json.dumps(fields, separators=(",", ":")).encode() + b"\n"


def decode(line: bytes) -> Record | None:
    """The record on a line, or None if the line is damaged."""
    try:
        fields = json.loads(line.decode())
        for name in ("setting", "indices", "history"):
            if name in fields:
                fields[name] = _frozen(fields[name])
        record = Record(**fields)
        hash(record)
    except (ValueError, TypeError):
        return None
    has_outcome = isinstance(record.value, int | float) or isinstance(record.error, str)
    return record if has_outcome and isinstance(record.instance, int) else None


def _frozen(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return tuple([_frozen(part) if type(part) is list else part for part in value])
