"""Outlines that need no walls to be found: a box for a small ring, and a cover of cells."""

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._outline.areas.boundaries import Boundaries, cross
from orthohull._outline.rings import Rings, starts_of
from orthohull._types import Bools, Floats, Shapes

# An edge is covered in pieces of this share of a cell.
_PIECE = 0.25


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
    in_cells = shapely.transform(np.array([polygon]), lambda xy: xy @ np.linalg.inv(cell))
    return shapely.transform(cover_in_cells(in_cells), lambda xy: xy @ cell)


def cover_in_cells(polygons: Shapes) -> BaseGeometry:
    """The unit squares that some polygons meet."""
    pieces = Rings.of(shapely.segmentize(polygons, _PIECE)).edges().reshape(-1, 2, 2)
    lows, highs = np.floor(pieces.min(axis=1) - 1e-6), np.ceil(pieces.max(axis=1) + 1e-6)
    border = shapely.union_all(shapely.box(*np.unique(np.hstack([lows, highs]), axis=0).T))
    # The polygons' edges lie within the border, so no corner is rounded.
    return shapely.union_all([border, *polygons]).simplify(0)
