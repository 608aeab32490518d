"""Getting at a file that is gzipped, or whose name a library would take for something else."""

import atexit
import gzip
import os
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from io import BufferedIOBase
from pathlib import Path

from orthohull._files.encodings import as_lines, decode_start
from orthohull._files.options import ReadOptions
from orthohull._side_files import SIDE_SUFFIXES

# Enough for a header with a long title above it.
_START_BYTES = 1 << 14
# pyogrio and rasterio parse a path as an address, and GDAL and Arrow take only UTF-8.
_ODD = re.compile("[!;?#\0-\x1f\ud800-\udfff]")


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def open_unzipped(path: Path) -> BufferedIOBase:
    return gzip.open(path) if is_gzip(path) else path.open("rb")


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Windows cannot remove a file that an array still maps, so such a file goes at the exit."""
    folder = tempfile.TemporaryDirectory(prefix="orthohull-", ignore_cleanup_errors=True)
    try:
        yield Path(folder.name)
    finally:
        folder.cleanup()
        if os.path.exists(folder.name):
            atexit.register(folder.cleanup)


@contextmanager
def plain_file(path: Path, suffix: str | None = None, as_text: bool = False) -> Iterator[Path]:
    """The file, or a stand-in that is unzipped, has a harmless path and has its side files.

    `suffix` is for a library that goes by it. A relative path might pass for an address.
    `as_text` asks for a copy in UTF-8, without a byte order mark or spaces before its lines.
    """
    path, is_zipped = path.absolute(), is_gzip(path)
    is_misnamed = _ODD.search(str(path)) or suffix not in (None, path.suffix.lower())
    if not (is_zipped or is_misnamed or as_text):
        yield path
        return
    inner = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    with temporary_folder() as folder:
        plain = Path(folder, _ODD.sub("_", inner.stem + (suffix or inner.suffix)))
        if is_zipped:
            with gzip.open(path) as source, plain.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        elif as_text:
            with as_lines(path, None) as lines, plain.open("w", encoding="utf-8") as text:
                text.writelines(line.lstrip() for line in lines)
        else:
            _link(path, plain)
        bases = (inner.stem, plain.stem), (inner.name, plain.name), (path.name, plain.name)
        for old, new in bases:
            for ending in SIDE_SUFFIXES:
                for side in (path.with_name(old + each) for each in (ending, ending.upper())):
                    if os.path.isfile(side) and not os.path.lexists(Path(folder, new + ending)):
                        _link(side, Path(folder, new + ending))
        yield plain


@contextmanager
def plain_folder(folder: Path) -> Iterator[Path]:
    """An empty folder, or a stand-in with a harmless path whose files are then moved into it."""
    if not _ODD.search(str(folder.absolute())):
        yield folder.absolute()
        return
    with temporary_folder() as plain:
        yield plain
        for made in plain.iterdir():
            shutil.copyfile(made, folder / made.name)


def _link(source: Path, name: Path) -> None:
    with suppress(OSError):
        name.symlink_to(source)
    if not os.path.lexists(name):  # Windows lets few users make links, and Wine only pretends to.
        shutil.copyfile(source, name)


@dataclass(frozen=True)
class Start:
    """The beginning of a file, which tells its format."""

    path: Path
    options: ReadOptions

    @cached_property
    def data(self) -> bytes:
        with open_unzipped(self.path) as file:
            return file.read(_START_BYTES)

    @cached_property
    def text(self) -> str:
        return decode_start(self.data, self.options.encoding).lstrip()

    @property
    def is_text(self) -> bool:
        """Text may hold a stray control character, but not one in every twenty."""
        text = self.text
        return not (
            len(re.findall(r"[\x01-\x08\x0e-\x19\x1c-\x1f]", text)) > len(text) / 20
            or text.count("\0") > len(text) / 2
            or text.startswith("%PDF")
        )

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive; none for any other file."""
        if not self.data.startswith(b"PK\x03\x04"):
            return []
        with open_unzipped(self.path) as file, zipfile.ZipFile(file) as archive:
            return archive.namelist()
