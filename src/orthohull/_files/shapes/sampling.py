"""The one step from a file's geometries to its points."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from orthohull._files.chunks import CHUNK_ROWS, Chunk, key_faults, valid_rows
from orthohull._files.options import ReadOptions
from orthohull._inputs.crs import on_globe
from orthohull._inputs.edges import (
    Edges,
    check_samples,
    count_samples,
    has_edges,
    notes_on_seam,
    parted_at_seam,
    sample_geometries,
)
from orthohull._inputs.features import NO_SHAPE, SHAPES_AT_ONCE, Features
from orthohull._types import Bools, Floats, Ints, Shapes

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
    """The valid rows: as they are if the options keep shapes, and else as points along them."""
    shapes, crs = table.shapes, None if options.planar else table.crs
    table = replace(table, notes=table.notes + notes_on_seam(shapes, crs, table.course))
    is_valid = _valid_rows(table, options)
    kept = np.flatnonzero(is_valid)
    is_point = (shapely.get_type_id(shapes) == shapely.GeometryType.POINT) & ~shapely.is_empty(
        shapes
    )
    keeps_shapes = options.keeps_shapes and not is_point[kept].all()
    if options.with_shapes:
        whole = _chunk_of(table, is_valid, slice(0, len(shapes)), kept, np.empty((0, 2)))
        yield replace(whole, shapes=parted_at_seam(shapes[kept], crs, table.course))
    elif keeps_shapes and not options.asks_for_points:
        courses = np.full(len(kept), table.course.value)
        firsts = _firsts(*shapely.get_coordinates(shapes, return_index=True), kept)
        whole = _chunk_of(table, is_valid, slice(0, len(shapes)), kept, firsts)
        yield replace(
            whole, features=Features(shapes[kept], {}, table.crs, options.planar, courses)
        )
    else:
        yield from _sampled(table, is_valid, keeps_shapes and options.keeps_rows, options)


def _valid_rows(table: ShapeRows, options: ReadOptions) -> Bools:
    shapes, faults = table.shapes, key_faults(table.attributes, options)
    faults["the geometry is damaged"] = shapely.is_missing(shapes)
    # With a result for each row, one without a geometry is no fault, but may be skipped.
    if options.skip_invalid or not (options.keeps_rows and options.keeps_shapes):
        faults["the geometry is missing or empty"] = shapely.get_num_coordinates(shapes) == 0
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    faults["a coordinate is NaN or infinite"] = (
        np.bincount(owners, ~np.isfinite(xy).all(axis=1), len(shapes)) > 0
    )
    places = table.first_row + np.arange(len(shapes)) if table.lines is None else table.lines
    return valid_rows(faults, options, places, are_lines=table.lines is not None)


def _sampled(
    table: ShapeRows, is_valid: Bools, stay_together: bool, options: ReadOptions
) -> Iterator[Chunk]:
    """If the points `stay_together`, those of each row are one geometry."""
    shapes, crs = table.shapes, None if options.planar else table.crs
    if options.needs_filling and has_edges(shapes):
        table = replace(table, notes=(*table.notes, _HOLLOW_NOTE))
    spacing, n_samples = np.inf if options.vertices_only else options.spacing, 0.0
    if not options.vertices_only:
        n_samples = count_samples(shapes[is_valid], crs, spacing, table.course)
        check_samples(n_samples)
    has_z = options.with_z and bool(shapely.has_z(shapes).any())
    step = SHAPES_AT_ONCE if shapely.get_num_coordinates(shapes).sum() > len(shapes) else CHUNK_ROWS
    for start in range(0, len(shapes), step):
        part = slice(start, min(start + step, len(shapes)))
        kept = np.flatnonzero(is_valid[part])
        samples, owners = sample_geometries(shapes[part][kept], crs, spacing, has_z, table.course)
        if stay_together and len(kept):
            sets = np.full(len(kept), NO_SHAPE, object)
            if len(samples):
                shapely.multipoints(samples, indices=owners, out=sets)
            firsts = _firsts(samples, owners, np.arange(len(kept)))
            chunk = _chunk_of(table, is_valid, part, kept, firsts)
            chunk = replace(chunk, features=Features(sets, {}, table.crs, options.planar))
        else:
            xy = np.ascontiguousarray(samples[:, :2])
            chunk = _chunk_of(table, is_valid, part, kept[owners], xy)
            chunk = replace(chunk, z=samples[:, 2] if has_z else None)
        yield replace(chunk, n_samples=0 if start else n_samples)


def _chunk_of(table: ShapeRows, is_valid: Bools, part: slice, rows: Ints, xy: Floats) -> Chunk:
    """`rows` has each point's row, counting from the start of the `part`."""
    return Chunk(
        xy,
        part.stop - part.start,
        {name: cells.take(part.start + rows) for name, cells in table.attributes.items()},
        table.crs,
        rows,
        table.progress,
        n_skipped=int(np.count_nonzero(~is_valid[part])),
        notes=table.notes,
        untyped=table.untyped,
    )


def _firsts(xy: Floats, owners: Ints, rows: Ints) -> Floats:
    """A point for each row: its first, or any if it has none."""
    return np.concatenate([xy[:, :2], np.zeros((1, 2))])[np.searchsorted(owners, rows)]


def could_be_degrees(shapes: Shapes) -> bool:
    xy = shapely.get_coordinates(shapes)
    return bool(on_globe(xy[np.isfinite(xy).all(axis=1)]).all())
