"""One file, of any format, as chunks of points."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from orthohull._errors import InputError, MissingExtraError
from orthohull._files.chunks import Chunk
from orthohull._files.formats import detect_format, is_gzip, open_unzipped
from orthohull._files.options import ReadOptions
from orthohull._files.text.encodings import decode, encoding_to_convert, is_utf8


class _Format(NamedTuple):
    title: str
    reader: str
    # The options that choose among the data. Ignoring one in silence would change the answer.
    selectors: tuple[str, ...] = ()
    # GDAL goes by the extension, so a file with another is read from a copy.
    suffixes: tuple[str, ...] = ()


_FORMATS = {
    "text": _Format("delimited text", "delimited", ("--x",)),
    "wkt": _Format("CSV with WKT", "vector", (), (".csv",)),
    "xlsx": _Format("xlsx", "workbook", ("--x", "--layer")),
    "parquet": _Format("Parquet", "parquet", ("--x",)),
    "npy": _Format(".npy", "npy", ("--x",)),
    "las": _Format("LAS or LAZ", "lidar", ("--class",)),
    "geojson": _Format("GeoJSON", "vector", ("--layer",), (".geojson", ".json")),
    "gpkg": _Format("GeoPackage", "vector", ("--layer",), (".gpkg",)),
    "fgb": _Format("FlatGeobuf", "vector", ("--layer",), (".fgb",)),
    "shp": _Format("a Shapefile", "vector", ("--layer",)),
    "zip": _Format("a zipped Shapefile", "vector", ("--layer",), (".zip",)),
}


def read_chunks(path: Path | str, options: ReadOptions, name: str | None = None) -> Iterator[Chunk]:
    """Yield a file's points, as the file has them. Any failure is an InputError that names it.

    Text, Parquet, .npy and LAS take memory for a few chunks only. The arguments can be pickled, so
    a worker can be told to make this call.
    """
    path, title = Path(path), "a file of points"
    name = name or str(path)
    try:
        kind = detect_format(path, options)
        title = _FORMATS[kind].title
        _check_selectors(_FORMATS[kind], options)
        reader = import_module(f"orthohull._files.readers.{_FORMATS[kind].reader}")
        with _readable(path, kind, options) as readable:
            yield from reader.read(readable, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (MissingExtraError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno and error.filename:
            raise InputError(f"{name}: {error.strerror}") from error
        # Each library has its own errors for a damaged file, and lets others' through as well.
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(
            f"{name}: cannot be read as {title}; it may be cut short or damaged ({detail})"
        ) from error


def is_stream(path: Path) -> bool:
    """Whether this is standard input (``-``) or a pipe, which can be read only once."""
    return str(path) == "-" or path.is_fifo() or path.is_char_device()


@contextmanager
def copy_of_stream(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="orthohull-") as folder, ExitStack() as files:
        copy = Path(folder, "input")
        source = sys.stdin.buffer if str(path) == "-" else files.enter_context(path.open("rb"))
        with copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield copy


def _check_selectors(form: _Format, options: ReadOptions) -> None:
    given = {"--x": options.x, "--layer": options.layer, "--class": options.classes}
    for flag, value in given.items():
        if value and flag not in form.selectors:
            raise InputError(f"{flag} does not apply to {form.title}")


@contextmanager
def _readable(path: Path, kind: str, options: ReadOptions) -> Iterator[Path]:
    """The file, or a copy of it in the form that its reader's library needs."""
    suffixes = _FORMATS[kind].suffixes
    misnamed = bool(suffixes) and path.suffix.lower() not in suffixes
    # pyogrio takes "!" for a path into an archive.
    misnamed |= bool(suffixes) and "!" in str(path.absolute())
    text = _as_utf8(path, options.encoding) if kind in ("geojson", "wkt") else None
    if kind == "text" or not (misnamed or is_gzip(path) or text):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="orthohull-") as folder:
        copy = Path(folder, path.name.replace("!", "")).with_suffix(suffixes[0] if suffixes else "")
        with open_unzipped(path) as source, copy.open("wb") as target:
            target.write(text) if text else shutil.copyfileobj(source, target)
        if kind == "wkt" and path.with_suffix(".prj").is_file():
            shutil.copy(path.with_suffix(".prj"), copy.with_suffix(".prj"))
        yield copy


def _as_utf8(path: Path, given: str | None) -> bytes | None:
    """The file's text in UTF-8, or None if it is in UTF-8 already."""
    with open_unzipped(path) as file:
        data = file.read()
    encoding = encoding_to_convert(data[:4096], given)
    if encoding is not None:
        return data.decode(encoding).encode()
    return None if is_utf8(data) else decode(data).encode()
