"""All that a hull's geometry is made of, as one table of vertices in the plane."""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.sorting import sorting_order
from orthohull._hull.kernels import pieces
from orthohull._hull.kernels.pieces import Vertex
from orthohull._hull.kernels.sides import SOURCE, X, Y, merging_reach, trace_sides
from orthohull._hull.kernels.strays import find_strays
from orthohull._types import Floats, Indices

# The cosine and sine of the axes, then the arranged points' centre and scale.
Placing = tuple[float, float, float, float, float]

# Columns after X, Y and SOURCE: the part's kind, and 1 at its first vertex.
KIND, OPENS = 3, 4
POLYGON, WHISKER, LONE_POINT, BRIDGE = range(4)


@inline
def _vertex(table: Floats, row: int) -> Vertex:
    return table[row, X], table[row, Y], table[row, SOURCE]


@inline
def _put(table: Floats, count: int, vertex: Vertex, kind: int, opens: bool) -> int:
    table[count, X], table[count, Y], table[count, SOURCE] = vertex
    table[count, KIND], table[count, OPENS] = kind, opens
    return count + 1


@inline
def _put_bridge(table: Floats, count: int, start: Vertex, end: Vertex, sides: Floats) -> int:
    """A path along an overlap's two `sides`, which are rays."""
    x, y = end[X] - start[X], end[Y] - start[Y]
    determinant = sides[0, X] * sides[1, Y] - sides[0, Y] * sides[1, X]
    length = (x * sides[1, Y] - y * sides[1, X]) / determinant
    bend = start[X] + length * sides[0, X], start[Y] + length * sides[0, Y], -1.0
    count = _put(table, _put(table, count, start, BRIDGE, True), bend, BRIDGE, False)
    return _put(table, count, end, BRIDGE, False)


@helper
def _put_tethers(table: Floats, count: int, n_anchors: int, n_strays: int, sides: Floats) -> int:
    """Join each stray to the anchor before it in x. The table starts with anchors, then strays."""
    keys = np.empty(max(n_anchors, 1), np.float64)
    for row in range(len(keys)):
        keys[row] = table[row, X]
    order, before = sorting_order(keys), 0
    for stray in range(n_anchors, n_anchors + n_strays):
        while before + 1 < len(keys) and keys[before + 1] < table[stray, X]:
            before += 1
        anchor = int(np.int64(order[before]))
        if table[anchor, SOURCE] != table[stray, SOURCE]:
            count = _put_bridge(table, count, _vertex(table, anchor), _vertex(table, stray), sides)
    return count


@inline
def _place(table: Floats, points: Floats, order: Indices, placing: Placing) -> None:
    """Take vertices to the plane. Those that are input points get their very coordinates."""
    cosine, sine, centre_x, centre_y, scale = placing
    for row in range(len(table)):
        x, y, source = _vertex(table, row)
        x, y = x * cosine - y * sine, x * sine + y * cosine
        if source >= 0:
            point = order[math.floor(source)]
            x, y = points[point, X], points[point, Y]
        table[row, X], table[row, Y] = x * scale + centre_x, y * scale + centre_y


@kernel(plain_us=lambda points, *_: 100 * len(points))
def list_parts(
    points: Floats,
    order: Indices,
    turned: Floats,
    members: Indices,
    starts: Indices,
    rays: Floats,
    rounding: float,
    overlap_sector: int,
    placing: Placing,
) -> Floats:
    """The (m, 5) vertices of the parts, kind after kind. `turned` is points[order], turned."""
    lower, upper = trace_sides(turned, members, starts, rays, rounding)
    stations = pieces.find_stations(lower, upper, rounding)
    corners, bridge_ends = pieces.find_polygons(stations), pieces.find_bridges(stations)
    whisker_ends, lone_points = pieces.find_thin_parts(stations)
    strays = find_strays(stations, turned, merging_reach(rays, rounding))

    n_anchors = len(corners) + len(whisker_ends) + len(lone_points)
    table = np.empty((n_anchors + 3 * len(bridge_ends) // 2 + 4 * len(strays), 5), np.float64)
    count = 0
    for row in range(len(corners)):
        opens = row == 0 or corners[row, 3] != corners[row - 1, 3]
        count = _put(table, count, _vertex(corners, row), POLYGON, opens)
    for row in range(len(whisker_ends)):
        count = _put(table, count, _vertex(whisker_ends, row), WHISKER, row % 2 == 0)
    for row in range(len(lone_points)):
        count = _put(table, count, _vertex(lone_points, row), LONE_POINT, True)
    for stray in strays:
        vertex = turned[stray, X], turned[stray, Y], float(stray)
        count = _put(table, count, vertex, LONE_POINT, True)
    sides = rays[overlap_sector : overlap_sector + 2]
    for row in range(0, len(bridge_ends), 2):
        start, end = _vertex(bridge_ends, row), _vertex(bridge_ends, row + 1)
        count = _put_bridge(table, count, start, end, sides)
    if len(strays):
        count = _put_tethers(table, count, n_anchors, len(strays), sides)
    _place(table[:count], points, order, placing)
    return table[:count]
