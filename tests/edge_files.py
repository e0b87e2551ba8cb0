"""A small made-up graph in several forms, and the edges that a file's content gives."""

import io

import pandas as pd

from seqmax._tables.edges import read_edges
from seqmax._tables.sheet import Reading

CLEAN = "from,to,weight\nCafé,007,0.5\n007,NA,1234.5\nNA,Café,2\n"
EDGES = {("Café", "007"): 0.5, ("007", "NA"): 1234.5, ("NA", "Café"): 2}
FRAME = pd.DataFrame([(*e, w) for e, w in EDGES.items()], columns=["from", "to", "weight"])
MATRIX = FRAME.pivot(index="from", columns="to", values="weight")


def edges(content, header=None, decimal=None, encoding=None, **options):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    reading = Reading(header=header, decimal=decimal, encoding=encoding)
    weights, items, *_ = read_edges(file, reading, **options)
    return {(items[i], items[j]): weight for (i, j), weight in weights.todok().items()}
