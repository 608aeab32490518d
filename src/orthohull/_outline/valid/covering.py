"""Move walls out until nothing that was given lies outside. All is in the plane."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._outline.fitting.directions import lines_in_use
from orthohull._outline.offsetting import offset_walls
from orthohull._outline.rings import Rings, count_corners, cross
from orthohull._outline.settings import Settings
from orthohull._outline.traced import Traced
from orthohull._outline.valid.checking import distances_to
from orthohull._types import Floats, Shapes

# A point beyond a corner needs both of its walls to move, and that may bare another.
_MOST_ROUNDS = 4
# In last places of the coordinates: walls pass this far beyond a point, so that it tests inside.
_MARGIN = 8
# Lines and polygons are sampled so many times along the tolerance, and at most this often in all.
_SAMPLES_PER_TOLERANCE, _MOST_SAMPLES = 16, 1 << 16
# So that a mitre is never cut off, which would take a new direction.
_NO_LIMIT = 1e6
_SLIGHT = np.radians(30)
# Of degrees: the rest is the rounding of the corners.
_DECIMALS = 6


def covering(traced: Traced, members: Shapes, settings: Settings) -> Traced:
    """`members` has one geometry for each outline: its points, or its shapes."""
    traced = Traced._make(map(np.copy, traced))
    rows, is_auto = np.flatnonzero(shapely.area(traced.shapes) > 0), settings.directions is None
    for row in rows.tolist():
        shape = _around(traced.shapes[row], members[row], traced.tolerance[row], is_auto)
        if is_auto and shape.area > (hull := members[row].convex_hull).area > 0:
            inside = shape.intersection(hull)
            is_sound = inside.geom_type == shape.geom_type and inside.covers(members[row])
            shape = inside if is_sound and inside.area < hull.area else hull
        if is_auto:
            rings = Rings.of(np.array([shape]))
            degrees = (np.degrees(rings.radians) - traced.angle[row] % 360).round(_DECIMALS)
            (traced.directions[row],) = lines_in_use(degrees, rings.owners, np.zeros(1))
        traced.shapes[row] = shapely.orient_polygons(shape)
    traced.area[rows] = shapely.area(traced.shapes[rows])
    traced.n_corners[rows] = count_corners(traced.shapes[rows])
    return traced


def _around(
    outline: BaseGeometry, members: BaseGeometry, tolerance: float, is_auto: bool
) -> BaseGeometry:
    """Each wall moves as far as it must. If they then cross, all move by the most that any must."""
    shapely.prepare(outline)
    if outline.covers(members):
        return outline
    margin = _MARGIN * np.spacing(np.abs(outline.bounds).max())
    if members.length > 0:  # An inside corner may reach in between two samples.
        step = max(tolerance / _SAMPLES_PER_TOLERANCE, members.length / _MOST_SAMPLES)
        members, margin = members.segmentize(step), margin + step / 2
    xy = shapely.get_coordinates(members)
    shape = shapely.orient_polygons(outline)
    for _ in range(_MOST_ROUNDS):
        shape = _pushed(shape, xy, margin, is_auto)
        shapely.prepare(shape)
        if not shape.is_valid:
            break
        if shape.covers(members):
            return shape
    outside = xy[~shapely.intersects_xy(outline, *xy.T)]
    distances, _ = distances_to(Rings.of(np.array([outline])), outside, np.zeros(len(outside), int))
    distance = distances.max(initial=0) + 16 * margin
    moved: BaseGeometry = offset_walls(np.array([outline]), distance, _NO_LIMIT)[0]
    return moved


def _pushed(shape: BaseGeometry, xy: Floats, margin: float, is_auto: bool) -> BaseGeometry:
    """Each point outside pushes the nearest wall, and at a corner the next one too."""
    rings, outside = Rings.of(np.array([shape])), xy[~shapely.intersects_xy(shape, *xy.T)]
    distances, nearest = distances_to(rings, outside, np.zeros(len(outside), np.int64))
    pushes = np.zeros(len(rings.xy))
    for walls in nearest, rings.before[nearest], rings.after[nearest]:
        heights = cross(outside - rings.xy[walls], rings.ahead[walls])
        is_near = rings.distances(outside, walls) <= distances + margin
        np.maximum.at(pushes, walls, (heights + margin) * (is_near & (heights > -margin)))
    corners = rings.grown(np.ones(1), pushes).xy
    if is_auto:  # At a slight bend the corner would run away along the walls. They tilt instead.
        alike = rings.grown(np.ones(1), np.ones(len(pushes))).xy - rings.xy
        tilted = rings.xy + np.maximum(pushes, pushes[rings.before])[:, None] * alike
        corners = np.where((np.abs(rings.turns) < _SLIGHT)[:, None], tilted, corners)
    closed = np.insert(corners, rings.starts[1:], corners[rings.starts[:-1]], axis=0)
    return shapely.transform(shape, lambda _: closed)
