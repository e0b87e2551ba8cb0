"""Suggest an order for cookery lessons from what others watched. The log is made up."""

from pathlib import Path

import pandas as pd

import seqmax
from seqmax.objectives import Graph

HERE = Path(__file__).parent
titles = pd.read_csv(HERE / "lessons.csv", index_col="lesson")["title"]
graph = Graph.from_events(HERE / "views.csv", min_item_count=5)

course = seqmax.maximize(graph, k=5, seed=0)
print("For a newcomer:", " > ".join(titles[lesson] for lesson in course.sequence))

# This viewer has seen two lessons, which count toward k, and has turned down a third.
seen = ["L07", "L10"]
course = seqmax.maximize(graph, k=len(seen) + 3, prefix=seen, exclude=["L01"], seed=0)
print("After eggs and pastry:", " > ".join(titles[lesson] for lesson in course.sequence[2:]))
