"""Open whatever the user has as a Sheet."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, cast

from . import formats
from .delimited import open_text
from .documents import open_json
from .frames import open_frame, open_rows
from .roles import Role, in_parts
from .sheet import Reading, Sheet
from .table import File, Source
from .text import ZIP, decoded, read_bytes


def open_sheet(
    name: str, source: Source, roles: Sequence[Role], reading: Reading
) -> tuple[Sheet, list[Role]]:
    """Also returns the roles, one for each column. `name` is the argument that held `source`."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.DataFrame):
        return open_frame(name, source), in_parts(roles, list(source.columns))
    parts = in_parts(roles, ())
    if isinstance(source, str | os.PathLike) or hasattr(source, "readline"):
        return _open_file(cast(File, source), parts, reading), parts
    if hasattr(source, "to_pandas"):
        return open_frame(name, _as_frame(source)), parts
    if isinstance(source, Iterable) and not isinstance(source, Mapping | bytes):
        return open_rows(name, source, parts), parts
    kind = type(source).__name__
    raise TypeError(f"{name} must be a path, a DataFrame or an iterable of rows, not {kind}")


def _as_frame(table: Any) -> Any:
    if type(table).__module__.partition(".")[0] in ("pyarrow", "polars"):
        # Whole numbers beside a null would else become floats, and long ones would merge.
        return table.to_pandas(integer_object_nulls=True)
    return table.to_pandas()


def _open_file(file: File, roles: Sequence[Role], reading: Reading) -> Sheet:
    """By its content, since standard input has no name and many a name has the wrong ending."""
    name, content = read_bytes(file)
    if isinstance(content, bytes) and content.startswith(ZIP):
        return formats.open_workbook(name, content, roles, reading.header)
    if isinstance(content, bytes) and content.startswith(b"PAR1") and b"\0" in content:
        return formats.open_parquet(name, content)
    text = decoded(name, content, reading.encoding)
    if text.startswith("%%MatrixMarket"):
        return formats.open_matrix_market(name, text, roles)
    if formats.NETWORKX_EDGE.match(text):
        return formats.open_networkx_edges(name, text, roles)
    is_bracketed = text[:100].lstrip().startswith(("[", "{"))
    sheet = open_json(name, text, roles) if is_bracketed else None
    return sheet or open_text(name, text, roles, reading.header)
