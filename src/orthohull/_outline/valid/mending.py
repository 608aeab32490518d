"""Make walls into one valid polygon that holds its points.

Crossed walls are cut apart, and then the parts and the points that were left out are joined by
corridors along two of the directions. The work is done in axes along those two, where it is exact.
"""

import math

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._compiled.forest import find_root
from orthohull._outline.evidence.evidence import Cut
from orthohull._outline.rings import EMPTY, Rings
from orthohull._types import Floats, Ints, Shapes

# Corridors widen until the points that are left out lie in no more cells than this.
_MOST_CELLS = 2048
# In squares of a corridor's width. Smaller parts and holes are left by walls that cross.
_SCRAP = 4.0
# Corners are rounded to this, a few hundred roundings, which puts walls along the axes exactly.
_GRID = 2.0**-44
# As a share of that width: a vertex so near a straight wall is no corner.
_STRAIGHT = 1e-7
# As a share of that width: how far the plane is bulged, to choose among ways of equal length.
_BULGE = 1e-3
# A box over a pinch seldom makes another, and few strays seldom need more corridors than this.
_MOST_ROUNDS, _FEW_STRAYS = 3, 256


def mend(
    walls: Rings, points: Floats, tolerance: float, width: float, axes: Floats
) -> BaseGeometry:
    """One shape's walls, if it has any. Corridors run along the rows of `axes`.

    The result is empty if slivers as thin as the rounding defeat the overlay.
    """
    # About a place that does not depend on the input's axes.
    origin = shapely.get_coordinates(shapely.LineString(points).convex_hull.centroid)[0]
    inverse = np.linalg.inv(axes)

    def from_axes(xy: Floats) -> Floats:
        return np.asarray(xy @ axes + origin)

    def left_out(parts: Shapes) -> Floats:
        strays = _left_out(shapely.transform(parts, from_axes), points, tolerance)
        return np.asarray((strays - origin) @ inverse)

    try:
        corners = np.round((walls.xy - origin) @ inverse / _GRID) * _GRID
        parts = _solid_parts(walls.moved(corners), _SCRAP * width * width)
        strays = left_out(parts)
        # A corridor to the furthest stray often holds the others too.
        for _ in range(_MOST_ROUNDS if len(parts) else 0):
            if 0 < len(strays) <= _FEW_STRAYS:
                whole = shapely.multipolygons(parts)
                lines = np.asarray(shapely.shortest_line(whole, shapely.points(strays)))
                way = shapely.get_coordinates(lines[shapely.length(lines).argmax()])
                parts = shapely.get_parts(
                    shapely.union_all([*parts, *_corridors(way[None], width)])
                )
                strays = left_out(parts)
        cells, width = _cells_of(strays, width)
        ways = _shortest_ways(np.concatenate([parts, shapely.points(cells)]), width)
        joined = shapely.union_all([*parts, *_corridors(ways, width), *_boxes_at(cells, width)])
        joined = _without_scraps(_without_pinches(joined, width), _SCRAP * width * width)
        joined = shapely.simplify(joined, _STRAIGHT * width)
    except shapely.errors.GEOSException:
        return EMPTY
    return shapely.orient_polygons(shapely.transform(joined, from_axes))


def box_around(points: Floats, least: float, axes: Floats) -> Polygon:
    """The parallelogram that holds some points, with sides of at least `least`."""
    along = points @ np.linalg.inv(axes)
    (left, bottom), (right, top) = along.min(axis=0) - least / 2, along.max(axis=0) + least / 2
    return Polygon(np.array([(left, bottom), (right, bottom), (right, top), (left, top)]) @ axes)


def clip(shape: BaseGeometry, cut: Cut, rounding: float) -> BaseGeometry:
    """Keep an outline inside the data, if it then is still one polygon. All is in the plane."""
    if not shape.is_valid:
        return shape
    clipped = shape.difference(cut.beyond).simplify(rounding)
    is_whole = isinstance(clipped, Polygon) and clipped.is_valid and not clipped.is_empty
    return shapely.orient_polygons(clipped) if is_whole else shape


def runs_along(rings: Rings, degrees: Floats, rounding: float) -> bool:
    """Whether each edge has one of these directions, and another than the edge before."""
    radians = np.radians(degrees)
    offsets = np.abs(rings.vectors @ [-np.sin(radians), np.cos(radians)])
    lines = offsets.argmin(axis=1)
    return bool(
        (offsets.min(axis=1) <= 4 * max(rounding, _GRID)).all()
        and (lines != lines[rings.before]).all()
    )


def _solid_parts(walls: Rings, least_area: float) -> Shapes:
    """What the outer rings enclose and the holes do not. An island in a hole stays."""
    if len(walls.xy) == 0:
        return np.empty(0, object)
    crossed = shapely.polygons(shapely.linearrings(walls.xy, indices=walls.ring_numbers))
    loops = np.asarray(shapely.make_valid(crossed, method="structure", keep_collapsed=False))
    solids, holes = loops[walls.ring_areas > 0], loops[walls.ring_areas < 0]
    is_island = np.zeros(len(solids), bool)
    is_island[shapely.STRtree(solids).query(holes, "contains")[1]] = True
    mainland = shapely.union_all(solids[~is_island]).difference(shapely.union_all(holes))
    parts = shapely.get_parts(shapely.union_all([mainland, *solids[is_island]]))
    return np.asarray(
        parts[shapely.area(parts) > min(least_area, 0.5 * shapely.area(parts).max(initial=0))]
    )


def _left_out(parts: Shapes, points: Floats, tolerance: float) -> Floats:
    if tolerance == math.inf and len(parts):
        return points[:0]
    whole = shapely.multipolygons(parts) if len(parts) else EMPTY
    shapely.prepare(whole)
    outside = points[~shapely.intersects_xy(whole, *points.T)]
    return np.asarray(outside[~shapely.dwithin(whole, shapely.points(outside), tolerance)])


def _cells_of(points: Floats, width: float) -> tuple[Floats, float]:
    """The middles of the cells that hold some points, and their side.

    That is near `width`, with few enough digits that cells and corridors meet exactly.
    """
    fraction, exponent = math.frexp(width)
    width = math.ldexp(round(fraction * 2**24), exponent - 24)
    while True:
        cells = np.unique(np.round(points / width) @ np.array([1, 1j]))
        if len(cells) <= _MOST_CELLS:
            return np.column_stack([cells.real, cells.imag]) * width, width
        width *= 2


def _corridors(ways: Floats, width: float) -> Shapes:
    """Boxes along (n, 2, 2) ways, with at most one bend: after the longer leg, or else inward."""
    starts, ends = ways[:, 0], ways[:, 1]
    level, upright = np.where([True, False], ends, starts), np.where([True, False], starts, ends)
    inward = np.hypot(*upright.T) - np.hypot(*level.T)
    is_level = np.abs(ends - starts) @ [1, -1] + _BULGE * inward > 0
    bends = np.where(is_level[:, None], level, upright)
    # A way that is nearly straight is one box.
    is_straight = np.abs(ends - starts).min(axis=1) < width / 2
    bends[is_straight] = ends[is_straight]
    starts, ends = (
        np.concatenate([starts, bends[~is_straight]]),
        np.concatenate([bends, ends[~is_straight]]),
    )
    low, high = np.minimum(starts, ends) - width / 2, np.maximum(starts, ends) + width / 2
    return np.asarray(shapely.box(*low.T, *high.T))


def _shortest_ways(places: Shapes, width: float) -> Floats:
    """(n, 2, 2): a spanning tree, each way from the larger place to the smaller."""
    if len(places) < 2:
        return np.empty((0, 2, 2))
    places = places[
        np.lexsort([shapely.distance(places, shapely.Point(0, 0)), -shapely.area(places)])
    ]
    one, other = _neighbours(places).T
    ways = _way_if_bulged(places, one, other, _BULGE * width)
    parents, kept = list(range(len(places))), []
    for way in np.argsort(np.hypot(*np.diff(ways, axis=1)[:, 0].T), kind="stable").tolist():
        root, other_root = find_root(parents, one[way]), find_root(parents, other[way])
        if root != other_root:
            parents[root] = other_root
            kept.append(way)
    # Between parallel walls many ways are as short. The two bulges find the first and the last.
    ways, one, other = ways[kept], one[kept], other[kept]
    middles = (ways + _way_if_bulged(places, one, other, -_BULGE * width)) / 2
    ends = places[np.column_stack([one, other])]
    is_on = shapely.dwithin(ends, shapely.points(middles), width / 8).all(axis=1)
    ways[is_on] = middles[is_on]
    is_cell = shapely.area(ends) == 0
    ways[is_cell] = shapely.get_coordinates(ends[is_cell])
    return ways


def _way_if_bulged(places: Shapes, one: Ints, other: Ints, bulge: float) -> Floats:
    """The shortest, where the plane bulges a little. That breaks ties alike in any axes."""
    bulged = shapely.transform(places, lambda xy: xy * (1 + bulge * (xy * xy).sum(axis=1))[:, None])
    shapely.prepare(bulged)
    return shapely.get_coordinates(shapely.shortest_line(bulged[one], bulged[other])).reshape(
        -1, 2, 2
    )


def _neighbours(places: Shapes) -> Ints:
    """Pairs that a Delaunay edge joins, and each with the next so that none is missed."""
    pairs = np.column_stack([np.arange(len(places) - 1), np.arange(1, len(places))])
    if len(places) > 2:
        xy, owners = shapely.get_coordinates(places, return_index=True)
        keys, firsts = np.unique(xy @ np.array([1, 1j]), return_index=True)
        edges = shapely.delaunay_triangles(shapely.multipoints(xy[firsts]), only_edges=True)
        ends = np.searchsorted(keys, shapely.get_coordinates(edges) @ np.array([1, 1j]))
        pairs = np.concatenate([pairs, np.sort(owners[firsts[ends]].reshape(-1, 2), axis=1)])
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def _boxes_at(xy: Floats, width: float) -> Shapes:
    return np.asarray(shapely.box(*(xy - width / 2).T, *(xy + width / 2).T))


def _without_pinches(shape: BaseGeometry, width: float) -> BaseGeometry:
    """Rings that touch at a point would cross once they are rounded. A box covers each."""
    for _ in range(_MOST_ROUNDS):
        places, counts = np.unique(
            Rings.of(np.array([shape])).xy @ np.array([1, 1j]), return_counts=True
        )
        if counts.max(initial=0) < 2:
            break
        pinches = np.column_stack([places.real, places.imag])[counts > 1]
        shape = shape.union(shapely.union_all(_boxes_at(pinches, width)))
    return shape


def _without_scraps(shape: BaseGeometry, least_area: float) -> BaseGeometry:
    if not isinstance(shape, Polygon) or shape.is_empty:
        return EMPTY
    outer, *holes = shapely.get_rings(shape)
    return Polygon(outer, [hole for hole in holes if Polygon(hole).area > least_area])
