"""Trace the blobs of an image a window at a time. Corners are whole (row, column) pairs."""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._errors import require
from orthohull._files.rasters.raster import Pixels, Window
from orthohull._types import Bools, Floats, Ints, Shapes

# GDAL traces these as they are.
_TRACEABLE = (np.uint8, np.uint16, np.int16, np.int32)


class Blobs(NamedTuple):
    """Pixels of one value that share sides form a blob, which is one valid polygon."""

    shapes: Shapes
    values: Ints

    def take(self, positions: Ints | Bools) -> "Blobs":
        return Blobs(self.shapes[positions], self.values[positions])


def trace_blobs(pieces: Iterable[tuple[Window, Pixels, Bools]], height: int, width: int) -> Blobs:
    """In the order of their first pixels, and the same however the image is split into windows."""
    whole, split = [Blobs(np.empty(0, object), np.empty(0, np.int64))], []
    for (rows, columns), values, is_picked in pieces:
        if is_picked.any():
            found = _trace(values, is_picked, rows.start, columns.start)
            bounds = shapely.bounds(found.shapes)
            is_at_side = bounds == (rows.start, columns.start, rows.stop, columns.stop)
            is_split = (is_at_side & (bounds != (0, 0, height, width))).any(axis=1)
            whole.append(found.take(~is_split))
            split.append(found.take(is_split))
    blobs = _joined([*whole, *map(_merged, _by_value(_joined([whole[0], *split])))])
    # With rows first, a normal polygon starts at its first pixel.
    blobs = blobs._replace(shapes=np.asarray(shapely.normalize(blobs.shapes)))
    sizes = shapely.get_num_coordinates(blobs.shapes)
    firsts = shapely.get_coordinates(blobs.shapes)[np.cumsum(sizes) - sizes]
    return blobs.take(np.lexsort(firsts.T[::-1]))


def by_label(blobs: Blobs) -> Blobs:
    """A shape for each value, in their order: a MultiPolygon where it has several blobs."""
    blobs = blobs.take(np.argsort(blobs.values, kind="stable"))
    values, labels, sizes = np.unique(blobs.values, return_inverse=True, return_counts=True)
    several = shapely.multipolygons(blobs.shapes, indices=labels)
    return Blobs(
        np.where(sizes > 1, np.asarray(several), blobs.shapes[np.cumsum(sizes) - 1]), values
    )


def united(polygons: Shapes) -> shapely.Geometry:
    """Without the vertices that their joins leave on straight edges.

    A union's time grows faster than its holes, so those near no other polygon sit it out.
    """
    rings, owners = shapely.get_rings(polygons, return_index=True)
    near, others = shapely.STRtree(polygons).query(rings)
    takes_part = np.diff(owners, prepend=-1) != 0
    takes_part[near[owners[near] != others]] = True
    filled = np.asarray(shapely.polygons(rings[takes_part], indices=owners[takes_part]))
    whole = shapely.normalize(shapely.disjoint_subset_union_all(filled)).simplify(0)
    if takes_part.all():
        return whole

    parts, homes = shapely.get_parts(whole), np.empty(len(polygons), np.int64)
    found, inside = shapely.STRtree(shapely.point_on_surface(filled)).query(parts, "intersects")
    homes[inside] = found
    kept, keepers = shapely.get_rings(parts, return_index=True)
    keepers = np.concatenate([keepers, homes[owners[~takes_part]]])
    order = np.argsort(keepers, kind="stable")
    rings = np.concatenate([kept, rings[~takes_part]])[order]
    parts = np.asarray(shapely.polygons(rings, indices=keepers[order]))
    return shapely.normalize(parts[0] if len(parts) == 1 else shapely.MultiPolygon([*parts]))


def _trace(values: Pixels, is_picked: Bools, top: int, left: int) -> Blobs:
    features = require("rasterio.features", "geo", "Reading a raster")
    table = None
    if values.dtype not in _TRACEABLE:
        table, numbers = np.unique(values[is_picked], return_inverse=True)
        values = np.zeros(values.shape, np.int32)
        values[is_picked] = numbers
    # An array for each blob takes a tenth of the memory of GDAL's tuples.
    corners, n_rings, found = [], [], []
    sizes: list[int] = []
    for polygon, value in features.shapes(np.ascontiguousarray(values), is_picked):
        rings = polygon["coordinates"]
        corners.append(np.fromiter(chain.from_iterable(chain.from_iterable(rings)), np.float64))
        sizes += map(len, rings)
        n_rings.append(len(rings))
        found.append(int(value))
    xy = np.concatenate(corners).reshape(-1, 2)[:, ::-1] + (top, left)
    ring_of = np.repeat(np.arange(len(sizes)), sizes)
    blob_of = np.repeat(np.arange(len(found)), n_rings)
    loops = np.asarray(shapely.linearrings(xy, indices=ring_of))
    shapes = np.asarray(shapely.polygons(loops, indices=blob_of))
    # Some releases of GDAL let a ring touch itself where two pixels meet at a corner.
    invalid = np.unique(blob_of[_touching_themselves(xy, ring_of)])
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")
    return Blobs(shapes, (np.array(found) if table is None else table[found]).astype(np.int64))


def _touching_themselves(xy: Floats, ring_of: Ints) -> Ints:
    """The rings that have a corner twice. `is_valid` takes far longer on a blob of many holes."""
    corners = np.column_stack([xy, ring_of])[np.diff(ring_of, append=-1) == 0]
    corners = corners[np.lexsort(corners.T)]
    return np.asarray(corners[1:][(corners[1:] == corners[:-1]).all(axis=1), 2], np.int64)


def _joined(parts: list[Blobs]) -> Blobs:
    return Blobs(*map(np.concatenate, zip(*parts, strict=True)))


def _by_value(blobs: Blobs) -> list[Blobs]:
    order = np.argsort(blobs.values, kind="stable")
    return [*map(blobs.take, np.split(order, np.flatnonzero(np.diff(blobs.values[order])) + 1))]


def _merged(pieces: Blobs) -> Blobs:
    if len(pieces.shapes) < 2:
        return pieces
    shapes = shapely.get_parts(united(pieces.shapes))
    return Blobs(shapes, np.full(len(shapes), pieces.values[0]))
