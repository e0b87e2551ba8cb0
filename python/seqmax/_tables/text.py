"""From a file's bytes to its text: compression and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from .table import File

ZIP = b"PK\x03\x04"
_DECOMPRESSORS: dict[bytes, Callable[[bytes], bytes]] = {
    rb"\x1f\x8b": gzip.decompress,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.decompress,
    rb"\xfd7zXZ\x00": lzma.decompress,
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, BadZipFile)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook; save it as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it with zstd -d",
    b"ARROW1": "an Arrow file; save it as Parquet, or load it as a DataFrame",
}
# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Western text has neither UTF-8's byte patterns nor whole words without an ASCII letter.
_NOT_WESTERN = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\xff]{4}")


def read_bytes(file: File) -> tuple[str, bytes | str]:
    """The file's name for messages, and its unpacked content. A text stream gives text."""
    if isinstance(file, str | os.PathLike):
        name = os.fspath(file)
        content: str | bytes = Path(os.path.expanduser(name)).read_bytes()
    else:
        name, content = str(getattr(file, "name", "the file")), file.read()
    return name, content if isinstance(content, str) else _unpacked(name, content)


def decoded(name: str, content: bytes | str, encoding: str | None) -> str:
    """With every kind of line end as a line feed."""
    if isinstance(content, str):
        content, encoding = content.encode(errors="replace"), "utf-8"
    marked = next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _detect_encoding(name, content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise ValueError(f"`encoding={encoding!r}` is not a known text encoding") from None
    except UnicodeDecodeError as error:
        raise _undecodable(name, content[: error.start], encoding, f"not {encoding}") from None
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unpacked(name: str, content: bytes) -> bytes:
    members = []
    try:
        for magic, decompress in _DECOMPRESSORS.items():
            if re.match(magic, content):
                content = decompress(content)
        if content.startswith(ZIP):
            archive = ZipFile(io.BytesIO(content))
            members = [m for m in archive.namelist() if not re.search("/$|^__MACOSX/", m)]
            if len(members) == 1:
                content = archive.read(members[0])
    except _DAMAGE as error:
        raise ValueError(f"{name} is damaged and cannot be unpacked: {error}") from None
    if len(members) > 1 and "xl/workbook.xml" not in members:
        advice = "unpack it, or if it is a spreadsheet, save it as .xlsx or CSV"
        raise ValueError(f"{name} is a zip archive of {len(members)} files; {advice}")
    for magic, kind in _NOT_TEXT.items():
        if content.startswith(magic):
            raise ValueError(f"{name} is {kind}")
    return content


def _detect_encoding(name: str, content: bytes) -> str:
    # A header is mostly ASCII, of which UTF-16 makes every other byte zero.
    if content[1:8:2] == bytes(4):
        return "utf-16-le"
    if content[0:8:2] == bytes(4):
        return "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        if _NOT_WESTERN.search(content):
            problem = "not UTF-8, and the file does not look like Windows-1252"
            raise _undecodable(name, content[: error.start], "utf-8", problem) from None
        return "cp1252"
    return "utf-8"


def _undecodable(name: str, before: bytes, encoding: str, problem: str) -> ValueError:
    line = len(re.findall(r"\r\n?|\n", before.decode(encoding, "replace"))) + 1
    return ValueError(
        f"{name}, line {line}: the text is {problem}; "
        "save it as UTF-8, or name its encoding with `encoding=`"
    )
