"""The hull of lines and polygons, as the same two sides that the hull of points has.

A wedge that misses a polygon's rings misses the polygon, so only vertices and edges matter.
"""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.growing import append_records
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import count_below, sorting_order
from orthohull._hull.kernels.parts import form_parts
from orthohull._hull.kernels.ramps import trace_staircase
from orthohull._hull.kernels.sides import APEX, CORNER, align_sides, area_between
from orthohull._hull.kernels.staircases import (
    Boundary,
    Overlaps,
    coarser,
    find_boundary,
    find_overlaps,
    height,
)
from orthohull._points.kernels.arranging import Arrangement, arrange
from orthohull._types import Bools, Floats, Indices, Records


class Skeleton(NamedTuple):
    """All the vertices in their own order, centred and scaled. Each has an edge to the next."""

    vertices: Arrangement
    is_last: Bools  # unless it is the last of its path


class ShapeSides(NamedTuple):
    lower: Records
    upper: Records
    area: float  # in the units of the skeleton
    boundary: Boundary  # of the vertices
    overlaps: Overlaps


@kernel(plain_us=lambda xy, _: 10 * len(xy))
def skeleton_of(xy: Floats, is_last: Bools) -> Skeleton:
    found = arrange(xy)
    points, order = empty((len(xy), 2), np.float64), empty(len(xy), np.int32)
    for index in range(len(xy)):
        points[index, 0] = (xy[index, 0] - found.centre_x) / found.scale
        points[index, 1] = (xy[index, 1] - found.centre_y) / found.scale
        order[index] = index
    vertices = Arrangement(
        points, order, found.centre_x, found.centre_y, found.scale, found.rounding, found.is_blurred
    )
    return Skeleton(vertices, is_last)


@inline
def _sector_of(boundary: Boundary, start: int, end: int) -> int:
    """That of an edge from left to right, or k for one that runs along a direction."""
    points, rays = boundary.turned, boundary.rays
    low, high = 0, len(rays) // 2
    while high - low > 1:
        middle = (low + high) // 2
        if height(points, end, rays, middle) > height(points, start, rays, middle):
            low = middle
        else:
            high = middle
    width = height(points, end, rays, low) - height(points, start, rays, low)
    depth = height(points, start, rays, high) - height(points, end, rays, high)
    return low if min(width, depth) > boundary.rounding else len(rays) // 2


@helper
def _list_edges(boundary: Boundary, is_last: Bools) -> tuple[Indices, Floats]:
    """Each edge's two turned points, from left to right, and its sector. Sectors are in order."""
    places = empty(len(is_last), np.int32)
    for place in range(len(places)):
        places[boundary.order[place]] = place
    firsts, sectors, count = empty(len(places), np.int32), empty(len(places), np.float64), 0
    for first in range(len(places)):
        if not is_last[first]:
            one, other = places[first], places[first + 1]
            firsts[count] = first
            sectors[count] = _sector_of(boundary, min(one, other), max(one, other))
            count += 1
    order, edges = sorting_order(sectors[:count]), empty((count, 2), np.int32)
    for number in range(count):
        one, other = places[firsts[order[number]]], places[firsts[order[number]] + 1]
        edges[number, 0], edges[number, 1] = min(one, other), max(one, other)
    return edges, sectors[:count]


@helper
def _uncrossed_overlaps(boundary: Boundary, edges: Indices) -> Overlaps:
    """No wedge that rests on a ramp overlaps another. So they are the vertices' own, less those
    whose divide an edge crosses."""
    steps, sector = find_overlaps(boundary)
    points, rays = boundary.turned, boundary.rays
    divides, changes = empty(len(steps), np.float64), empty(len(steps) + 1, np.int64)
    for divide in range(len(steps)):
        q, r = steps[divide, 1], steps[divide, 2]
        divides[divide] = (height(points, q, rays, sector) + height(points, r, rays, sector)) / 2
        changes[divide] = 0
    changes[len(steps)] = 0
    for edge in range(len(edges) if len(steps) else 0):
        one = count_below(divides, height(points, edges[edge, 0], rays, sector))
        other = count_below(divides, height(points, edges[edge, 1], rays, sector))
        changes[min(one, other)] += 1
        changes[max(one, other)] -= 1
    count = n_crossing = 0
    for divide in range(len(steps)):
        n_crossing += changes[divide]
        for column in range(4):
            steps[count, column] = steps[divide, column]
        count += int(n_crossing == 0)
    return Overlaps(steps[:count], sector)


@inline
def _mirror(side: Records) -> None:
    """From counterclockwise to left to right. Each run moves to the other end of its edge."""
    for number in range(len(side) - 1):
        side[number]["run"] = side[number + 1]["run"]
    for number in range(len(side) // 2):
        one, other = side[number], side[len(side) - 1 - number]
        one["x"], other["x"], one["y"], other["y"] = other["x"], one["x"], other["y"], one["y"]
        one["run"], other["run"] = other["run"], one["run"]
        one["source"], other["source"] = other["source"], one["source"]


@inline
def _close_needles(side: Records, rounding: float) -> None:
    """Where an upright leg and a steep ramp are no more than `rounding` apart, make a whisker.

    They meet where two staircases do, so that their tip is listed twice, and one can be moved.
    """
    first = 1
    for last in range(1, len(side) - 1):
        tip, after = side[last], side[last + 1]
        if after["x"] == tip["x"] and after["y"] == tip["y"]:
            continue
        before = side[first - 1]
        leg, ramp, spare = (
            (before, after, tip) if before["x"] == tip["x"] else (after, before, side[first])
        )
        if first < last and leg["x"] == tip["x"] and ramp["y"] != tip["y"]:
            share = (leg["y"] - tip["y"]) / (ramp["y"] - tip["y"])
            if 0 < share < 1 and 0 < share * abs(ramp["x"] - tip["x"]) <= rounding:
                spare["y"], spare["source"] = leg["y"], APEX
        first = last + 1


@helper
def _trace(boundary: Boundary, is_last: Bools) -> ShapeSides:
    edges, sectors = _list_edges(boundary, is_last)
    k = len(boundary.rays) // 2
    corners = empty(4 * len(is_last), CORNER)
    count = n_lower = first = 0
    for staircase in range(2 * k):
        if staircase == k:
            n_lower, first = count, 0
        stop = first
        while stop < len(edges) and sectors[stop] == staircase % k:
            stop += 1
        path = trace_staircase(boundary, staircase, edges[first:stop])
        corners, count, first = append_records(corners, count, path), count + len(path), stop
    lower, upper = corners[:n_lower], corners[n_lower:count]
    _mirror(upper)
    align_sides(lower, upper, boundary.rounding)
    _close_needles(lower, boundary.rounding)
    _close_needles(upper, boundary.rounding)
    area = area_between(lower, upper, boundary.rounding)
    return ShapeSides(lower, upper, area, boundary, _uncrossed_overlaps(boundary, edges))


def plain_us_to_trace(n_vertices: int, rays: Floats) -> float:
    return 150 * n_vertices + 100 * len(rays)


@kernel(plain_us=lambda skeleton, rays, _: plain_us_to_trace(len(skeleton.is_last), rays))
def trace_shape(skeleton: Skeleton, rays: Floats, turn: float) -> ShapeSides:
    """The hull in axes turned by so many degrees."""
    vertices = skeleton.vertices
    return _trace(find_boundary(vertices.points, vertices.rounding, rays, turn), skeleton.is_last)


@kernel(plain_us=lambda sides, _: 150 * (len(sides.lower) + len(sides.upper)))
def list_shape_parts(sides: ShapeSides, skeleton: Skeleton) -> Records:
    """As `list_parts`."""
    overlaps = sides.overlaps
    while True:
        lower, upper, boundary = sides.lower, sides.upper, sides.boundary
        parts, is_valid = form_parts(lower, upper, overlaps, boundary, skeleton.vertices)
        if is_valid:
            return parts
        sides = _trace(coarser(boundary), skeleton.is_last)
