"""NumPy's .npy files: (n, 2) or (n, 3) numbers, records with named fields, or a boolean mask."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.chunks import CHUNK_ROWS, Chunk
from orthohull._files.declarations import settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.records import Records, chunks_of_records
from orthohull._inputs.arrays import from_array
from orthohull._inputs.columns import table_axes
from orthohull._inputs.crs import as_crs


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    array = _mapped(path)
    if array.dtype.kind == "b" and array.ndim == 2:
        options.attributes([])  # A mask has none, so this refuses any that was asked for.
        xy = from_array(array)
        note = "took each true pixel for a point; --each gives a row for each blob"
        yield Chunk(xy, len(xy), crs=as_crs(options.crs), notes=(note,) * options.needs_filling)
        return

    names, x, y = _columns(array, options)
    axes = table_axes(names, x, y, "name them with --x and --y")
    crs = settle_crs(options, lon_lat=axes.geographic)

    def parts() -> Iterator[Records]:
        for start in range(0, len(array), CHUNK_ROWS):
            # A fresh mapping each time, so that the pages already read leave memory.
            part = _mapped(path)[start : start + CHUNK_ROWS]
            columns = [part[name] for name in names] if array.dtype.names else list(part.T)
            yield Records(columns, (start + len(part)) / len(array))

    yield from chunks_of_records(parts(), names, axes, crs, options)


def _mapped(path: Path) -> NDArray[Any]:
    return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))


def _columns(
    array: NDArray[np.generic], options: ReadOptions
) -> tuple[list[str], str | None, str | None]:
    """The names of the columns, and of those that are x and y if the names do not tell."""
    if array.dtype.names and array.ndim == 1:
        return list(array.dtype.names), options.x, options.y
    if array.ndim != 2 or (options.x is None and array.shape[1] not in (2, 3)):
        raise InputError(
            f"the array must have shape (n, 2) or (n, 3), not {array.shape}; "
            "of more columns, pick two by number with --x and --y; if it is an image, give "
            "--threshold or --class"
        )
    return [str(i + 1) for i in range(array.shape[1])], options.x or "1", options.y or "2"
