"""Geometry of a local plane, redrawn in longitude and latitude."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from orthohull._types import Floats, Ints, Shapes

# Straight lines of the plane bend in longitude and latitude. A piece of this many metres strays
# by about 2 cm at mid-latitudes.
_LONGEST_EDGE = 1000.0


def wrap_onto_globe(
    flat: Shapes, unproject: Callable[[Floats, Ints], Floats], west: float, turn: float
) -> Shapes:
    """Unproject geometries to valid ones within `west` and `west + turn`."""
    shapes = flat.copy()
    long = shapely.length(flat) > _LONGEST_EDGE
    shapes[long] = shapely.segmentize(flat[long], _LONGEST_EDGE)
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    shapes = shapely.set_coordinates(shapes, unproject(xy, owners))

    # Rounding can make the sides of a hair-thin part cross.
    for row in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
        mended = shapely.make_valid(shapes[row], method="structure")
        shapes[row] = _collect([mended], like=flat[row])
    # Segmentizing turns a collection of one part into that part.
    for row in np.flatnonzero(shapely.get_type_id(shapes) != shapely.get_type_id(flat)):
        shapes[row] = _collect([shapes[row]], like=flat[row])
    bounds = shapely.bounds(shapes)
    for row in np.flatnonzero((bounds[:, 0] < west) | (bounds[:, 2] > west + turn)):
        shapes[row] = _collect(_cut_at_seam(shapes[row], west, turn), like=flat[row])
    return shapes


def _cut_at_seam(shape: Any, west: float, turn: float) -> list[Any]:
    parts = shapely.get_parts(shape)
    pieces = []
    for shift in (-turn, 0.0, turn):
        window = shapely.box(west + shift, -turn, west + turn + shift, turn)
        inside = shapely.intersection(parts, window)
        pieces += [translate(piece, -shift) for piece in inside[~shapely.is_empty(inside)]]
    return pieces


def _collect(pieces: list[Any], like: Any) -> Any:
    """One geometry of all the pieces, of the same kind as `like` where that can hold them."""
    parts = shapely.get_parts(shapely.get_parts(pieces))
    if like.geom_type == "GeometryCollection":
        return shapely.GeometryCollection(list(parts))
    dimension = int(shapely.get_dimensions(like))
    parts = parts[shapely.get_dimensions(parts) == dimension]
    if len(parts) == 1 and not like.geom_type.startswith("Multi"):
        return parts[0]
    return (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimension](
        list(parts)
    )
