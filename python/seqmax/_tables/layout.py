"""Where a text's table starts, and whether it has a header."""

import re
import warnings
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePath

from .dialect import Dialect, Row, lines_of
from .numbers import is_number
from .roles import Role, count_named
from .sheet import SAMPLE_ROWS
from .table import tidy

_RATINGS = ("userId", "movieId", "rating", "timestamp")
# MovieLens files have no header: their first line, separator and column names.
_MOVIELENS = (
    (r"\d+::\d+::[\d.]+::\d+", "::", _RATINGS),
    (r"\d+\t\d+\t[1-5]\t\d{9,10}", "\t", _RATINGS),
    (r"\d+::.+::[^:]*", "::", ("movieId", "title", "genres")),
    (r"\d+\|.*(\|[01]){19}", "|", ("movieId", "title", *["other"] * 22)),
)
# So many rows may have been typed in, in any order.
_FEW_ROWS = 10
_FLAGS = {"0", "1", ""}
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    header: Sequence[Hashable]
    """Without empty cells at the end. Positions, where the table has no names."""
    start: int
    """The line on which the rows start."""
    header_line: int | None = None
    """None if no line is the header."""


def movielens_layout(name: str, text: str) -> Layout | None:
    first = next(filter(None, map(tidy, lines_of(text[:10_000]))), "")
    for pattern, separator, header in _MOVIELENS:
        if re.fullmatch(pattern, first):
            return Layout(Dialect(separator, None), header, 1)
    if PurePath(name).name == "u.data" and re.fullmatch(r"\d+(\t[\d.]+){3}", first):
        return Layout(Dialect("\t", None), _RATINGS, 1)
    return None


def find_layout(
    name: str,
    text: str,
    dialect: Dialect,
    comments: Mapping[int, str],
    roles: Sequence[Role],
    has_header: bool | None,
) -> Layout:
    """The header is the first row that names the roles, or else the first full one if it differs
    from those below. `has_header` is what the user says, and `text` is without its `comments`."""
    rows = list(islice(dialect.rows(lines_of(text)), 2 * SAMPLE_ROWS))
    if not rows:
        raise ValueError(f"{name} {'has no rows' if comments else 'is empty'}")
    rows = _with_corner(rows, text)
    width = Counter(row.width for row in rows if row.width > 1).most_common(1) or [(1, 0)]
    full = next(row for row in rows if row.width >= width[0][0])
    headless = Layout(dialect, range(max(row.width for row in rows)), rows[0].line)
    if has_header is False:
        return headless
    # A line of one cell is a title. One of more may be a row, and is never skipped.
    headless = replace(headless, start=next(r.line for r in rows if r.width >= min(2, full.width)))

    def headed_by(row: Row) -> Layout:
        names = range(row.width) if _is_numbering(row) else row.cells[: row.width]
        return Layout(dialect, names, row.last_line + 1, row.line)

    named = next((row for row in rows[:SAMPLE_ROWS] if _names_all(row, roles)), None)
    if named is None and (commented := _commented_header(comments, dialect, full, roles)):
        return headed_by(commented)
    if has_header:
        return headed_by(named or full)
    if named is None:
        if _is_header(name, full, rows, roles, dialect):
            return headed_by(full)
        if dialect.separator == " " and len({row.width for row in rows}) > 2:
            advice = "if each lists a first item's neighbours, write one pair on each line"
            raise ValueError(f"{name} has no header, and rows of many lengths; {advice}")
        return headless
    evidence = _Evidence(named, rows)
    above = next((row for row in rows if row.line < named.line and row.width == named.width), None)
    if above and not evidence.differs and _Evidence(above, rows).is_like_the_rest:
        return headless
    if above:
        _warn(name, above, f"was skipped with all else above the header on line {named.line}")
    elif evidence.is_like_the_rest and not _names_all(named, list(map(_by_first_names, roles))):
        if evidence.has_numbers and evidence.recurs:
            raise ValueError(
                f"{name}: line {named.line} has the names of the columns, but looks like a row; "
                "pass `header=True`, or `header=False` and choose columns by position from 0"
            )
        if evidence.recurs:
            _warn(name, named, "is taken for the header")
    return headed_by(named)


def _warn(name: str, row: Row, fate: str) -> None:
    advice = "if there is no header, pass `header=False`"
    warnings.warn(f"{name}: line {row.line} looks like a row, but {fate}; {advice}", stacklevel=2)


def _by_first_names(role: Role) -> Role:
    """These are so usual in a header that they are believed."""
    return replace(role, chosen=None, usual=role.usual[:1])


def _names_all(row: Row, roles: Sequence[Role]) -> bool:
    by_name = [role for role in roles if role.required and role.position(row.width) is None]
    return 0 < len(by_name) == count_named(row.cells, by_name)


def _with_corner(rows: list[Row], text: str) -> list[Row]:
    """R leaves out the header's cell above the names of its rows, which it mostly quotes."""
    first, *rest = rows
    lines = filter(str.strip, islice(lines_of(text), rows[-1].line))
    is_short = bool(rest) and all(len(row.cells) == len(first.cells) + 1 for row in rest)
    is_square = [row.cells[0] for row in rest] == first.cells
    if (
        is_short
        and all(row.cells[-1] for row in rest)
        and (is_square or all(line[0] == '"' for line in lines))
    ):
        return [first._replace(cells=["", *first.cells]), *rest]
    return rows


def _commented_header(
    comments: Mapping[int, str], dialect: Dialect, first: Row, roles: Sequence[Role]
) -> Row | None:
    for line in sorted((line for line in comments if line < first.line), reverse=True):
        for way in (dialect, Dialect(" ")):
            for row in way.rows([comments[line].lstrip("#%/ ")]):
                if row.width == first.width and _names_all(row, roles):
                    return Row(line, line, row.cells)
    return None


def _is_header(
    name: str, row: Row, rows: list[Row], roles: Sequence[Role], dialect: Dialect
) -> bool:
    """For a first row that does not name all the roles."""
    evidence = _Evidence(row, rows)
    if evidence.differs:
        return True
    if count_named(row.cells, roles):
        if evidence.has_text_over_numbers:
            return True
        if evidence.has_numbers or evidence.recurs_in_place:
            return not evidence.recurs_in_place and _warn_of_ambiguity(name, row)
        # One lesser name, such as "book", may as well be a label.
        is_believed = count_named(row.cells, list(map(_by_first_names, roles)))
        if evidence.is_spelt_alike and not is_believed and all(r.chosen is None for r in roles):
            _warn(name, row, "is taken for the header")
        return True
    is_numbering = _is_numbering(row) and dialect.separator != " "
    if is_numbering and not (row.width <= 2 and evidence.recurs and _is_short_or_sorted(rows)):
        return evidence.has_number_over_text or _warn_of_ambiguity(name, row)
    by_position = any(role.position(row.width) is not None for role in roles)
    if by_position and not evidence.is_like_the_rest:
        return _warn_of_ambiguity(name, row)
    # Taken for a header, it leaves the roles without columns, and the user is asked.
    return not evidence.is_like_the_rest


def _is_numbering(row: Row) -> bool:
    """The header that pandas writes for columns without names."""
    return row.cells == [str(at) for at in range(len(row.cells))]


def _is_short_or_sorted(rows: list[Row]) -> bool:
    """Many such lists start with the edge from 0 to 1, but few others do."""
    columns = ([(len(row.cells[at]), row.cells[at]) for row in rows] for at in (0, -1))
    return len(rows) <= _FEW_ROWS or any(column == sorted(column) for column in columns)


def _warn_of_ambiguity(name: str, row: Row) -> bool:
    """No row may be lost, so one that could be either is no header."""
    problem = f"line {row.line} is read as a row; if it is a header, pass `header=True`"
    warnings.warn(f"{name}: {problem}", stacklevel=2)
    return False


class _Evidence:
    """How a row compares with those below it."""

    def __init__(self, row: Row, rows: list[Row]) -> None:
        below = [other.cells for other in rows if other.line > row.line]
        columns = [
            (cell, {cells[at] for cells in below if at < len(cells)} - {""})
            for at, cell in enumerate(row.cells)
        ]
        figures = [cell for cell, rest in columns if rest and all(map(_is_figure, rest))]
        self.has_numbers = any(map(_is_figure, figures if below else row.cells))
        self.has_number_over_text = any(
            _is_figure(cell) and rest and not any(map(_is_figure, rest)) for cell, rest in columns
        )
        self.has_text_over_numbers = any(cell and not _is_figure(cell) for cell in figures)
        # One odd cell beside numbers that are like those below is a row's, such as a guest's id.
        is_odd = self.has_text_over_numbers or (not row.cells[0] and all(c[0] for c in below))
        self.differs = bool(below) and (
            (is_odd and not self.has_numbers) or _heads_numbered_columns(row, columns)
        )
        labels = {cell for _, rest in columns for cell in rest}
        self.recurs = not labels.isdisjoint(row.cells)
        self.recurs_in_place = any(cell in rest for cell, rest in columns)
        self.is_spelt_alike = all(_form(cell) in map(_form, rest) for cell, rest in columns)
        self.is_like_the_rest = not self.differs and (self.has_numbers or self.recurs)


def _heads_numbered_columns(row: Row, columns: list[tuple[str, set[str]]]) -> bool:
    """As the header of a matrix may, and that of a DataFrame which was saved with its index."""
    corner, *names = row.cells
    if _is_figure(corner) or len(names) < 2 or len(set(names)) < len(names):
        return False
    is_over_flags = all(rest <= _FLAGS for _, rest in columns[1:]) and not set(names) <= _FLAGS
    is_numbered = not corner and _is_numbering(row._replace(cells=names))
    labels = columns[0][1]
    is_square = labels <= set(names) and len(labels) >= min(len(names), SAMPLE_ROWS)
    return is_over_flags or is_numbered or is_square


def _is_figure(cell: str) -> bool:
    return is_number(cell) or bool(_DATE.match(cell))


def _form(cell: str) -> str:
    """The runs of capitals, small letters and digits: "Aa 0" for "Room 12"."""
    return re.sub(r"\d+", "0", re.sub("[A-Z]+", "A", re.sub("[a-z]+", "a", cell)))
