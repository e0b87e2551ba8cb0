"""The table in a JSON document."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from .formats import as_file, only_fitting
from .frames import open_rows
from .roles import Role, count_named
from .sheet import Sheet


def open_json(name: str, text: str, roles: Sequence[Role]) -> Sheet | None:
    """None if the text is no JSON, but a table whose first cell starts with a bracket."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str)  # Numbers stay as they are typed.
    try:
        document = decoder.decode(text)
    except (json.JSONDecodeError, RecursionError) as error:
        try:
            document = [decoder.decode(line) for line in text.split("\n") if line.strip()]
        except (json.JSONDecodeError, RecursionError):
            if "".join(text[:100].split()).startswith(('{"', "[{", "[[")):
                raise ValueError(f"{name} is damaged JSON: {error}") from None
            return None
    tables = _tables(document, roles).items()
    sheets = {key: as_file(open_rows(name, rows, roles), " (JSON)") for key, rows in tables}
    return only_fitting(name, "lists in the JSON", sheets, roles)


def _tables(document: Any, roles: Sequence[Role]) -> dict[str, list[Any]]:
    """The ways in which the document may hold rows."""
    if isinstance(document, list):
        return {"": _rows(document, {}, roles)}
    # Beside a list of records may stand what holds for them all, such as "directed": false.
    shared = {key: value for key, value in document.items() if not isinstance(value, list | dict)}
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    if "columns" in lists and "data" in lists:
        names, data = list(map(str, lists["columns"])), map(_listed, lists["data"])
        return {"": [dict(zip(names, row, strict=False)) for row in data]}
    if nested := {k: v for k, v in lists.items() if v and isinstance(v[0], list | dict)}:
        return {key: _rows(rows, shared, roles) for key, rows in nested.items()}
    if count_named(list(document), roles) < 2:
        return {"": [row for key, value in document.items() for row in _keyed(key, value)]}
    if shared:
        return {"": _rows([document], {}, roles)}
    # By column, as pandas writes it.
    columns = {k: dict(enumerate(v)) if k in lists else v for k, v in document.items()}
    keys = dict.fromkeys(key for column in columns.values() for key in column)
    return {"": [{name: column.get(key) for name, column in columns.items()} for key in keys]}


def _rows(rows: list[Any], shared: dict[str, Any], roles: Sequence[Role]) -> list[Any]:
    if rows and all(isinstance(row, list) for row in rows):
        names = list(map(str, rows[0]))
        if count_named(names, roles) < 2:
            return rows
        rows = [dict(zip(names, row, strict=False)) for row in rows[1:]]
    if not all(isinstance(row, dict) for row in rows):
        return rows
    records = [shared | _flat(row) for row in rows]
    # A record with a list of labels, such as a test with its lines, stands for one with each.
    header = list(records[0]) if records else []
    for key in {header[at] for role in roles if role.is_label for at in role.candidates(header)}:
        records = [record | {key: each} for record in records for each in _listed(record.get(key))]
    return records


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _keyed(key: str, value: Any) -> Iterator[tuple[Any, ...]]:
    """The rows of one entry, in a document with an entry for each item."""
    if not isinstance(value, dict):
        yield from ((key, each) for each in _listed(value))
        return
    for second, third in value.items():
        if isinstance(third, list):  # A test's lines by file.
            yield from ((key, f"{second}:{each}") for each in third)
        else:
            yield key, second, third.get("weight", "1") if isinstance(third, dict) else third


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """{"user": {"id": 7}} has the column "user.id"."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        is_nested = isinstance(value, dict)
        flat |= _flat(value, f"{prefix}{key}.") if is_nested else {prefix + key: value}
    return flat
