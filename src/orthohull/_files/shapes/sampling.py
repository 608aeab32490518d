"""The one step from a file's geometries to its points."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from orthohull._files.chunks import CHUNK_ROWS, Chunk, key_faults, valid_rows
from orthohull._files.options import ReadOptions
from orthohull._inputs.crs import on_globe
from orthohull._inputs.edges import Edges, cut_at_seam, has_edges, notes_on_seam, sample_geometries
from orthohull._inputs.features import NO_SHAPE, SHAPES_AT_ONCE, Features
from orthohull._types import Floats, Ints, Shapes

if TYPE_CHECKING:
    import pyarrow as pa
    from pyproj import CRS

_HOLLOW_NOTE = (
    "lines and polygons are sampled along their edges only, so an outline may be a thin frame: "
    "it expects points that fill a shape"
)


@dataclass(frozen=True, eq=False)
class ShapeRows:
    """Consecutive rows of a file of geometry. The other fields are as in `Chunk`."""

    # A geometry for each row, which is empty if it is missing, and None if it is damaged.
    shapes: Shapes
    attributes: "dict[str, pa.Array]" = field(default_factory=dict)
    crs: "CRS | None" = None
    notes: tuple[str, ...] = ()
    course: Edges = Edges.UNSTATED
    first_row: int = 0
    progress: float = 1.0
    untyped: frozenset[str] = frozenset()
    # In a text file, the line on which each row starts.
    lines: Ints | None = None


def chunks_of_shapes(table: ShapeRows, options: ReadOptions) -> Iterator[Chunk]:
    shapes, crs = table.shapes, None if options.planar else table.crs
    notes = table.notes + notes_on_seam(shapes, crs, table.course)
    faults = key_faults(table.attributes, options)
    is_absent = shapely.get_num_coordinates(shapes) == 0
    faults["the geometry is damaged"] = shapely.is_missing(shapes)
    # With a result for each row, one without a geometry is no fault, but may be skipped.
    if options.skip_invalid or not (options.keeps_rows and options.keeps_shapes):
        faults["the geometry is missing or empty"] = is_absent
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    faults["a coordinate is NaN or infinite"] = (
        np.bincount(owners, ~np.isfinite(xy).all(axis=1), len(shapes)) > 0
    )
    places = table.first_row + np.arange(len(shapes)) if table.lines is None else table.lines
    valid = valid_rows(faults, options, places, are_lines=table.lines is not None)

    def chunk_of(start: int, n_rows: int, rows: Ints, xy: Floats) -> Chunk:
        return Chunk(
            xy,
            n_rows,
            {name: cells.take(start + rows) for name, cells in table.attributes.items()},
            table.crs,
            rows,
            table.progress,
            n_skipped=int(np.count_nonzero(~valid[start : start + n_rows])),
            notes=notes,
            untyped=table.untyped,
        )

    if options.with_shapes:
        whole = chunk_of(0, len(shapes), np.flatnonzero(valid), np.empty((0, 2)))
        yield replace(whole, shapes=cut_at_seam(shapes[valid], crs, table.course))
        return
    is_point = (shapely.get_type_id(shapes) == shapely.GeometryType.POINT) & ~is_absent
    keeps_shapes = options.keeps_shapes and (valid & ~is_point).any()
    if keeps_shapes and not options.asks_for_points:
        kept = np.flatnonzero(valid)
        courses = np.full(len(kept), table.course.value)
        features = Features(shapes[kept], {}, table.crs, options.planar, courses)
        whole = chunk_of(0, len(shapes), kept, _firsts(xy, owners, kept))
        yield replace(whole, features=features)
        return
    if options.needs_filling and has_edges(shapes):
        notes += (_HOLLOW_NOTE,)

    has_z = options.with_z and bool(shapely.has_z(shapes).any())
    spacing = np.inf if options.vertices_only else options.spacing
    step = SHAPES_AT_ONCE if len(xy) > len(shapes) else CHUNK_ROWS
    for start in range(0, len(shapes), step):
        part = valid[start : start + step]
        kept = np.flatnonzero(part)
        samples, owners = sample_geometries(shapes[start + kept], crs, spacing, has_z, table.course)
        if keeps_shapes and options.keeps_rows and len(kept):
            sets = np.full(len(kept), NO_SHAPE, object)
            if len(samples):
                shapely.multipoints(samples, indices=owners, out=sets)
            chunk = chunk_of(start, len(part), kept, _firsts(samples, owners, np.arange(len(kept))))
            yield replace(chunk, features=Features(sets, {}, table.crs, options.planar))
            continue
        chunk = chunk_of(start, len(part), kept[owners], np.ascontiguousarray(samples[:, :2]))
        yield replace(chunk, z=samples[:, 2] if has_z else None)


def _firsts(xy: Floats, owners: Ints, rows: Ints) -> Floats:
    """A point for each row: its first, or any if it has none."""
    return np.concatenate([xy[:, :2], np.zeros((1, 2))])[np.searchsorted(owners, rows)]


def could_be_degrees(shapes: Shapes) -> bool:
    xy = shapely.get_coordinates(shapes)
    return bool(on_globe(xy[np.isfinite(xy).all(axis=1)]).all())
