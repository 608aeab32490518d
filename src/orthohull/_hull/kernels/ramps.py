r"""One staircase of lines and polygons: that of their vertices, lowered by the edges that cross it.

Only an edge that runs between the staircase's two rays can. Where the staircase follows one, it is
a *ramp*. Axes are those of `staircases`, and u and v are the heights across the two rays.

    v   *---.___            The vertices' staircase is a row of level segments, so the whole is
    |       '.  '-.* ramp   the lower envelope of those and of the edges.
    +-- u     '.___|
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.envelope import SEGMENT, lower_envelope, share_at
from orthohull._hull.kernels.sides import APEX, CORNER, put_corner
from orthohull._hull.kernels.staircases import Boundary, height
from orthohull._types import Floats, Indices, Records

# The part of an edge that is on the staircase, as shares of the edge; or a vertex, from 0 to 0.
_SPAN = np.dtype([("segment", "i8"), ("first", "f8"), ("last", "f8")])
# Further than any point: they are scaled to less than 2 from the origin in x and in y.
_BEYOND = 8.0


@inline
def _put_segment(segment: np.void, boundary: Boundary, ray: int, start: int, end: int) -> None:
    points, rays = boundary.turned, boundary.rays
    segment["start"], segment["end"] = start, end
    segment["u"], segment["v"] = (
        height(points, start, rays, ray),
        height(points, start, rays, ray + 1),
    )
    segment["end_u"] = height(points, end, rays, ray)
    segment["end_v"] = height(points, end, rays, ray + 1)


@helper
def _list_segments(boundary: Boundary, staircase: int, edges: Indices) -> Records:
    """`edges` are (m, 2) turned points, each from left to right."""
    members = boundary.members[boundary.starts[staircase] : boundary.starts[staircase + 1]]
    segments = empty(len(members) + len(edges), SEGMENT)
    for number in range(len(members)):
        _put_segment(segments[number], boundary, staircase, members[number], members[number])
        segments[number]["end_u"] = _BEYOND
        if number:
            segments[number - 1]["end_u"] = segments[number]["u"]
    is_upper = int(staircase >= len(boundary.rays) // 2)
    for number in range(len(edges)):
        start, end = edges[number, is_upper], edges[number, 1 - is_upper]
        _put_segment(segments[len(members) + number], boundary, staircase, start, end)
    return segments


@helper
def _list_spans(segments: Records, rounding: float) -> Records:
    """Each _SPAN that reaches more than `rounding` beyond its neighbours, as for points."""
    pieces = lower_envelope(segments)
    spans, count, record = empty(len(pieces), _SPAN), 0, math.inf
    for number in range(len(pieces)):
        piece, span = pieces[number], spans[count]
        segment, first, last = segments[piece["segment"]], 0.0, 0.0
        fall = segment["v"] - segment["end_v"]
        if fall > 0:
            first = max(share_at(segment, piece["left"]), (segment["v"] - record) / fall)
            last = share_at(segment, piece["right"])
        elif piece["left"] > segment["u"]:
            continue
        if record - (segment["v"] - last * fall) > rounding:
            span["segment"], span["first"], span["last"] = piece["segment"], first, last
            count, record = count + 1, segment["v"] - last * fall
    kept, record = count, math.inf
    for number in range(count - 1, -1, -1):
        segment = segments[spans[number]["segment"]]
        u = segment["u"] + spans[number]["first"] * (segment["end_u"] - segment["u"])
        if record - u > rounding:
            kept, record = kept - 1, u
            spans[kept] = spans[number]
    return spans[kept:count]


@inline
def _go_to(
    path: Records,
    count: int,
    boundary: Boundary,
    ray: int,
    segment: np.void,
    share: float,
    step: bool,
) -> int:
    """Add a place on a segment; with `step`, by way of an apex unless that is on the way."""
    points, rays, rounding = boundary.turned, boundary.rays, boundary.rounding
    start, end = segment["start"], segment["end"]
    source = start if share == 0 else end if share == 1 else APEX
    x, y = points[end, 0], points[end, 1]
    if share != 1:
        x = points[start, 0] + share * (x - points[start, 0])
        y = points[start, 1] + share * (y - points[start, 1])
    if count:
        latest = path[count - 1]
        across, up = x - latest["x"], y - latest["y"]
        width = rays[ray, 0] * up - rays[ray, 1] * across
        depth = rays[ray + 1, 1] * across - rays[ray + 1, 0] * up
        if max(width, depth) <= rounding:  # One place, and best a vertex.
            if latest["source"] != APEX:
                return count
            count -= 1
        elif step and min(width, depth) > rounding:
            length = width / (rays[ray, 0] * rays[ray + 1, 1] - rays[ray, 1] * rays[ray + 1, 0])
            apex_x = latest["x"] + length * rays[ray + 1, 0] if rays[ray, 0] else x
            apex_y = latest["y"] + length * rays[ray + 1, 1] if rays[ray, 1] else y
            count = put_corner(path, count, apex_x, apex_y, 0.0, APEX)
    return put_corner(path, count, x, y, 0.0, source)


@inline
def _straighten(path: Records, reach: float) -> int:
    """Keep, at the front, the corners that a straight edge would miss by more than `reach`."""
    count = 1
    low_x = low_y = high_x = high_y = 0.0  # The edge from the last corner kept stays between these.
    for number in range(1, len(path)):
        x, y = path[number]["x"] - path[count - 1]["x"], path[number]["y"] - path[count - 1]["y"]
        is_fresh = number == 1
        if low_x * y < low_y * x or high_x * y > high_y * x:
            path[count] = path[number - 1]
            x, y = path[number]["x"] - path[count]["x"], path[number]["y"] - path[count]["y"]
            count, is_fresh = count + 1, True
        slack = reach / max(math.hypot(x, y), reach)
        if is_fresh or low_x * (y - slack * x) > low_y * (x + slack * y):
            low_x, low_y = x + slack * y, y - slack * x
        if is_fresh or high_x * (y + slack * x) < high_y * (x - slack * y):
            high_x, high_y = x - slack * y, y + slack * x
    if len(path) > 1:
        path[count] = path[len(path) - 1]
    return min(count + 1, len(path))


@inline
def _run_of(x: float, y: float) -> float:
    """Within √2 of the cosine, which would be the same for all edges that are nearly level."""
    run = abs(x) / (abs(x) + abs(y))
    return -run if x * y < 0 else run


@inline
def _set_runs(path: Records, rays: Floats, ray: int, rounding: float) -> None:
    """Of the edge that arrives at each corner. One along a ray gets exactly the ray's."""
    for number in range(len(path)):
        x, y = rays[ray, 0], rays[ray, 1]
        if number:
            across = path[number]["x"] - path[number - 1]["x"]
            up = path[number]["y"] - path[number - 1]["y"]
            if abs(rays[ray + 1, 0] * up - rays[ray + 1, 1] * across) <= rounding:
                x, y = rays[ray + 1, 0], rays[ray + 1, 1]
            elif abs(x * up - y * across) > rounding:
                x, y = across, up
        path[number]["run"] = _run_of(x, y)


@helper
def trace_staircase(boundary: Boundary, staircase: int, edges: Indices) -> Records:
    """Each CORNER, counterclockwise. `boundary` is that of the vertices."""
    segments = _list_segments(boundary, staircase, edges)
    spans = _list_spans(segments, boundary.rounding)
    path, count = empty(3 * len(spans), CORNER), 0
    for number in range(len(spans)):
        span = spans[number]
        for is_first in (True, False):
            segment, share = segments[span["segment"]], span["first"] if is_first else span["last"]
            count = _go_to(path, count, boundary, staircase, segment, share, is_first)
    path = path[: _straighten(path[:count], boundary.rounding / 2)]
    _set_runs(path, boundary.rays, staircase, boundary.rounding)
    return path
