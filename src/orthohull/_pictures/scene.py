"""What a picture of a shape shows, as plain arrays in the result's plane."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from orthohull._arcs.arc_chain import ArcChain
from orthohull._hull.hull import Hull
from orthohull._hull.kernels.pieces import LONE_POINT, POLYGON, WHISKER
from orthohull._pictures.paths import Paths, paths_of
from orthohull._types import Floats

_NO_POINTS = np.empty((0, 2))
# The least ratio of a picture's short side to its long one.
_NARROWEST = 0.3


class Scene(NamedTuple):
    rings: Paths  # around the parts with area: counterclockwise, and clockwise around holes
    lines: Paths
    lone_points: Floats
    backdrop: Floats  # the input, or an even sample of it
    vertices: Floats = _NO_POINTS
    overlaps: Paths = paths_of([])

    def bounds(self) -> Floats:
        return box_around(
            self.rings.xy, self.lines.xy, self.lone_points, self.backdrop, self.overlaps.xy
        )


def scene_of(result: Any) -> Scene:
    if isinstance(result, Hull):
        return _scene_of_hull(result)
    if isinstance(result, ArcChain):
        # Where the chain crosses itself, it bounds no region and is drawn all the same.
        scene = _scene_of_geometry(result._flat_geometry, result._arranged.sieved.backdrop)
        return scene._replace(lines=line_of(result))
    return _scene_of_geometry(result._flat_geometry, result._backdrop)


def line_of(chain: ArcChain) -> Paths:
    xy = np.concatenate([_NO_POINTS, *chain._polylines])
    return Paths(xy, np.arange(len(xy)) == 0)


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


def _scene_of_hull(hull: Hull) -> Scene:
    arranged, boundary, parts = hull._arranged, hull._boundary, hull._parts
    corners = hull._overlap_corners[:, [0, 1, 2, 3, 0]]
    return Scene(
        _rings(parts.of_kind(POLYGON)),
        paths_of(parts.of_kind(WHISKER)),
        shapely.get_coordinates(parts.of_kind(LONE_POINT)),
        arranged.sieved.backdrop,
        arranged.place(arranged.points[boundary.order[boundary.members]]),
        Paths(corners.reshape(-1, 2), np.arange(5 * len(corners)) % 5 == 0),
    )


def _scene_of_geometry(geometry: Any, backdrop: Floats) -> Scene:
    parts = shapely.get_parts(geometry)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == size] for size in range(3))
    return Scene(_rings(polygons), paths_of(lines), shapely.get_coordinates(points), backdrop)


def _rings(polygons: Any) -> Paths:
    return paths_of(shapely.get_rings(shapely.orient_polygons(polygons)))
