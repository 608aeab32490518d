"""Parquet and GeoParquet, a chunk at a time."""

import json
import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow.parquet import ParquetFile, write_table

from orthohull._errors import InputError
from orthohull._files.chunks import CHUNK_ROWS, Chunk, axes_notes, without_invalid
from orthohull._files.declarations import settle_crs
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.geoparquet import (
    GeometryColumn,
    box_columns,
    choose_geometry,
    crs_of_column,
    geometry_columns,
    rival_with_shapes,
)
from orthohull._files.tables import Layer, flat_cells
from orthohull._files.text.wkt import note_on_shapes
from orthohull._inputs.columns import table_axes
from orthohull._types import Floats

_REMEDY = "name them with --x and --y"


class _Source(NamedTuple):
    file: ParquetFile
    # The columns that a partitioned data set keeps in the names of its folders.
    partition: dict[str, str | None]

    @property
    def names(self) -> list[str]:
        return [*self.file.schema_arrow.names, *self.partition]


class _Rows(NamedTuple):
    # The columns that hold the points.
    columns: list[pa.Array]
    attributes: dict[str, pa.Array]
    untyped: frozenset[str]
    first_row: int
    progress: float


def read(path: Path, options: ReadOptions) -> Iterator[Chunk]:
    # Without a buffer size Arrow loads whole row groups, and a file may be one row group.
    with (
        pa.OSFile(os.fsencode(path.absolute())) as opened,  # As text, a name must be UTF-8.
        ParquetFile(opened, pre_buffer=False, buffer_size=1 << 20) as file,
    ):
        source = _Source(file, _partition(path, file.schema_arrow.names))
        columns = geometry_columns(file) if options.x is None else []
        geometry = choose_geometry(columns, file, options)
        rival = rival_with_shapes(file, columns, geometry) if options.geometry is None else None
        notes: tuple[str, ...] = ()
        if rival is not None and options.prefers_geometry:
            geometry, notes = rival, (f"took {rival.name!r} as the geometry",)
        elif rival is not None:
            notes = (note_on_shapes(rival.name, repr(geometry.name) if geometry else "x and y"),)
        if geometry is None:
            yield from _read_columns(source, notes, options)
        else:
            yield from _read_geometry(source, geometry, notes, options)


def _partition(path: Path, stored: list[str]) -> dict[str, str | None]:
    """The values in folders such as lot=7, as text, since Arrow would take 007 for 7."""
    folders = list(takewhile(lambda name: "=" in name, reversed(path.absolute().parent.parts)))
    if not folders:
        return {}
    import pyarrow.dataset as ds

    names = dict.fromkeys(unquote(name.partition("=")[0]) for name in reversed(folders))
    schema = pa.schema([(name, pa.string()) for name in names if name not in stored])
    expression = ds.HivePartitioning(schema).parse("/".join(["", *reversed(folders), ""]))
    values = ds.get_partition_keys(expression)
    return {name: values.get(name) for name in schema.names}


def _read_columns(source: _Source, notes: tuple[str, ...], options: ReadOptions) -> Iterator[Chunk]:
    names, stored = source.names, source.file.schema_arrow.names
    axes = table_axes(names if options.x else stored, options.x, options.y, _REMEDY)
    crs, crs_notes = settle_crs(options, lon_lat=axes.geographic)
    notes += crs_notes + axes_notes(axes, names)
    for part in _rows_in_chunks(source, [axes.x, axes.y], 2, options):
        xy = np.column_stack([*map(_floats, part.columns, (names[axes.x], names[axes.y]))])
        chunk = Chunk(
            xy,
            len(xy),
            part.attributes,
            crs,
            progress=part.progress,
            notes=notes,
            untyped=part.untyped,
        )
        yield without_invalid(chunk, options, part.first_row)


def _read_geometry(
    source: _Source, column: GeometryColumn, notes: tuple[str, ...], options: ReadOptions
) -> Iterator[Chunk]:
    from orthohull._files.shapes.geoarrow import from_arrow
    from orthohull._files.shapes.sampling import ShapeRows, chunks_of_shapes, could_be_degrees
    from orthohull._inputs.edges import Edges

    # The other values name ways to compute a geodesic.
    course = {None: Edges.UNSTATED, "planar": Edges.STRAIGHT, "spherical": Edges.SPHERICAL}.get(
        column.edges, Edges.GEODESIC
    )
    settled = None
    # A box that goes with the geometry would not fit the result.
    used = [source.names.index(name) for name in (column.name, *box_columns(source.file, column))]
    for part in _rows_in_chunks(source, used, 1, options):
        (cells,) = part.columns
        shapes, srid = from_arrow(cells, column.encoding)
        settled = settled or crs_of_column(column, srid, could_be_degrees(shapes), options)
        rows = ShapeRows(
            shapes,
            part.attributes,
            settled.crs,
            notes + settled.notes,
            course,
            part.first_row,
            part.progress,
            part.untyped,
        )
        yield from chunks_of_shapes(rows, options)


def _rows_in_chunks(
    source: _Source, used: list[int], n_read: int, options: ReadOptions
) -> Iterator[_Rows]:
    """The `used` columns are no attributes, and the first `n_read` of them hold the points."""
    file, names = source.file, source.names
    wanted = {name: names[i] for name, i in options.attributes(names, used).items()}
    needed = {*(names[position] for position in used[:n_read]), *wanted.values()}
    untyped = frozenset(name for name in wanted if wanted[name] in source.partition)
    done = 0
    for part in file.iter_batches(CHUNK_ROWS, columns=sorted(needed - set(source.partition))):
        for name in needed & set(source.partition):
            value = pa.scalar(source.partition[name], pa.string())
            part = part.append_column(name, pa.repeat(value, len(part)))
        attributes = {}
        if wanted:
            from orthohull._files.attributes import mended

            attributes = {name: mended(part[column]) for name, column in wanted.items()}
        progress = (done + len(part)) / file.metadata.num_rows
        yield _Rows([part[names[i]] for i in used[:n_read]], attributes, untyped, done, progress)
        done += len(part)


def _floats(column: pa.Array, name: str) -> Floats:
    kind = column.type
    if not (pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)):
        raise InputError(f"the column {name!r} must hold numbers, not {kind}")
    if kind != pa.float64():
        column = column.cast(pa.float64(), safe=False)
    # DLPack, where it applies, spares the import of pandas that `to_numpy` makes.
    values = column.to_numpy(zero_copy_only=False) if column.null_count else np.from_dlpack(column)
    return np.asarray(values, dtype=np.float64)


def write(path: Path, layer: Layer, is_part: bool = False) -> None:
    """Readers take what one part of a folder says for all, so a part names no kinds of geometry."""
    import shapely

    column = {
        "encoding": "WKB",
        "geometry_types": [] if is_part else layer.kinds,
        "crs": None if layer.crs is None else layer.crs.to_json_dict(),
    }
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": column}}
    arrays = {name: _storable(values) for name, values in layer.columns.items()}
    arrays["geometry"] = pa.array(shapely.to_wkb(layer.geometry), pa.binary())
    with path.open("wb") as file:
        write_table(pa.table(arrays, metadata={"geo": json.dumps(geo)}), file)


def _storable(column: NDArray[np.generic]) -> pa.Array:
    """What Parquet has no type for, such as a record without fields, becomes text."""
    from orthohull._results.columns import as_arrow

    array = as_arrow(column)
    try:
        write_table(pa.table({"none": array[:0]}), pa.BufferOutputStream())
    except pa.ArrowNotImplementedError:
        return pa.array(flat_cells(column), pa.string())
    return array
