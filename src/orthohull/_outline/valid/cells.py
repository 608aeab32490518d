"""The last resort for a polygon that is too thin or tangled for walls: the cells that it meets."""

from contextlib import suppress
from typing import TypeVar

import numpy as np
import shapely
from shapely import Polygon, affinity
from shapely.geometry.base import BaseGeometry

from orthohull._outline.rings import Rings
from orthohull._types import Floats

Shape = TypeVar("Shape", bound=BaseGeometry)

# Cells leave some of the tolerance for their walls to move in, and span a few of the finest pieces.
_REACH, _FINEST = 0.75, 4.0
# An edge is covered in pieces of this share of a cell.
_PIECE = 0.25
# In cells. Over all shifts of the grid, a polygon's area is the mean number of corners in it.
_SHIFTS = np.arange(1, 7)[:, None] * np.sqrt([2, 3]) % 1
# The ribbons round a core get at least this share of the area, so that they do not vanish.
_LEAST_RIBBONS = 0.01
# Slots that are narrower than a cell stay filled, up to this times the area. Else they get holes.
_MOST_FILLED = 2.0
_STEP = 0.125  # of a cell
_AROUND = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])


def cells_around(
    given: Rings, axes: Floats, tolerance: float, finest: float, most_growth: float
) -> Rings:
    """For one shape. Cells lie along the rows of `axes`, and are not much finer than `finest`."""
    (polygon,), reach = given.polygons(), max(_REACH * tolerance, _FINEST * finest)
    diagonal = max(np.hypot(*(axes[0] + axes[1])), np.hypot(*(axes[0] - axes[1])))
    cell = axes * reach / (diagonal * (1 + 2 * _PIECE))
    full = Rings.of(np.array([_from_cells(_cells_near(_in_cells(polygon, cell)), cell)]))
    # Only the full cells hold the polygon to a tolerance that is finer than they are.
    if reach > tolerance:
        return full
    exact = full.with_area(given.area, np.ones(len(full.xy), bool))
    if (
        full.area[0] - given.area[0] < full.perimeter[0] * (tolerance - reach)
        and exact.polygons()[0].is_valid
    ):
        return exact
    if full.area[0] > most_growth * given.area[0]:
        with suppress(shapely.errors.GEOSException):  # Slivers as thin as the rounding defeat it.
            slim = _slimmed(polygon, cell)
            if slim.area[0] > (1 + 1e-6) * given.area[0] and reach > 2 * _FINEST * finest:
                slim = _slimmed(polygon, cell / 2)
            if slim.polygons()[0].is_valid and slim.area[0] < full.area[0]:
                return slim
    return full


def _cells_near(polygon: Polygon) -> BaseGeometry:
    """The unit squares that a polygon meets, and a few more."""
    pieces = _pieces(polygon)
    lows, highs = np.floor(pieces.min(axis=1) - 1e-6), np.ceil(pieces.max(axis=1) + 1e-6)
    border = shapely.union_all(shapely.box(*np.unique(np.hstack([lows, highs]), axis=0).T))
    return _with_inside(border, polygon)


def _pieces(polygon: Polygon) -> Floats:
    """(n, 2, 2). Cut up as a polygon, one whose edges rounding has crossed would lose parts."""
    rings = shapely.segmentize(shapely.get_rings(polygon), _PIECE)
    xy, numbers = shapely.get_coordinates(rings, return_index=True)
    pieces: Floats = np.stack([xy[:-1], xy[1:]], axis=1)[numbers[:-1] == numbers[1:]]
    return pieces


def _with_inside(border: BaseGeometry, polygon: Polygon) -> BaseGeometry:
    """Fill the `border` that holds its edges. A union would fail where rounding crossed those."""
    gaps = shapely.get_parts(border.envelope.difference(border))
    gaps = gaps[shapely.area(gaps) > 0]
    inside = shapely.STRtree(shapely.point_on_surface(gaps)).query(polygon, "intersects")
    return shapely.union_all([border, *gaps[inside]]).simplify(0)


def _slimmed(polygon: Polygon, cell: Floats) -> Rings:
    """The cells that a polygon meets, with the walls moved in until they have its area.

    Moved in by half a cell, they leave ribbons of no width through the cells' centres, and a core:
    a square round each corner where four of them meet. That core may still be too large.
    """
    least = np.inf
    for shift in _SHIFTS:
        own = affinity.translate(_in_cells(polygon, cell), *shift)
        cells, slots = _cells_met(own)
        # A first step parts the cells that touch only at a corner.
        slimmer = cells.buffer(-_STEP, join_style="mitre").simplify(1e-6)
        area = _core_area(slimmer) + _LEAST_RIBBONS * own.area
        if area > _MOST_FILLED * own.area:
            holes = np.asarray(shapely.box(*(slots - _STEP).T, *(slots + _STEP).T))
            area, slimmer = area - len(slots), slimmer.difference(shapely.MultiPolygon(list(holes)))
        if area < least:
            least, best = area, affinity.translate(slimmer, *-shift)
        if least <= own.area:
            break
    rings, area = Rings.of(np.array([_from_cells(best, cell)])), least * abs(np.linalg.det(cell))
    return rings.with_area(np.array([max(polygon.area, area)]), np.ones(len(rings.xy), bool))


def _core_area(slimmer: BaseGeometry) -> float:
    """By Steiner's formula. Shapely's buffer can go wrong where walls come to coincide."""
    rest, n_holes = 0.5 - _STEP, shapely.get_num_interior_rings(slimmer)
    return float(slimmer.area - slimmer.length * rest + 4 * (1 - n_holes) * rest**2)


def _cells_met(polygon: Polygon) -> tuple[BaseGeometry, Floats]:
    """With none to spare, unlike `_cells_near`. Also their inner corners that lie in slots."""
    passed = np.unique(np.floor(_pieces(polygon)[:, 0]), axis=0)
    near = np.unique((passed[:, None] + _AROUND).reshape(-1, 2), axis=0)
    squares = np.asarray(shapely.box(*near.T, *(near + 1).T))
    shapely.prepare(polygon)
    border = shapely.union_all(squares[shapely.intersects(polygon, squares)])
    cells = _with_inside(border, polygon)
    return cells, near[shapely.contains_xy(cells, *near.T) & ~shapely.contains_xy(polygon, *near.T)]


def _in_cells(shape: Shape, cell: Floats) -> Shape:
    return shapely.transform(shape, lambda xy: xy @ np.linalg.inv(cell))


def _from_cells(shape: Shape, cell: Floats) -> Shape:
    return shapely.transform(shape, lambda xy: xy @ cell)
