"""Take from outlines what no building has: spurs, slits, pinholes and crumbs."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._outline.offsetting import offset_walls
from orthohull._types import Bools, Shapes

# In metres. No wing of a building is narrower, nor any passage into one.
LEAST_WIDTH = 0.6
# In metres: what changes an outline by less is rounding.
_HAIR = 1e-4
# Filling a slit can leave a spur, and the other way round.
_MOST_ROUNDS = 4


def tidied(shapes: Shapes, min_area: float, metre: float) -> Shapes:
    """Polygons, which may be empty or in parts. One that has no fault stays the same object."""
    shapes = shapes.copy()
    shapes[~(shapely.area(shapes) > 0)] = shapely.Polygon()
    radius, least = LEAST_WIDTH / 2 * metre, min_area * metre**2
    rows = np.flatnonzero(shapely.area(shapes) > 0)
    for _ in range(_MOST_ROUNDS):
        before = shapes[rows]
        solid = _without_crumbs(before, least)
        closed = _there_and_back(solid, radius)
        opened = _there_and_back(closed, -radius)
        is_changed = (
            _differ(before, solid, metre)
            | _differ(solid, closed, metre)
            | _differ(closed, opened, metre)
        )
        rows = rows[is_changed]
        shapes[rows] = _without_crumbs(shapely.simplify(opened[is_changed], _HAIR * metre), least)
    return shapes


def tidied_among_neighbours(shapes: Shapes, min_area: float, metre: float) -> Shapes:
    """As `tidied`, for outlines that do not overlap, and are to share their vertices still."""
    shapes, rows = shapes.copy(), np.arange(len(shapes))
    # A slit that a neighbour's spur lies in can be filled only once that is gone.
    for _ in range(_MOST_ROUNDS):
        tidy = tidied(shapes[rows], min_area, metre)
        is_changed = np.array([new is not old for new, old in zip(tidy, shapes[rows], strict=True)])
        if not is_changed.any():
            break
        rows, tree = rows[is_changed], shapely.STRtree(shapes.copy())
        for row, shape in zip(rows.tolist(), tidy[is_changed], strict=True):
            # Sorted, since the tree's own order depends on outlines that are far away.
            near = np.sort(tree.query(shape, "dwithin", LEAST_WIDTH * metre))
            shapes[row], others = shape, near[near != row]
            if len(others):
                shapes[row] = _fitted_in(shape, shapes[others], min_area, metre)
                block = np.append(others, row)
                shapes[block] = shapely.coverage_clean(
                    shapes[block], snapping_distance=_HAIR * metre
                )
    return shapes


def reach_of_tidying(min_area: float, metre: float) -> float:
    """Outlines that are further apart have no say in how each other is tidied.

    Each may fill a slit, before it looks for others within the least width. And one may lie in a
    hole that is filled.
    """
    return (3 * LEAST_WIDTH + math.sqrt(min_area / math.pi)) * metre


def _fitted_in(shape: BaseGeometry, others: Shapes, min_area: float, metre: float) -> object:
    """A slit or a hole that a neighbour lies in cannot be filled."""
    rest = np.array([shape.difference(shapely.union_all(others))])
    rest = _there_and_back(rest, -LEAST_WIDTH / 2 * metre)
    return _without_crumbs(shapely.simplify(rest, _HAIR * metre), min_area * metre**2, False)[0]


def _there_and_back(shapes: Shapes, distance: float) -> Shapes:
    """Move the walls out and in again, which closes slits, or in and out, which removes spurs."""
    # Walls exactly the least width apart are to stay.
    distance *= 1 - _HAIR
    back = offset_walls(offset_walls(shapes, distance), -distance)
    # A short wall across a corner is lost on the way, and the corner must not grow back.
    rows = np.flatnonzero(np.abs(shapely.area(back) - shapely.area(shapes)) > _HAIR * distance**2)
    overlay = shapely.union if distance > 0 else shapely.intersection
    back[rows] = overlay(back[rows], shapes[rows])
    return back


def _differ(one: Shapes, other: Shapes, metre: float) -> Bools:
    change = np.abs(shapely.area(one) - shapely.area(other))
    return np.asarray(change > _HAIR * metre * shapely.length(one) / 10)


def _without_crumbs(shapes: Shapes, least: float, fills_holes: bool = True) -> Shapes:
    """Without small holes, and without small parts beside the largest."""
    shapes = shapes.copy()
    is_plain = (shapely.get_type_id(shapes) == 3) & (shapely.get_num_interior_rings(shapes) == 0)
    for row in np.flatnonzero(~is_plain).tolist():
        parts = shapely.get_parts(shapes[row])
        parts = parts[shapely.area(parts) > 0]
        if fills_holes:
            parts = np.array([_without_pinholes(part, least) for part in parts], object)
        areas = shapely.area(parts)
        kept = parts[areas >= min(least, areas.max(initial=0))]
        shapes[row] = shapely.union_all(kept) if len(kept) else shapely.Polygon()
    return shapes


def _without_pinholes(polygon: shapely.Polygon, least: float) -> shapely.Polygon:
    holes = [ring for ring in polygon.interiors if shapely.Polygon(ring).area >= least]
    return shapely.Polygon(polygon.exterior, holes)
