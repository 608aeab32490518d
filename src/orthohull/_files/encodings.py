"""Bytes to text.

Digits and delimiters are the same bytes in UTF-8 and in every Windows code page, so coordinates
never depend on a guess. Only names and keys do.
"""

import codecs
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import pyarrow as pa

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

CODE_PAGE_NOTE = (
    "some text is not UTF-8 and was read as Windows-1252; if it looks wrong, give --encoding"
)

# Windows reads the five bytes that cp1252 leaves undefined as Latin-1 does. Keeping them apart
# keeps different keys different.
_ESCAPED_TO_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def encoding_to_convert(start: bytes, given: str | None) -> str | None:
    """The encoding to convert a file from, or None if its bytes can be parsed as they are."""
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    if given is not None and not start.startswith(codecs.BOM_UTF8):
        return given
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 100:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode_start(start: bytes, given: str | None) -> str:
    """The first bytes of a file as text, good enough to tell its format."""
    encoding = encoding_to_convert(start, given)
    if encoding is None:
        return decode(start.removeprefix(codecs.BOM_UTF8))
    return start.decode(encoding, "replace")


def as_lines(path: Path, given: str | None) -> TextIO:
    """Open a file of plain words and numbers, in any encoding and with any line ends."""
    with path.open("rb") as file:
        encoding = encoding_to_convert(file.read(64), given)
    return path.open(encoding=encoding or "utf-8-sig", errors="replace")


def decode(data: bytes) -> str:
    """UTF-8, with each byte that does not fit taken as Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_ESCAPED_TO_1252)


def is_ascii(cells: "pa.Array") -> bool:
    return all(cell.isascii() for cell in cells.to_pylist())


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
