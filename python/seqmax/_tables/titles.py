"""Names to show for items, from a second file."""

from dataclasses import replace

from .load import load
from .roles import ITEM_NAMES, OTHER_ITEM_NAMES, Role
from .sheet import Reading
from .table import File, shown

ID = (ITEM_NAMES, "id", f"test testid node {OTHER_ITEM_NAMES}")
_TITLE = ("title", "name", "label", "description")


def read_titles(
    file: File, reading: Reading, *, id_column: str | None, title_column: str | None
) -> dict[str, str]:
    """Each item's title. An item whose title is empty is left out."""
    roles = [
        Role("titles_id", id_column, ID, takes_the_other=True),
        Role("titles_column", title_column, _TITLE, may_be_empty=True, takes_the_other=True),
    ]
    if all(str(role.chosen).isdecimal() for role in roles):
        reading = replace(reading, header=False)  # A header read as a row gives no item a title.
    table = load("titles", file, roles, reading)
    ids, names = table.columns["titles_id"], table.columns["titles_column"]
    titles: dict[str, str] = {}
    for row, (id_code, name_code) in enumerate(zip(ids.codes, names.codes, strict=True)):
        item, title = ids.values[id_code], names.values[name_code]
        if title is not None and titles.setdefault(item, title) != title:
            problem = f"{shown(item)} already has the title {shown(titles[item])}; keep one"
            raise table.row_error(row, problem)
    return titles
