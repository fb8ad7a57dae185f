"""Getting at a file's bytes and text."""

import bz2
import codecs
import gzip
import io
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from sfncore.model.errors import quoted, refuse

MOST_BYTES, MOST_UNPACKED = 50 * 2**20, 200 * 2**20
Source = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
"""A path, the content as bytes, or an open file."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp1252", "cp1250"]


@dataclass(frozen=True)
class File:
    name: str
    data: bytes

    def __post_init__(self) -> None:
        if len(self.data) > MOST_BYTES:
            refuse(f"{quoted(self.name)} is larger than {MOST_BYTES >> 20} MB.", "Use a part of the network.")


def load(source: Source) -> File:
    if isinstance(source, bytes):
        return File("the file", source)
    if not isinstance(source, str | os.PathLike):
        content = source.read(MOST_BYTES + 1)
        name = Path(str(getattr(source, "name", "the file"))).name
        return File(name, content.encode() if isinstance(content, str) else content)
    try:
        with Path(source).open("rb") as stream:
            return File(Path(source).name, stream.read(MOST_BYTES + 1))
    except OSError as error:
        refuse(f"{quoted(source)} cannot be read: {error.strerror}.", "Check the name and the folder.")


def save(path: str | os.PathLike[str], data: bytes) -> None:
    try:
        Path(path).write_bytes(data)
    except OSError as error:
        refuse(f"{quoted(path)} cannot be written: {error.strerror}.", "Choose another name or folder.")


def unpacked(data: bytes, most: int) -> bytes:
    """Up to so many bytes of what bzip2 or gzip packed. Anything else comes back as it is."""
    if data.startswith(b"BZh"):
        return bz2.BZ2File(io.BytesIO(data)).read(most)
    return gzip.GzipFile(fileobj=io.BytesIO(data)).read(most) if data.startswith(b"\x1f\x8b") else data


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be guessed."""
    warnings: list[str] = []
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf(data)
    if encoding is None:
        encoding = _code_page(data)
        warnings.append(f"The file is not UTF-8, and was read as {encoding}. If names look wrong, set the encoding.")
    try:
        text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a\0")
        text.encode()
    except (UnicodeError, LookupError, ValueError):
        refuse(f"The file is not text in the encoding {quoted(encoding)}.", "Save it as CSV in UTF-8, or as .xlsx.")
    if "\0" in text:
        refuse("The file is not text.", "Save it as CSV in UTF-8, or as .xlsx.")
    return text, warnings


def _unmarked_utf(data: bytes) -> str | None:
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > len(data[:4096]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        beyond_ascii = re.sub(r"[\0-\x7f]+", "", data[:1_000_000].decode(errors="replace"))
        if 0 < 3 * beyond_ascii.count("\ufffd") <= len(beyond_ascii) or (error.start > 1_000_000 and beyond_ascii):
            cause = "The file is UTF-8, but for some bytes, the first of them here."
            refuse(cause, "Retype that text, or set the encoding.", row=data.count(b"\n", 0, error.start) + 1)
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western, if accents stand singly among plain letters: a detector has too little to go on in such a table."""
    runs = re.findall(rb"[\x80-\xff]+", data[:200_000])
    if sum(len(run) > 2 for run in runs) * 5 <= len(runs) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", data[:20_000]))
    guess = from_bytes(words, cp_isolation=_WINDOWS_PAGES).best()
    return guess.encoding if guess else "latin-1"
