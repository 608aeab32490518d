"""Outlines that need no walls to be found: a box for a small ring, and a cover of cells."""

from typing import TypeVar

import numpy as np
import shapely
from shapely import Polygon, affinity
from shapely.geometry.base import BaseGeometry

from orthohull._outline.areas.boundaries import Boundaries
from orthohull._outline.rings import Rings, cross, starts_of
from orthohull._types import Bools, Floats, Shapes

Shape = TypeVar("Shape", bound=BaseGeometry)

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


def axes_at(degrees: Floats, pair: tuple[float, float]) -> Floats:
    """(n, 2, 2): for each angle, the unit vectors along a pair of lines."""
    radians = np.radians(degrees[:, None] % 360 + pair)
    return np.stack([np.cos(radians), np.sin(radians)], axis=-1)


def with_boxes(walls: Rings, is_kept: Bools, edges: Boundaries, axes: Floats) -> Rings:
    """A ring that has no walls gets the parallelogram with its centre, area and proportions."""
    if is_kept.all():
        return walls
    lost = edges.with_vertices(~is_kept[edges.ring_numbers])
    axes, numbers = axes[lost.rings.owners], lost.ring_numbers
    firsts = lost.xy[starts_of(lost.rings.sizes)[:-1]]
    start = np.einsum("ni,nij->nj", lost.xy - firsts[numbers], np.linalg.inv(axes)[numbers])
    end = start[lost.after]
    twice = cross(start, end)
    area = np.bincount(numbers, twice) / 2

    def mean(terms: Floats) -> Floats:
        return np.column_stack([np.bincount(numbers, twice * term) / area for term in terms.T])

    centre = mean((start + end) / 6)
    sides = np.sqrt(np.abs(mean((start * start + start * end + end * end) / 12) - centre**2))
    sides *= np.sqrt(np.abs(area) / sides.prod(axis=1))[:, None]
    square = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
    corners = np.where((area > 0)[:, None, None], square, square[::-1]) * sides[:, None]
    boxes = firsts[:, None] + (centre[:, None] + corners) @ axes

    sizes = np.full(len(is_kept), 4)
    sizes[is_kept] = walls.sizes
    xy, is_wall = np.empty((sizes.sum(), 2)), np.repeat(is_kept, sizes)
    xy[is_wall], xy[~is_wall] = walls.xy, boxes.reshape(-1, 2)
    return edges.rings._replace(xy=xy, sizes=sizes)


def cell_for(axes: Floats, reach: float) -> Floats:
    """The two sides of the largest cell with which no part of a cover lies beyond `reach`."""
    diagonal = max(np.hypot(*(axes[0] + axes[1])), np.hypot(*(axes[0] - axes[1])))
    return np.asarray(axes * reach / (diagonal * (1 + 2 * _PIECE)))


def cover(polygon: Polygon, cell: Floats) -> BaseGeometry:
    """The cells that a polygon meets."""
    return from_cells(cover_in_cells(np.array([in_cells(polygon, cell)])), cell)


def cover_in_cells(polygons: Shapes) -> BaseGeometry:
    """The unit squares that some polygons meet."""
    pieces = _pieces(polygons)
    lows, highs = np.floor(pieces.min(axis=1) - 1e-6), np.ceil(pieces.max(axis=1) + 1e-6)
    border = shapely.union_all(shapely.box(*np.unique(np.hstack([lows, highs]), axis=0).T))
    return _with_inside(border, polygons)


def _pieces(polygons: Shapes) -> Floats:
    """(n, 2, 2). Cut up as a polygon, one whose edges rounding has crossed would lose parts."""
    rings = shapely.segmentize(shapely.get_rings(polygons), _PIECE)
    xy, numbers = shapely.get_coordinates(rings, return_index=True)
    pieces: Floats = np.stack([xy[:-1], xy[1:]], axis=1)[numbers[:-1] == numbers[1:]]
    return pieces


def _with_inside(border: BaseGeometry, polygons: Shapes) -> BaseGeometry:
    """Fill the `border` that holds their edges. A union would fail where rounding crossed those."""
    gaps = shapely.get_parts(border.envelope.difference(border))
    gaps = gaps[shapely.area(gaps) > 0]
    _, inside = shapely.STRtree(shapely.point_on_surface(gaps)).query(polygons, "intersects")
    return shapely.union_all([border, *gaps[inside]]).simplify(0)


def slim_cover(polygon: Polygon, cell: Floats) -> Boundaries:
    """The cells that a polygon meets, with the walls moved in until they have its area.

    Moved in by half a cell, they leave ribbons of no width through the cells' centres, and a core:
    a square round each corner where four of them meet. That core may still be too large.
    """
    least = np.inf
    for shift in _SHIFTS:
        own = affinity.translate(in_cells(polygon, cell), *shift)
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
    edges = Boundaries(Rings.of(np.array([from_cells(best, cell)])))
    return edges.with_area(np.array([max(polygon.area, least * abs(np.linalg.det(cell)))]))


def _core_area(slimmer: BaseGeometry) -> float:
    """By Steiner's formula. Shapely's buffer can go wrong where walls come to coincide."""
    rest, n_holes = 0.5 - _STEP, shapely.get_num_interior_rings(slimmer)
    return float(slimmer.area - slimmer.length * rest + 4 * (1 - n_holes) * rest**2)


def _cells_met(polygon: Polygon) -> tuple[BaseGeometry, Floats]:
    """With none to spare, unlike `cover_in_cells`. Also their inner corners that lie in slots."""
    passed = np.unique(np.floor(_pieces(np.array([polygon]))[:, 0]), axis=0)
    near = np.unique((passed[:, None] + _AROUND).reshape(-1, 2), axis=0)
    squares = np.asarray(shapely.box(*near.T, *(near + 1).T))
    shapely.prepare(polygon)
    border = shapely.union_all(squares[shapely.intersects(polygon, squares)])
    cells = _with_inside(border, np.array([polygon]))
    return cells, near[shapely.contains_xy(cells, *near.T) & ~shapely.contains_xy(polygon, *near.T)]


def in_cells(shape: Shape, cell: Floats) -> Shape:
    return shapely.transform(shape, lambda xy: xy @ np.linalg.inv(cell))


def from_cells(shape: Shape, cell: Floats) -> Shape:
    return shapely.transform(shape, lambda xy: xy @ cell)
