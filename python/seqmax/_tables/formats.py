"""Files that are not delimited text. A library reads each, and labels come out as strings."""

import io
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from seqmax._extras import require

from .delimited import open_text
from .dialect import Dialect
from .frames import open_frame, open_rows
from .roles import Role, count_named
from .sheet import Sheet
from .table import Table, tidy


def open_workbook(
    name: str, content: bytes, roles: Sequence[Role], has_header: bool | None
) -> Sheet:
    """Its one sheet with anything on it, or the one that names the roles. It is read as text, since
    titles, blank rows and headers are as in a CSV file."""
    import pandas as pd

    require("openpyxl", "tables")
    try:
        frames = pd.read_excel(
            io.BytesIO(content), None, header=None, dtype=object, na_filter=False
        )
    except Exception as error:  # Each layer of a workbook has errors of its own.
        raise ValueError(f"{name} is a damaged workbook: {error}") from None
    texts = {
        title: frame.to_csv(header=False, index=False, lineterminator="\n")
        for title, frame in frames.items()
        if not frame.empty
    }
    if len(texts) < 2:
        return open_text(name, "".join(texts.values()), roles, has_header, Dialect(","))
    sheets = {
        title: open_text(f"{name}, sheet {title!r}", text, roles, has_header, Dialect(","))
        for title, text in texts.items()
    }
    return _only_fitting(name, "sheets", sheets, roles)


def open_parquet(name: str, content: bytes) -> Sheet:
    import pandas as pd

    require("pyarrow", "tables")
    try:
        frame = pd.read_parquet(io.BytesIO(content), dtype_backend="numpy_nullable")
    except (ValueError, OSError, NotImplementedError) as error:
        raise ValueError(f"{name} is a damaged Parquet file: {error}") from None
    return _as_file(open_frame(name, frame), "")


def open_matrix_market(name: str, text: str, roles: Sequence[Role]) -> Sheet:
    """Rows of (row, column, value), numbered from 1 as in the file."""
    from scipy import io as scipy_io
    from scipy import sparse

    try:
        matrix = sparse.coo_array(scipy_io.mmread(io.BytesIO(text.encode())))
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name} is a damaged Matrix Market file: {error}") from None
    rows = zip((matrix.row + 1).tolist(), (matrix.col + 1).tolist(), matrix.data, strict=True)
    return _as_file(open_rows(name, rows, roles), "")


def open_json(name: str, text: str, roles: Sequence[Role]) -> Sheet | None:
    """None if the text is no JSON, but a table whose first cell starts with a bracket."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str)  # Numbers stay as they are typed.
    lines = text.strip().split("\n")
    try:
        document = decoder.decode(text)
    except (json.JSONDecodeError, RecursionError) as error:
        try:
            document = [decoder.decode(line) for line in lines if line.strip()]
        except (json.JSONDecodeError, RecursionError):
            if "".join(text[:100].split()).startswith(('{"', "[{", "[[")):
                raise ValueError(f"{name} is damaged JSON: {error}") from None
            return None
    tables = _json_tables(document, roles)
    sheets = {
        key: _as_file(open_rows(name, rows, roles), " (JSON)") for key, rows in tables.items()
    }
    return _only_fitting(name, "lists in the JSON", sheets, roles)


def _json_tables(document: Any, roles: Sequence[Role]) -> dict[str, list[Any]]:
    """The ways in which the document may hold rows."""
    if isinstance(document, list):
        return {"": [_flat(row) if isinstance(row, dict) else row for row in document]}
    # Beside a list of records may stand what holds for them all, such as "directed": false.
    shared = {key: value for key, value in document.items() if not isinstance(value, list | dict)}
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    if records := {
        key: [shared | _flat(row) for row in rows]
        for key, rows in lists.items()
        if rows and all(isinstance(row, dict) for row in rows)
    }:
        return records
    if isinstance(names := document.get("columns"), list) and "data" in lists:
        return {"": [dict(zip(map(str, names), row, strict=False)) for row in lists["data"]]}
    if shared:
        return {"": [_flat(document)]}
    by_key = {k: dict(enumerate(v)) if k in lists else v for k, v in document.items()}
    if count_named(list(document), roles) > 1:  # By column, as pandas writes it.
        keys = dict.fromkeys(key for column in by_key.values() for key in column)
        return {"": [{name: column.get(key) for name, column in by_key.items()} for key in keys]}
    if len(lists) == len(document):
        return {"": [(key, value) for key, values in lists.items() for value in values]}
    return {"": [(key, *entry) for key, entries in by_key.items() for entry in entries.items()]}


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """{"user": {"id": 7}} has the column "user.id"."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


def _only_fitting(
    name: str, noun: str, sheets: Mapping[Any, Sheet], roles: Sequence[Role]
) -> Sheet:
    named = {key: count_named(sheet.header, roles) for key, sheet in sheets.items()}
    best = [key for key in sheets if named[key] == max(named.values())]
    if len(best) > 1:
        keys = " and ".join(map(repr, best))
        raise ValueError(f"{name}: the {noun} {keys} could each be the table; save one by itself")
    return sheets[best[0]]


def _as_file(sheet: Sheet, where: str) -> Sheet:
    def read(found: Mapping[str, int], labels: Collection[str]) -> Table:
        table = sheet.read(found, labels)
        texts = {
            role: column.merged(map(_as_text, column.values))
            for role, column in table.columns.items()
            if role in labels
        }
        return replace(table, columns={**table.columns, **texts})

    return replace(sheet, read=read, is_file=True, where=where)


def _as_text(label: Any) -> str | None:
    # pandas stores whole numbers as floats as soon as one of them is missing.
    is_whole = isinstance(label, float) and label.is_integer()
    return None if label is None else tidy(str(int(label) if is_whole else label))
