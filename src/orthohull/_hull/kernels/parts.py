"""All that a hull's geometry is made of, as one table of vertices in the plane."""

import numpy as np

from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.gaps import put_gaps
from orthohull._hull.kernels.pieces import (
    JOINT,
    TIED_POINT,
    VERTEX,
    WHISKER,
    put_lone_points,
    put_other_whiskers,
    put_polygons,
    put_upright_whiskers,
)
from orthohull._hull.kernels.sides import APEX, trace_sides
from orthohull._hull.kernels.staircases import (
    Boundary,
    Overlaps,
    coarser,
    find_overlaps,
    merging_reach,
)
from orthohull._hull.kernels.stations import find_stations
from orthohull._hull.kernels.strays import find_strays, put_strays
from orthohull._hull.kernels.validity import are_valid
from orthohull._points.kernels.arranging import Arrangement
from orthohull._types import Records

# A bound: each of a station's six corners in two polygons and two whiskers, a point and a gap.
_MOST_VERTICES_AT_A_STATION = 28


@inline
def _in_plane(vertex: np.void, boundary: Boundary, arranged: Arrangement) -> tuple[float, float]:
    """An input point gets its very coordinates."""
    cosine, sine = boundary.cosine, boundary.sine
    x, y = vertex["x"] * cosine - vertex["y"] * sine, vertex["x"] * sine + vertex["y"] * cosine
    if vertex["source"] != APEX:
        point = boundary.order[vertex["source"]]
        x, y = arranged.points[point, 0], arranged.points[point, 1]
    return x * arranged.scale + arranged.centre_x, y * arranged.scale + arranged.centre_y


@helper
def _stay_valid(polygons: Records, boundary: Boundary, arranged: Arrangement) -> bool:
    """Whether the polygons are valid in the plane, both with their joints and without."""
    xy, reach, has_joints = empty((len(polygons), 2), np.float64), merging_reach(boundary), False
    shrink = 1 / arranged.scale  # clear of underflow
    for row in range(len(polygons)):
        x, y = _in_plane(polygons[row], boundary, arranged)
        xy[row, 0], xy[row, 1] = x * shrink, y * shrink
        has_joints |= polygons[row]["role"] == JOINT
    is_valid = are_valid(polygons, xy, reach)
    if not (is_valid and has_joints):
        return is_valid
    kept, count = empty(len(polygons), VERTEX), 0
    for row in range(len(polygons)):
        kept[count], xy[count, 0], xy[count, 1] = polygons[row], xy[row, 0], xy[row, 1]
        count += polygons[row]["role"] != JOINT
    return are_valid(kept[:count], xy, reach)


@inline
def _tie_points(points: Records, later: Records) -> None:
    """Mark the lone points, which are in order of x, that are the end of a later whisker."""
    for row in range(len(later)):
        if later[row]["kind"] == WHISKER and len(points):
            x, low, high = later[row]["x"], 0, len(points) - 1
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if points[middle]["x"] < x else (low, middle)
            if points[low]["x"] == x and points[low]["y"] == later[row]["y"]:
                points[low]["kind"] = TIED_POINT


@helper
def form_parts(
    lower: Records, upper: Records, overlaps: Overlaps, boundary: Boundary, arranged: Arrangement
) -> tuple[Records, bool]:
    """The VERTEX of all that lies between two sides, and whether that is valid."""
    stations = find_stations(lower, upper, boundary.rounding)
    strays = find_strays(stations, boundary)
    table = empty(_MOST_VERTICES_AT_A_STATION * len(stations) + 2 * len(strays), VERTEX)
    count = put_polygons(table, 0, stations, empty(2 * len(stations) + 4, VERTEX))
    if not _stay_valid(table[:count], boundary, arranged):
        return table, False
    first_point = put_other_whiskers(table, put_upright_whiskers(table, count, stations), stations)
    first_gap = put_lone_points(table, first_point, stations)
    count = put_gaps(table, first_gap, stations, boundary.rays, overlaps)
    if count == 0 and len(strays):  # The sides cross throughout, and leave nothing to tie them to.
        return table, False
    count = put_strays(table, count, strays, boundary)
    _tie_points(table[first_point:first_gap], table[first_gap:count])
    parts = empty(count, VERTEX)  # A copy frees the table's spare room.
    for row in range(count):
        parts[row] = table[row]
        parts[row]["x"], parts[row]["y"] = _in_plane(table[row], boundary, arranged)
    return parts, True


@kernel(plain_us=lambda boundary, _: 250 * len(boundary.members) + 8 * len(boundary.turned))
def list_parts(boundary: Boundary, arranged: Arrangement) -> Records:
    """The VERTEX of all parts."""
    overlaps = find_overlaps(boundary)
    while True:
        lower, upper = trace_sides(boundary)
        parts, is_valid = form_parts(lower, upper, overlaps, boundary, arranged)
        if is_valid:
            return parts
        # Detail only just above the rounding can still touch itself. That is rare.
        boundary = coarser(boundary)
