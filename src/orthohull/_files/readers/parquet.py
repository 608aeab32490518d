"""Parquet and GeoParquet, a batch at a time."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet
from numpy.typing import NDArray

from orthohull._errors import InputError, require
from orthohull._files.chunks import (
    CHUNK_ROWS,
    Chunk,
    axes_notes,
    chunks_of_shapes,
    settle_crs,
    without_invalid,
)
from orthohull._files.options import ReadOptions
from orthohull._inputs.columns import table_axes
from orthohull._types import Floats


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    # Without a buffer size Arrow loads whole row groups, and a file may be one row group.
    with pyarrow.parquet.ParquetFile(path, pre_buffer=False, buffer_size=1 << 20) as file:
        geo = (file.metadata.metadata or {}).get(b"geo")
        if geo is not None and options.x is None:
            yield from _read_geometry(file, json.loads(geo), options)
        else:
            yield from _read_columns(file, options)


def _read_columns(file: Any, options: ReadOptions) -> Iterator[Chunk]:
    names = file.schema_arrow.names
    axes = table_axes(names, options.x, options.y, "name them with --x and --y")
    crs = settle_crs(options, lon_lat=axes.geographic)
    for batch, attributes, first_row, progress in _batches(file, [axes.x, axes.y], options):
        xy = np.column_stack([_floats(batch, names[axes.x]), _floats(batch, names[axes.y])])
        notes = axes_notes(axes, names)
        chunk = Chunk(xy, len(xy), attributes, crs, progress=progress, notes=notes)
        yield without_invalid(chunk, options, first_row)


def _read_geometry(file: Any, geo: dict[str, Any], options: ReadOptions) -> Iterator[Chunk]:
    name = geo["primary_column"]
    column = geo["columns"][name]
    # GeoParquet's default applies when the entry is absent. A null says that the CRS is unknown.
    crs = settle_crs(options, column.get("crs", "OGC:CRS84"))
    position = file.schema_arrow.names.index(name)
    for batch, attributes, first_row, progress in _batches(file, [position], options):
        whole = Chunk(np.empty((0, 2)), len(batch), attributes, crs, progress=progress)
        shapes = _shapes(batch[name], column["encoding"])
        yield from chunks_of_shapes(shapes, whole, options, first_row)


def _batches(
    file: Any, used: list[int], options: ReadOptions
) -> Iterator[tuple[Any, dict[str, Any], int, float]]:
    """Each batch with its attributes, the number of its first row, and the progress after it."""
    names = file.schema_arrow.names
    wanted = options.attributes(names, used)
    columns = sorted({names[position] for position in [*used, *wanted.values()]})
    done = 0
    for batch in file.iter_batches(CHUNK_ROWS, columns=columns):
        attributes = {name: batch[names[position]] for name, position in wanted.items()}
        yield batch, attributes, done, (done + len(batch)) / file.metadata.num_rows
        done += len(batch)


def _floats(batch: Any, name: str) -> Floats:
    column = batch[name]
    kind = column.type
    if not (pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)):
        raise InputError(f"the column {name!r} must hold numbers, not {kind}")
    if kind != pa.float64():
        column = column.cast(pa.float64(), safe=False)
    # DLPack, where it applies, spares the import of pandas that `to_numpy` makes.
    values = column.to_numpy(zero_copy_only=False) if column.null_count else np.from_dlpack(column)
    return np.asarray(values, dtype=np.float64)


def _shapes(column: Any, encoding: str) -> NDArray[Any]:
    if encoding.upper() == "WKB":
        import shapely

        return np.asarray(shapely.from_wkb(column.to_numpy(zero_copy_only=False), "ignore"))
    geopandas = require("geopandas", "geo", "GeoParquet in GeoArrow's encoding")
    field = pa.field(
        "shape", column.type, metadata={"ARROW:extension:name": f"geoarrow.{encoding}"}
    )
    table = pa.Table.from_arrays([column], schema=pa.schema([field]))
    return np.asarray(geopandas.GeoDataFrame.from_arrow(table).geometry)
