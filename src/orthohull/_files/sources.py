"""One file, of any format, as chunks of points."""

import shutil
import sys
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from errno import EDQUOT, EFBIG, ENOENT, ENOSPC
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orthohull._errors import InputError, MissingExtraError, is_failure, reason_for
from orthohull._files.chunks import Chunk
from orthohull._files.detecting import detect_format, format_if_readable, is_raster
from orthohull._files.forks import without_forks
from orthohull._files.formats import Format
from orthohull._files.in_memory import InMemory, Source
from orthohull._files.opening import is_gzip, plain_file, temporary_folder
from orthohull._files.options import ReadOptions

if TYPE_CHECKING:
    from orthohull._files.rasters.raster import Raster

# The flags that only some formats take, with their keywords.
_SELECTORS = {
    "--x": ("x", "y"),
    "--geometry": ("geometry",),
    "--layer": ("layer",),
    "--class": ("classes",),
    "--threshold": ("threshold",),
}


def read_chunks(
    path: Source | str, options: ReadOptions, name: str | None = None
) -> Iterator[Chunk]:
    """Yield a file's points, as the file has them. Any failure is an InputError that names it.

    Text, Parquet, .npy and LAS take memory for a few chunks only. The arguments can be pickled, so
    a worker can be told to make this call.
    """
    source = Path(path) if isinstance(path, str) else path
    with closing(_chunks(source, options, name or str(path))) as read:
        chunks = read if options.pick is None else options.pick(read)
        while True:
            with without_forks():
                chunk = next(chunks, None)
            if chunk is None:
                return
            yield chunk


def with_pixels_judged(
    paths: Sequence[Source], names: Sequence[str], options: ReadOptions
) -> ReadOptions:
    """The options for a job. If it starts with a raster, they say what its pixels mean."""
    if options.meaning is not None or not is_raster(paths[0], options):
        return options
    from orthohull._files.rasters.judging import judge

    @contextmanager
    def opened(path: Source, name: str) -> Iterator["Raster"]:
        with (
            without_forks(),
            _as_its_format(path, options, name) as (form, readable),
            form.driver.open_raster(readable, options) as raster,
        ):
            yield raster

    files = zip(paths, names, strict=True)
    openers = [partial(opened, path, name) for path, name in files if is_raster(path, options)]
    return replace(options, meaning=judge(openers, options))


def _chunks(path: Source, options: ReadOptions, name: str) -> Generator[Chunk, None, None]:
    with _as_its_format(path, options, name) as (form, readable):
        if form.is_raster:
            from orthohull._files.rasters.chunking import chunks_of_raster

            opener = partial(form.driver.open_raster, readable, options)
            yield from chunks_of_raster(opener, name, options)
        else:
            yield from form.driver.read(readable, options)


@contextmanager
def _as_its_format(path: Source, options: ReadOptions, name: str) -> Iterator[tuple[Format, Any]]:
    """The format, and a path or an object for its driver. Whatever fails is blamed on the file."""
    title = "a file of points"
    try:
        form = detect_format(path, options)
        title = form.title
        _check_selectors(form, options)
        if isinstance(path, InMemory):
            yield form, path.value
            return
        needs_copy = is_gzip(path) and not hasattr(form.driver, "READS_GZIP")
        with plain_file(path) if needs_copy else nullcontext(path) as readable:
            yield form, readable
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except (MissingExtraError, MemoryError):
        raise
    except ImportError as error:
        message = f"Reading {title} uses a library that fails to import: {error}"
        raise MissingExtraError(message) from error
    except BaseException as error:
        if not is_failure(error):
            raise
        if isinstance(error, OSError) and error.errno in (ENOSPC, EFBIG, EDQUOT):
            raise InputError(f"{name}: no room for a temporary copy: {error.strerror}") from error
        # The want of a temporary folder names no file.
        if isinstance(error, OSError) and error.errno and (error.filename or error.errno == ENOENT):
            raise InputError(f"{name}: {reason_for(error)}") from error
        # Each library has its own errors for a damaged file, and lets others' through as well.
        cause = error.__cause__ if "previous exception" in str(error) else error  # rasterio's way
        detail = " ".join(str(cause).split())[:160] or type(error).__name__
        # A worker could not send a panic back as the cause.
        raise InputError(
            f"{name}: cannot be read as {title}; it may be truncated or damaged ({detail})"
        ) from (error if isinstance(error, Exception) else None)


def is_stream(path: Path) -> bool:
    """Whether this is standard input (``-``) or a pipe, which can be read only once."""
    return str(path) == "-" or path.is_fifo() or path.is_char_device()


@contextmanager
def copy_of_stream(path: Path) -> Iterator[Path]:
    with temporary_folder() as folder, ExitStack() as files:
        copy = folder / "input"
        source = sys.stdin.buffer if str(path) == "-" else files.enter_context(path.open("rb"))
        with copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield copy


def selectors_of(path: Source, options: ReadOptions) -> set[str]:
    """The keywords that choose among the file's data. A stream cannot be asked, and takes all."""
    form = None if isinstance(path, Path) and is_stream(path) else format_if_readable(path, options)
    flags = _SELECTORS if form is None else form.selectors.split()
    return {keyword for flag in flags for keyword in _SELECTORS[flag]}


def _check_selectors(form: Format, options: ReadOptions) -> None:
    for flag, (keyword, *_) in _SELECTORS.items():
        if getattr(options, keyword) not in (None, "", ()) and flag not in form.selectors.split():
            raise InputError(f"{flag} does not apply to {form.title}")
