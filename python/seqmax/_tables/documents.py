"""The table in a JSON document."""

import json
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from .formats import as_file, only_fitting
from .frames import open_rows
from .numbers import is_number, truth
from .roles import Role, count_named
from .sheet import Sheet
from .table import shown, tidy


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
    if _is_matrix(document, roles):
        problem = "the outer keys are taken for the rows, but pandas puts the columns there"
        advice = "if it wrote this, have it use orient='split'"
        warnings.warn(f"{name}: {problem}; {advice}", stacklevel=2)
        document = [{"": key, **row} for key, row in document.items()]
    document = _unwrapped(name, document)
    tables = _tables(document, roles).items()
    sheets = {key: as_file(open_rows(name, rows, roles), " (JSON)") for key, rows in tables}
    sheet = only_fitting(name, "lists in the JSON", sheets, roles)
    return replace(sheet, listed_items=partial(_listed_items, document, sheet, roles))


def _listed_items(document: Any, sheet: Sheet, roles: Sequence[Role]) -> list[str]:
    labels = _without_rows(document, sheet, roles) if sheet.sample else []
    if roles[0].name == "source":
        labels += _nodes(document, sheet)
    return [tidy(label) for label in labels if isinstance(label, str)]


def _unwrapped(name: str, document: Any) -> Any:
    """{"graph": {"edges": [...]}} stands for {"edges": [...]}."""
    if not isinstance(document, dict) or _lists_of_rows(document):
        return document
    keys = [key for key, value in document.items() if _holds_records(value)]
    if len(keys) > 1:
        problem = f"{shown(keys[0])} and {shown(keys[1])} each hold records"
        raise ValueError(f"{name}: {problem}; save them as one list, with a record for each row")
    if not keys:
        return document
    outer = {key: value for key, value in document.items() if key != keys[0]}
    return _unwrapped(name, outer | document[keys[0]])


def _holds_records(value: Any) -> bool:
    return isinstance(value, dict) and any(
        any(isinstance(each, dict) for each in inner[:1])
        if isinstance(inner, list)
        else _holds_records(inner)
        for inner in value.values()
    )


def _lists_of_rows(document: dict[str, Any]) -> dict[str, list[Any]]:
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    return {key: rows for key, rows in lists.items() if rows and isinstance(rows[0], list | dict)}


def _nodes(document: Any, edges: Sheet) -> list[Any]:
    """Those listed beside a graph's edges, unless the edges know them only by position."""
    nodes = _listed(document.get("nodes", [])) if isinstance(document, dict) else []
    records = (_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes)
    ids = [record.get("id", record.get("data.id")) for record in records]
    return ids if any(cell in ids for row in edges.sample[:1] for cell in row) else []


def _without_rows(document: Any, sheet: Sheet, roles: Sequence[Role]) -> list[Any]:
    """The items whose entry or record holds an empty list, such as a test that covers nothing."""
    if any("+" in role.name for role in roles):  # A label is joined from several cells.
        return []
    if not sheet.has_header:
        is_keyed = isinstance(document, dict) and not _lists_of_rows(document)
        entries = document.items() if is_keyed and not roles[0].position(len(sheet.header)) else ()
        return [key for key, value in entries if not any(_keyed(key, value))]
    lists = _lists_of_rows(document).values() if isinstance(document, dict) else [document]
    bare = [row for rows in lists for row in rows if isinstance(row, dict) and [] in row.values()]
    keys = [str(sheet.header[at]) for at in roles[0].candidates(sheet.header)]
    return [_flat(row).get(key) for row in bare for key in keys[:1]]


def _is_matrix(document: Any, roles: Sequence[Role]) -> bool:
    """A grid with some zeros, which a list of pairs would have left out."""
    has_zero = any(truth(cell) is False for cell in _grid_cells(document))
    return has_zero and not _is_by_column(document, roles)


def _is_by_column(document: dict[str, Any], roles: Sequence[Role]) -> bool:
    """Its keys name the roles, or it is a grid that holds labels."""
    texts = (cell for cell in _grid_cells(document) if isinstance(cell, str))
    has_labels = any(not is_number(text) and truth(text) is None for text in texts)
    return has_labels or count_named(list(document), roles) >= 2


def _grid_cells(document: Any) -> list[Any]:
    """The innermost values, if there are several entries and all have the same keys."""
    rows = list(document.values()) if isinstance(document, dict) else []
    if len(rows) < 2 or not all(isinstance(r, dict) and r.keys() == rows[0].keys() for r in rows):
        return []
    return [cell for row in rows for cell in row.values()]


def _tables(document: Any, roles: Sequence[Role]) -> dict[str, list[Any]]:
    """The ways in which the document may hold rows."""
    if isinstance(document, list):
        return {"": _rows(document, {}, roles)}
    # Beside a list of records may stand what holds for them all, such as "directed": false.
    shared = {key: value for key, value in document.items() if not isinstance(value, list | dict)}
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    if "columns" in lists and "data" in lists:
        return {"": _split_records(lists, roles)}
    if nested := _lists_of_rows(document):
        if "edges" in nested or "links" in nested:
            nested.pop("nodes", None)
        return {key: _rows(rows, shared, roles) for key, rows in nested.items()}
    if not _is_by_column(document, roles):
        return {"": [row for key, value in document.items() for row in _keyed(key, value)]}
    if shared:
        return {"": _rows([document], {}, roles)}
    # By column, as pandas writes it.
    columns = {k: dict(enumerate(v)) if k in lists else v for k, v in document.items()}
    keys = dict.fromkeys(key for column in columns.values() for key in column)
    return {"": [{name: column.get(key) for name, column in columns.items()} for key in keys]}


def _split_records(lists: dict[str, list[Any]], roles: Sequence[Role]) -> list[dict[str, Any]]:
    """From the names, the index and the cells, as pandas writes them with orient="split"."""
    names, index = list(map(str, lists["columns"])), lists.get("index", [])
    records = [dict(zip(names, _listed(row), strict=False)) for row in lists["data"]]
    is_labelled = len(index) == len(records) and index != list(map(str, range(len(index))))
    if is_labelled and count_named(names, roles) < 2:
        return [{"": label, **record} for label, record in zip(index, records, strict=True)]
    return records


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
