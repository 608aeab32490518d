"""From the border of a region, as segments, to Shapely's geometry."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._arcs.kernels.winding import winding_numbers
from orthohull._types import Floats, Ints, Shapes


def thinned(segments: Floats, tolerance: float) -> Floats:
    """Loops of (m, 2, 2) segments, with runs of very short ones joined. None moves by `tolerance`.

    A loop that is shorter than that may vanish.
    """
    lengths = np.hypot(*(segments[:, 1] - segments[:, 0]).T)
    is_short, laps = lengths < tolerance / 2, np.cumsum(lengths) // (tolerance / 2)
    goes_on = (segments[:-1, 1] == segments[1:, 0]).all(axis=1)
    is_joined = goes_on & is_short[:-1] & is_short[1:] & (laps[:-1] == laps[1:])
    starts, ends = np.append(True, ~is_joined), np.append(~is_joined, True)
    return np.stack([segments[starts, 0], segments[ends, 1]], axis=1) if len(segments) else segments


def wound_polygons(segments: Floats) -> Shapes:
    """The polygons around which loops of (m, 2, 2) segments wind counterclockwise."""
    segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
    if len(segments):  # There and back encloses nothing.
        sizes = np.diff(_loop_ends(segments), prepend=-1)
        segments = segments[np.repeat(sizes > 2, sizes)]
    if len(segments) == 0:
        return np.empty(0, object)
    ends = _loop_ends(segments)
    xy = np.insert(segments[:, 0], ends + 1, segments[ends, 1], axis=0)
    sizes = np.diff(ends, prepend=-1) + 1
    numbers = np.repeat(np.arange(len(ends)), sizes)
    rings = np.asarray(shapely.linearrings(xy, indices=numbers))
    polygons = np.asarray(shapely.polygons(rings))
    # Unless rounding has tangled them, the loops are the polygons.
    if shapely.is_ccw(rings).all() and shapely.MultiPolygon(list(polygons)).is_valid:
        return polygons
    loops = shapely.linestrings(xy, indices=numbers)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.unary_union(loops))))
    places = _well_inside(faces)
    order = np.argsort(places[:, 0])
    wound = faces[order][winding_numbers(segments, *places[order].T.copy()) > 0]
    if len(wound) > 1 and not shapely.MultiPolygon(list(wound)).is_valid:
        wound = shapely.get_parts(shapely.unary_union(wound))  # A fold left two faces adjacent.
    return shapely.orient_polygons(wound)


def _loop_ends(segments: Floats) -> Ints:
    return np.flatnonzero(np.append((segments[:-1, 1] != segments[1:, 0]).any(axis=1), True))


def with_points(polygons: Shapes, points: Floats, reach: float) -> BaseGeometry:
    """The simplest geometry of the polygons, and of the points that are beyond `reach` of them."""
    region = shapely.MultiPolygon(list(polygons))
    marks = np.asarray(shapely.points(points))
    shapely.prepare(region)
    marks = marks[~shapely.dwithin(region, marks, reach)]
    parts: list[BaseGeometry] = [*polygons, *marks]
    if len(parts) == 1:
        return parts[0]
    if len(polygons) and len(marks):
        return shapely.GeometryCollection(parts)
    return shapely.MultiPoint(list(marks)) if len(marks) else region


def _well_inside(faces: Shapes) -> Floats:
    """A place in each face. Shapely's quick choice can lie in a crack of no width."""
    places = shapely.point_on_surface(faces)
    depth = shapely.distance(places, shapely.boundary(faces))
    shallow = depth * shapely.length(faces) < 1e-4 * shapely.area(faces)
    places[shallow] = shapely.get_point(shapely.maximum_inscribed_circle(faces[shallow]), 0)
    return np.asarray(shapely.get_coordinates(places))
