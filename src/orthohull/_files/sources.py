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
from orthohull._files.readers.shapefile import copy_without_prj
from orthohull._staging import prj_beside


class _Format(NamedTuple):
    title: str
    reader: str
    # The options that choose among the data. Ignoring one in silence would change the answer.
    selectors: tuple[str, ...] = ()
    # GDAL goes by the extension, so a file with another is read from a copy.
    suffix: str = ""


_FORMATS = {
    "text": _Format("delimited text", "delimited", ("--x",)),
    "wkt": _Format("CSV with WKT", "wkt_table"),
    "xlsx": _Format("xlsx", "workbook", ("--x", "--layer")),
    "parquet": _Format("Parquet", "parquet", ("--x",)),
    "npy": _Format(".npy", "npy", ("--x",)),
    "las": _Format("LAS or LAZ", "lidar", ("--class",)),
    "raster": _Format("GeoTIFF or PNG", "raster", ("--class", "--threshold", "--layer")),
    "geojson": _Format("GeoJSON", "geojson", ("--layer",)),
    "gpkg": _Format("GeoPackage", "vector", ("--layer",), ".gpkg"),
    "fgb": _Format("FlatGeobuf", "vector", ("--layer",), ".fgb"),
    "shp": _Format("a Shapefile", "vector", ("--layer",), ".shp"),
    "zip": _Format("a zipped Shapefile", "vector", ("--layer",), ".zip"),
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
        with _readable(path, kind) as readable:
            yield from reader.read(readable, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (MissingExtraError, MemoryError):
        raise
    except BaseException as error:
        # A panic in a library written in Rust is no Exception, and a worker cannot send it back.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if isinstance(error, OSError) and error.errno and error.filename:
            raise InputError(f"{name}: {error.strerror}") from error
        # Each library has its own errors for a damaged file, and lets others' through as well.
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(
            f"{name}: cannot be read as {title}; it may be cut short or damaged ({detail})"
        ) from (error if isinstance(error, Exception) else None)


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
    given = {
        "--x": bool(options.x),
        "--layer": bool(options.layer),
        "--class": bool(options.classes),
        "--threshold": options.threshold is not None,
    }
    for flag, is_given in given.items():
        if is_given and flag not in form.selectors:
            raise InputError(f"{flag} does not apply to {form.title}")


@contextmanager
def _readable(path: Path, kind: str) -> Iterator[Path]:
    """The file, or a copy of it in the form that its reader's library needs."""
    suffix = _FORMATS[kind].suffix
    # pyogrio takes "!" for a path into an archive.
    misnamed = suffix and (path.suffix.lower() != suffix or "!" in str(path.absolute()))
    if kind in ("text", "wkt", "geojson") or not (misnamed or is_gzip(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="orthohull-") as folder:
        copy = Path(folder, path.name.replace("!", "") or "layer").with_suffix(suffix or ".data")
        if kind == "shp":
            copy_without_prj(path, copy)
        with open_unzipped(path) as source, copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        if (prj := prj_beside(path)) is not None:
            shutil.copyfile(prj, copy.with_suffix(".prj"))
        # The latest edits of a GeoPackage that is open.
        if (log := path.with_name(f"{path.name}-wal")).is_file():
            shutil.copyfile(log, copy.with_name(f"{copy.name}-wal"))
        yield copy
