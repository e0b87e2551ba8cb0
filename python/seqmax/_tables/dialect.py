"""How a text marks its cells: the separator, the quotes and the comments.

`csv.Sniffer` and pandas' `sep=None` are not used: they take a letter or a decimal comma for the
separator, and fail on a title above the table.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any, NamedTuple

from .roles import Role, count_named
from .sheet import SAMPLE_ROWS
from .table import tidy

# Of two that fit equally well, the earlier is less likely to occur inside a cell.
_SEPARATORS = ("\t", "::", ";", ",", "|", " ")
# `csv` splits at one character, so this one stands in for two colons.
_UNIT = "\x1f"
_PIECE = 1 << 16
# What Markdown and database shells draw around a table, and under its header.
_RULE = re.compile(r"```\w* *$|[|+: ]*--[-|+: ]*$", re.MULTILINE)
_MARKED_LINE = re.compile(rf"^(?:(?:[#%]|//).*|{_RULE.pattern})", re.MULTILINE)
_ONLY_NUMBERS = re.compile(r"[ ]*[\d.e+-]+(([ ]+|\t)[\d.e+-]+)+\s*")
_SPACED_DECIMAL_COMMA = re.compile(r" *([^\s,;|]+ +){2}-?\d+(,\d+)?\s*")
_SURE_COMMENT = re.compile(r"([#%]|//)\1*( |$)|%%")


class Row(NamedTuple):
    line: int
    last_line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """Without empty cells at the end."""
        return max(index for index, cell in enumerate(self.cells) if cell) + 1


@dataclass(frozen=True)
class Dialect:
    separator: str
    quote: str | None = '"'
    has_border: bool = False
    """Whether rows start with a bar, which has no cell before it."""

    def reader(self, lines: Iterable[str], *, strict: bool) -> Any:
        if self.has_border:
            lines = (line.lstrip(" ").removeprefix("|") for line in lines)
        elif self.separator == "::":
            lines = (line.replace("::", _UNIT) for line in lines)
        elif self.separator == " ":
            lines = (line.replace("\t", " ").replace(" \n", "\n") for line in lines)
        return csv.reader(
            lines,
            delimiter=_UNIT if self.separator == "::" else self.separator,
            quotechar=self.quote or '"',
            quoting=csv.QUOTE_MINIMAL if self.quote else csv.QUOTE_NONE,
            skipinitialspace=True,
            strict=strict,
        )

    def rows(self, lines: Iterable[str]) -> Iterator[Row]:
        """Those that are not blank, tidied. What is wrong is reported when the table is read."""
        reader, line = self.reader(lines, strict=False), 1
        with suppress(csv.Error):
            for cells in reader:
                if any(tidied := list(map(tidy, cells))):
                    yield Row(line, reader.line_num, tidied)
                line = reader.line_num + 1

    def is_comment(self, line: str) -> bool:
        """For a line that starts with a comment's mark. So may a row, as in "#python,post 1"."""
        return bool(_SURE_COMMENT.match(line)) or self.separator not in line


def lines_of(text: str) -> Iterator[str]:
    """Piece by piece, since a StringIO holds four bytes for each character."""

    def pieces() -> Iterator[str]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _PIECE) + 1 or len(text)
            yield text[start:end]
            start = end

    return chain.from_iterable(map(io.StringIO, pieces()))


def find_dialect(text: str, roles: Sequence[Role]) -> Dialect:
    """The separator that gives the roles' names, or else rows of one length."""
    head = list(islice(filter(_may_be_row, lines_of(text)), SAMPLE_ROWS))
    needed = sum(role.required for role in roles)
    dialects = [Dialect(mark, None if mark == "::" else '"') for mark in _SEPARATORS]
    tables = [list(dialect.rows(head)) for dialect in dialects]
    shapes = [_commonest_length(rows) for rows in tables]
    has_mark = any(share >= 0.5 for _, share in shapes[:-1])

    def fit(index: int) -> tuple[bool, bool, int, float]:
        rows, (length, share) = tables[index], shapes[index]
        is_spaced = dialects[index].separator == " "
        if is_spaced:  # Any title or cell may have spaces, and the roles' names between them.
            is_bare = bool(head) and not any(mark in head[0] for mark in _SEPARATORS[:-1])
            regular = [row for row in rows if len(row.cells) == length and share >= 0.5]
            rows = [row for row in regular[:1] if is_bare] if has_mark else rows[:1] + regular
        named = max((count_named(row.cells, roles) for row in rows), default=0)
        if is_spaced and needed == 1 and not roles[0].position(length):
            return False, False, named, -1
        return named == needed, share >= 0.5 and not is_spaced, named, share

    if head and all(map(_ONLY_NUMBERS.fullmatch, head)) and shapes[-1][1] == 1 and " " in head[0]:
        return dialects[-1]  # Tabs and spaces may be mixed.
    takes_numbers = not all(role.is_label for role in roles)
    if head and takes_numbers and all(map(_SPACED_DECIMAL_COMMA.fullmatch, head)):
        return dialects[-1]
    best = dialects[max(range(len(dialects)), key=fit)]
    if best.separator == "|":
        barred = [line.strip() for line in head if "|" in line]
        best = replace(best, has_border=all(line[0] == line[-1] == "|" for line in barred))
    if best.quote is None or any('"' in line[:1] for line in head):
        return best
    mark = re.escape(best.separator)
    in_apostrophes = re.compile(rf"(^|{mark}) *'([^']|'')*' *({mark}|$)")
    quoted = sum(bool(in_apostrophes.search(line)) for line in head)
    return replace(best, quote="'") if head and quoted >= max(len(head) - 1, 2) else best


def _may_be_row(line: str) -> bool:
    return bool(line.strip()) and not _SURE_COMMENT.match(line) and not _RULE.match(line)


def _commonest_length(rows: Sequence[Row]) -> tuple[int, float]:
    """Among rows of several cells, and its share of all rows."""
    lengths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    length, count = lengths.most_common(1)[0] if lengths else (1, 0)
    return length, count / max(len(rows), 1)


def without_comments(text: str, dialect: Dialect) -> tuple[str, dict[int, str]]:
    """The text with a blank line for each comment or rule, and the comments by line."""
    pieces, comments = [], {}
    kept = counted = quotes = 0
    line, mark = 1, re.escape(dialect.separator)
    at_an_edge = re.compile(rf'(?<![^\n{mark}]) *"|"(?![^\n{mark}])')
    has_marks = any(mark in text for mark in ("#", "%", "//", "--", "```"))
    for match in _MARKED_LINE.finditer(text) if has_marks else ():
        line += text.count("\n", counted, match.start())
        if dialect.separator != "\t":
            quotes += len(at_an_edge.findall(text[counted : match.start()].replace('""', "")))
        counted = match.start()
        # After an odd number of quotes the line is part of a cell.
        is_rule = _RULE.match(match[0])
        if quotes % 2 == 0 and (is_rule or dialect.is_comment(match[0])):
            pieces.append(text[kept : match.start()])
            if not is_rule:
                comments[line] = match[0]
            kept = counted = match.end()
    return "".join([*pieces, text[kept:]]), comments
