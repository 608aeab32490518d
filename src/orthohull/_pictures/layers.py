"""A scene as the paths and points that a picture stacks."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._inputs.globe import simple_parts
from orthohull._pictures.polylines import Polylines, joined, one_polyline, polylines_of
from orthohull._results.scene import Scene
from orthohull._types import Floats

# The least ratio of a picture's short side to its long one.
_NARROWEST = 0.3


class Layers(NamedTuple):
    rings: Polylines  # around the parts with area: counterclockwise, and clockwise around holes
    lines: Polylines
    lone_points: Floats
    overlaps: Polylines
    bounds: Floats


def layers_of(scene: Scene) -> Layers:
    parts = simple_parts(scene.shapes)
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == size] for size in range(3))
    rings = polylines_of(shapely.get_rings(shapely.orient_polygons(polygons)))
    paths = joined(polylines_of(lines), one_polyline(scene.path))
    lone_points = shapely.get_coordinates(points)
    corners = scene.overlaps[:, [0, 1, 2, 3, 0]].reshape(-1, 2)
    dots = lone_points, scene.backdrop, scene.others_outside
    bounds = box_around(rings.xy, paths.xy, corners, *dots)
    overlaps = Polylines(corners, np.arange(len(corners)) % 5 == 0)
    return Layers(rings, paths, lone_points, overlaps, bounds)


def box_around(*point_sets: Floats) -> Floats:
    """The lowest and highest corner of a box that holds the points and is never flat."""
    xy = np.concatenate(point_sets)
    if len(xy) == 0:
        return np.array([[0.0, 0.0], [1.0, 1.0]])
    low, high = xy.min(axis=0), xy.max(axis=0)
    longest = (high - low).max()
    least = _NARROWEST * longest if longest else max(2.0, 1e-9 * np.abs(low).max())
    padding = np.maximum(least - (high - low), 0) / 2
    return np.array([low - padding, high + padding])
