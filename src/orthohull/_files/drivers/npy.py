"""NumPy's .npy files: (n, 2) or (n, 3) numbers, records with named fields, or a boolean mask."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._files.chunks import CHUNK_ROWS, Chunk, axes_notes, without_invalid
from orthohull._files.declarations import settle_crs
from orthohull._files.options import ReadOptions
from orthohull._inputs.arrays import as_floats, from_array
from orthohull._inputs.columns import table_axes
from orthohull._inputs.crs import as_crs

if TYPE_CHECKING:
    import pyarrow as pa


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    array = _mapped(path)
    if array.dtype.kind == "b" and array.ndim == 2:
        options.attributes([])  # A mask has none, so this refuses any that was asked for.
        xy = from_array(array)
        yield Chunk(xy, len(xy), crs=as_crs(options.crs))
        return

    names, x, y = _columns(array, options)
    axes = table_axes(names, x, y, "name them with --x and --y")
    crs, notes = settle_crs(options, lon_lat=axes.geographic)
    wanted = options.attributes(names, (axes.x, axes.y))
    for start in range(0, len(array), CHUNK_ROWS):
        # A fresh mapping each time, so that the pages already read leave memory.
        part = _mapped(path)[start : start + CHUNK_ROWS]
        columns = [part[name] for name in names] if array.dtype.names else part.T
        xy = np.column_stack([as_floats(columns[i], "points") for i in (axes.x, axes.y)])
        attributes = {name: _arrow(columns[position]) for name, position in wanted.items()}
        progress = (start + len(xy)) / len(array)
        chunk = Chunk(
            xy, len(xy), attributes, crs, progress=progress, notes=notes + axes_notes(axes, names)
        )
        yield without_invalid(chunk, options, start)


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
            "of more columns, pick two by number with --x and --y; if it is an image, save "
            "it as a GeoTIFF or PNG, or give the array to read_raster"
        )
    return [str(i + 1) for i in range(array.shape[1])], options.x or "1", options.y or "2"


def _arrow(column: NDArray[np.generic]) -> "pa.Array":
    import pyarrow as pa

    native = column.astype(column.dtype.newbyteorder("="))
    return pa.array(native if native.ndim == 1 else native.tolist())
