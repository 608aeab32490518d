"""Geometry of a local plane, redrawn in longitude and latitude."""

from collections.abc import Callable

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from orthohull._types import Floats, Ints, Shapes

# Straight lines of the plane bend in longitude and latitude. A piece of this many metres strays
# by about 2 cm at mid-latitudes.
_LONGEST_EDGE = 1000.0
_COLLECTIONS = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)


def wrap_onto_globe(
    flat: Shapes,
    unproject: Callable[[Floats, Ints], Floats],
    west: float,
    turn: float,
    keep_thin: bool,
) -> Shapes:
    """Unproject geometries to valid ones within `west` and `west + turn`.

    A hair-thin polygon can fall flat on the way. With `keep_thin` it stays, as a line.
    """
    shapes = flat.copy()
    for row in np.flatnonzero(shapely.length(flat) > _LONGEST_EDGE):
        shapes[row] = _in_short_pieces(flat[row])
    xy, owners = shapely.get_coordinates(shapes, return_index=True)
    shapes = shapely.set_coordinates(shapes, unproject(xy, owners))
    for row in np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)):
        shapes[row] = _collect(_mend(shapes[row]), flat[row], keep_thin)
    bounds = shapely.bounds(shapes)
    for row in np.flatnonzero((bounds[:, 0] < west) | (bounds[:, 2] > west + turn)):
        shapes[row] = _collect(_parted_at_seam(shapes[row], west, turn), flat[row], keep_thin)
    return shapes


def _in_short_pieces(shape: BaseGeometry) -> BaseGeometry:
    """Ring by ring: given a whole polygon, Shapely drops what is thin."""
    if isinstance(shape, shapely.Polygon):
        rings = shapely.segmentize(shapely.get_rings(shape), _LONGEST_EDGE)
        return shapely.Polygon(rings[0], list(rings[1:]))
    if hasattr(shape, "geoms"):
        return type(shape)([_in_short_pieces(part) for part in shape.geoms])  # type: ignore[call-arg]
    return shapely.segmentize(shape, _LONGEST_EDGE)


def _mend(shape: BaseGeometry) -> list[BaseGeometry]:
    """Valid pieces with every vertex, and with every edge that makes them one."""
    mended = shapely.make_valid(shape, method="linework")
    xy, rings = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(shape)), return_index=True
    )
    is_edge = (rings[:-1] == rings[1:]) & (xy[:-1] != xy[1:]).any(axis=1)
    edges = np.stack([xy[:-1], xy[1:]], axis=1)[is_edge]
    # Shapely can leave nothing but the corners of a spike that is a last place wide.
    parts = simple_parts([mended])
    corners = shapely.get_coordinates(parts[shapely.get_dimensions(parts) == 0])
    is_lost = np.isin(edges @ (1, 1j), corners @ (1, 1j)).any(axis=1)
    return [mended, *map(shapely.LineString, edges[is_lost])]


def simple_parts(shapes: list[BaseGeometry] | Shapes) -> Shapes:
    """The points, lines and polygons at any depth that are not empty."""
    parts = shapely.get_parts(shapes)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return parts[~shapely.is_empty(parts)]


def _parted_at_seam(shape: BaseGeometry, west: float, turn: float) -> list[BaseGeometry]:
    parts = shapely.get_parts(shape)
    pieces = []
    for shift in (-turn, 0.0, turn):
        window = shapely.box(west + shift, -turn, west + turn + shift, turn)
        inside = np.where(shapely.covers(window, parts), parts, shapely.intersection(parts, window))
        pieces += [translate(piece, -shift) for piece in inside[~shapely.is_empty(inside)]]
    return pieces


def _collect(pieces: list[BaseGeometry], like: BaseGeometry, keep_thin: bool) -> BaseGeometry:
    """One geometry of all the pieces, of the same kind as `like` where that can hold them."""
    parts, dimension = simple_parts(pieces), int(shapely.get_dimensions(like))
    is_alike = shapely.get_dimensions(parts) == dimension
    if like.geom_type == "GeometryCollection" or (keep_thin and not is_alike.all()):
        return shapely.GeometryCollection(list(parts))
    alike: list[BaseGeometry] = list(parts[is_alike])
    if len(alike) == 1 and not like.geom_type.startswith("Multi"):
        return alike[0]
    return _COLLECTIONS[dimension](list(parts[is_alike]))
