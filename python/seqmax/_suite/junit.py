"""The test cases of pytest's junit reports."""

import math
import os
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from . import RUN
from .lines import without_group

# A case's classname and name.
Key = tuple[str, str]

# Characters that XML cannot hold, and that pytest spells out in a name.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# The most dotted parts of a --junit-prefix that are looked past.
_MOST_PREFIX_PARTS = 4


@dataclass
class Case:
    seconds: float | None = None
    has_failed: bool = False
    is_skipped: bool = False


def key_of(node_id: str) -> Key:
    """How the report names a test. Its parameters may hold anything, `::` too."""
    path, _, rest = node_id.partition("::")
    names, bracket, parameters = rest.partition("[")
    *classes, name = [path.replace("/", ".").removesuffix(".py"), *filter(None, names.split("::"))]
    name = _UNWRITABLE.sub(lambda match: f"#x{ord(match[0]):02X}", name + bracket + parameters)
    return ".".join(classes), name


def node_ids_within(
    word: str, keys: Iterable[Key], files: Collection[str], folder: Path
) -> Iterator[str]:
    """Of the cases that a node id, or a folder, file, class or function may stand for.

    A report does not say where a file's name ends, so the known `files` or the disk tell that.
    """
    path = word.removeprefix("./").partition("::")[0].rstrip("/")
    start = path.removesuffix(".py").replace("/", ".")
    for group, name in keys:
        if group == start or group.startswith(f"{start}."):
            parts = [path.removesuffix(".py"), *group[len(start) :].split(".")[1:]]
            for end in range(1, len(parts) + 1):
                file = "/".join(parts[:end]) + ".py"
                if file == path or file in files or os.path.isfile(folder / file):
                    yield "::".join([file, *parts[end:], name])
                    break


def _seconds(path: Path, element: ElementTree.Element) -> float | None:
    if not (text := element.get("time", "").strip()):
        return None
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise ValueError(
        f"{path}: the time of {element.get('name')} is {text!r}, not a number of seconds"
    )


def _without_prefix(cases: dict[Key, Case], keys: set[Key]) -> dict[Key, Case]:
    """Takes off the classnames what --junit-prefix put there, if that matches more `keys`."""
    options = (
        {(group.split(".", parts)[-1], name): case for (group, name), case in cases.items()}
        for parts in range(_MOST_PREFIX_PARTS + 1)
    )
    return max(options, key=lambda renamed: len(keys & renamed.keys()))


class Report:
    """The cases of one or more reports, in the order in which they ran."""

    def __init__(self, paths: Iterable[Path], tests: Iterable[str]) -> None:
        """`tests` are node ids that the reports should have."""
        keys = set(map(key_of, tests))
        self.cases: dict[Key, Case] = {}
        self.collection_errors = 0
        for path in paths:
            for key, case in _without_prefix(self._read(path), keys).items():
                # Of several runs of one test, the slowest counts.
                if key not in self.cases or (case.seconds or 0) > (self.cases[key].seconds or 0):
                    self.cases[key] = case

    def _read(self, path: Path) -> dict[Key, Case]:
        try:
            elements = list(ElementTree.parse(path).iter("testcase"))
        except (ElementTree.ParseError, LookupError, ValueError) as error:
            raise ValueError(
                f"{path} is not a junit report ({error}); make it with: {RUN}"
            ) from None
        cases: dict[Key, Case] = {}
        for element in elements:
            if element.find("error[@message='collection failure']") is not None:
                self.collection_errors += 1
                continue
            # A test that fails, and then fails in its teardown, has two entries.
            key = element.get("classname", ""), without_group(element.get("name", ""))
            case, outcomes = cases.setdefault(key, Case()), {child.tag for child in element}
            if (seconds := _seconds(path, element)) is not None:
                case.seconds = (case.seconds or 0) + seconds
            case.has_failed |= bool(outcomes & {"failure", "error"})
            case.is_skipped |= "skipped" in outcomes
        return cases
