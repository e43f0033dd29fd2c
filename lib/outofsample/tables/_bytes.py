"""From a path to bytes: archives, size limits and text encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

from outofsample.errors import InputError
from outofsample.tables._cells import listing

MAX_BYTES = 500_000_000
_MAX_LAYERS = 2
_TABLES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".dta", ".parquet", ".gz"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ENCODING_OPTION = 'name the right one with encoding="cp1250" or --encoding cp1250, for example'
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def check_bytes(count: int, state: str = "") -> None:
    """Refuse more bytes than the documented limit."""
    if count > MAX_BYTES:
        raise InputError(f"the file is larger{state} than the limit of {MAX_BYTES / 1e6:g} MB")


def _drain(stream: Any, state: str = "") -> bytes:
    """A stream's bytes, given up as soon as they pass the limit."""
    held = io.BytesIO()
    while piece := stream.read(1 << 22):
        held.write(piece)
        check_bytes(held.tell(), state)
    return held.getvalue()


def _member(archive: zipfile.ZipFile, notes: list[str]) -> str:
    """The one table in a zip archive."""
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
    ]
    tables = [name for name in names if PurePosixPath(name).suffix.lower() in _TABLES] or names
    if len(tables) != 1:
        held = f"several files ({listing(tables)}); unpack the one to read" if tables else "no file"
        raise InputError(f"the zip archive holds {held}")
    if others := [name for name in names if name != tables[0]]:
        notes.append(f"Read {listing(tables)} from the archive, and not {listing(others)}.")
    return tables[0]


def _unpack(data: bytes, notes: list[str]) -> bytes | None:
    """What one layer of compression holds, or None if there is no such layer."""
    for magic, opener in _STREAMS.items():
        if data.startswith(magic):
            with opener(io.BytesIO(data)) as stream:
                return _drain(stream, " when decompressed")
    if not data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), " when decompressed")
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return None
        try:
            with archive.open(_member(archive, notes)) as stream:
                return _drain(stream, " when decompressed")
        except RuntimeError:
            raise InputError(
                "the zip archive has a password or an unusual compression; unpack it first"
            ) from None


def read_bytes(path: Path, notes: list[str]) -> bytes:
    """The contents of a file, decompressed. The format is told from the bytes, not the name."""
    try:
        if path.is_dir():
            raise InputError("this is a folder; name a file inside it")
        check_bytes(path.stat().st_size)
        with path.open("rb") as stream:
            data = _drain(stream)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"the file cannot be opened: {error.strerror}") from None
    for _ in range(_MAX_LAYERS + 1):
        try:
            inner = _unpack(data, notes)
        except DAMAGE as error:
            raise InputError(f"the file is damaged or cut short ({error})") from None
        if inner is None:
            return data
        data = inner
    raise InputError("the file is an archive of archives; unpack it first")


def _guess_encoding(data: bytes, notes: list[str]) -> str:
    """The encoding of text that has no byte-order mark."""
    even, odd = data[0:4096:2], data[1:4096:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if even.count(0) > len(even) / 2:
        return "utf-16-be"
    try:
        if not data.isascii():
            data.decode("utf-8")
    except UnicodeDecodeError as error:
        text = data.decode("utf-8", "replace")
        stray = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) > 2 * stray and b"\0" not in data:
            row = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"the text is UTF-8 except in row {row}; retype that row, or if the file has "
                f"another encoding, {_ENCODING_OPTION}"
            ) from None
        notes.append(
            "The text is not UTF-8 and was read as Windows-1252. "
            f"If names look wrong, {_ENCODING_OPTION}."
        )
        return "cp1252"
    return "utf-8"


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Text as UTF-8, with no byte-order mark and with line feeds for line ends."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _guess_encoding(data, notes)
    binary = InputError("this is not a CSV, TSV, Excel, Stata or Parquet file")
    try:
        if encoding != "utf-8" or not data.isascii():
            data = data.decode(encoding).lstrip("\ufeff").encode("utf-8")
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}; {_ENCODING_OPTION}") from None
    except UnicodeError as error:
        if b"\0" in data and not marked:
            raise binary from None
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"row {row} is not in the encoding {encoding}; {_ENCODING_OPTION}"
        ) from None
    # Old Windows programs end a file with Ctrl-Z, and some pad it with zeros.
    data = data.rstrip(b"\x1a\0")
    if data.startswith(b"%PDF") or re.search(rb"[\x01-\x08].*\0|\0.*[\x01-\x08]", data[:500], re.S):
        raise binary
    if (zero := data.find(b"\0")) >= 0:
        row = data.count(b"\n", 0, zero) + 1
        raise InputError(f"row {row} holds a zero byte, so the file is damaged or is not text")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data
