"""Arrow's columns, of a table in memory or of a Parquet file, a chunk at a time."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa

from orthohull._errors import InputError
from orthohull._files.arrow_source import ArrowSource
from orthohull._files.chunks import CHUNK_ROWS, Chunk, axes_notes, without_invalid
from orthohull._files.declarations import settle_known_crs
from orthohull._files.options import ReadOptions
from orthohull._files.shapes.geoparquet import (
    GeometryColumn,
    box_columns,
    choose_geometry,
    crs_of_column,
    geometry_columns,
    rival_with_shapes,
)
from orthohull._files.text.wkt import note_on_shapes
from orthohull._inputs.columns import table_axes
from orthohull._types import Floats

if TYPE_CHECKING:
    from orthohull._files.shapes.sampling import ShapeRows

_REMEDY = "name them with --x and --y"


class _Rows(NamedTuple):
    # The columns that hold the points.
    columns: list[pa.Array]
    attributes: dict[str, pa.Array]
    untyped: frozenset[str]
    first_row: int
    progress: float


def read(source: ArrowSource, options: ReadOptions) -> Iterator[Chunk]:
    geometry, notes = find_geometry(source, options)
    if geometry is None:
        yield from _read_columns(source, notes, options)
        return
    from orthohull._files.shapes.sampling import chunks_of_shapes

    for rows in shape_rows(source, geometry, notes, options):
        yield from chunks_of_shapes(rows, options)


def find_geometry(
    source: ArrowSource, options: ReadOptions
) -> tuple[GeometryColumn | None, tuple[str, ...]]:
    """The column to read, or None for x and y, and notes on that choice."""
    columns = geometry_columns(source) if options.x is None else []
    geometry = choose_geometry(columns, source, options)
    rival = rival_with_shapes(source, columns, geometry) if options.geometry is None else None
    if rival is None:
        return geometry, ()
    if options.prefers_geometry:
        return rival, (f"took {rival.name!r} as the geometry",)
    return geometry, (note_on_shapes(rival.name, repr(geometry.name) if geometry else "x and y"),)


def _read_columns(
    source: ArrowSource, notes: tuple[str, ...], options: ReadOptions
) -> Iterator[Chunk]:
    names, stored = source.names, source.schema.names
    axes = table_axes(names if options.x else stored, options.x, options.y, _REMEDY)
    crs, crs_notes = settle_known_crs(options, source.crs, axes.geographic)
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


def shape_rows(
    source: ArrowSource, column: GeometryColumn, notes: tuple[str, ...], options: ReadOptions
) -> "Iterator[ShapeRows]":
    from orthohull._files.shapes.geoarrow import from_arrow
    from orthohull._files.shapes.sampling import ShapeRows, could_be_degrees
    from orthohull._inputs.edges import Edges

    # The other values name ways to compute a geodesic.
    course = {None: Edges.UNSTATED, "planar": Edges.STRAIGHT, "spherical": Edges.SPHERICAL}.get(
        column.edges, Edges.GEODESIC
    )
    settled = None
    # A box that goes with the geometry would not fit the result.
    used = [source.names.index(name) for name in (column.name, *box_columns(source, column))]
    for part in _rows_in_chunks(source, used, 1, options):
        (cells,) = part.columns
        shapes, srid = from_arrow(cells, column.encoding)
        settled = settled or crs_of_column(column, srid, could_be_degrees(shapes), options)
        yield ShapeRows(
            shapes,
            part.attributes,
            settled.crs,
            notes + settled.notes,
            course,
            part.first_row,
            part.progress,
            part.untyped,
        )


def _rows_in_chunks(
    source: ArrowSource, used: list[int], n_read: int, options: ReadOptions
) -> Iterator[_Rows]:
    """The `used` columns are no attributes, and the first `n_read` of them hold the points."""
    names = source.names
    wanted = {name: names[i] for name, i in options.attributes(names, used).items()}
    needed = {*(names[position] for position in used[:n_read]), *wanted.values()}
    untyped = frozenset(name for name in wanted if wanted[name] in source.partition)
    done = 0
    for part in source.batches(CHUNK_ROWS, sorted(needed - set(source.partition))):
        for name in needed & set(source.partition):
            value = pa.scalar(source.partition[name], pa.string())
            part = part.append_column(name, pa.repeat(value, len(part)))
        attributes = {}
        if wanted:
            from orthohull._files.attributes import mended

            attributes = {name: mended(part[column]) for name, column in wanted.items()}
        progress = (done + len(part)) / max(source.n_rows, 1)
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
