"""The quick way through a large file without quotes or irregular rows.

It only ever succeeds or steps aside. What is wrong with a file is for `delimited` to say.
"""

import csv
import io
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from .layout import Layout
from .table import Column


def read_regular(
    body: str, layout: Layout, found: Mapping[str, int], labels: Collection[str]
) -> dict[str, Column] | None:
    """The columns, with one row for each line of `body`, or None."""
    separator = layout.separator
    if separator == "::" and "\t" not in body:
        body, separator = body.replace(separator, "\t"), "\t"
    if len(separator) > 1 or '"' in body or "\0" in body:
        return None
    content = body.rstrip("\n").encode()

    def parse(as_text: Collection[int]) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(content),
            sep=separator,
            header=None,
            dtype=dict.fromkeys(as_text, object),
            na_filter=False,
            skip_blank_lines=False,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
        )

    try:
        frame = parse([index for role, index in found.items() if role in labels])
        if frame.shape[1] != layout.width:
            return None
        # Only whole numbers mean the same under every convention for writing numbers.
        kinds = {pd.api.types.infer_dtype(frame[index]) for index in found.values()}
        if not kinds <= {"integer", "string"}:
            frame = parse(found.values())
    except (ValueError, OverflowError):
        return None

    columns = {}
    for role, index in found.items():
        cells = frame[index].to_numpy()
        codes, values = pd.factorize(cells) if role in labels else (np.arange(len(cells)), cells)
        columns[role] = Column(layout.header[index], codes.astype(np.int64), values.tolist())
    return columns
