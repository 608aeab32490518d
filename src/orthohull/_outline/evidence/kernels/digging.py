"""Dig the empty space out of the points' convex hull, one Delaunay triangle at a time.

An edge of the boundary that is longer than a gap between points can be is a mouth. The triangle
behind it is dug out, and its other two sides become boundary. Only those triangles are ever found,
so the work follows the boundary and not the points.

    a ─────────── b         a           b
      · ·  c  · ·     →      · \\     / ·
     · · · · · · ·          · · ·  c  · ·
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.sorting import sort_together
from orthohull._outline.evidence.kernels.grid import JITTER, Grid, in_row, row_at, spacing_at_edge
from orthohull._outline.kernels.records import record_type
from orthohull._types import Floats, Indices, Records

# An edge from point `start` to point `end`, with the solid on its left. If it was dug through,
# `apex` is the triangle's third point. Digging through the edge `parent` laid it bare. `sibling`
# is the edge that left the same point before it.
EDGE = record_type("", "start end apex parent sibling is_boundary")
NONE = -1
# In spacings. Among random points, one Delaunay edge in several thousand is longer.
_MOUTH = 3.6
# By chance, and at corners, the spacing at a point seems up to this much wider than it is.
_CHANCE = 1.25


class Site(NamedTuple):
    """The state of the digging."""

    edges: Records
    n_edges: Indices  # one number
    latest: Indices  # for each point, the last edge that left it
    spacings: Floats  # for each point that an edge has left
    gap: float  # the spacing, as a share of what the points' density alone would make it


@helper
def new_site(n_points: int, gap: float) -> Site:
    """A triangulation has under 3 n edges. Each is laid bare at most twice."""
    latest = np.empty(n_points, np.int32)
    latest[:] = NONE
    edges, spacings = np.empty(8 * n_points + 16, EDGE), np.empty(n_points, np.float64)
    return Site(edges, np.zeros(1, np.int32), latest, spacings, gap)


@inline
def add_edge(site: Site, grid: Grid, start: int, end: int, parent: int) -> int:
    number = int(site.n_edges[0])
    site.n_edges[0] += 1
    if site.latest[start] == NONE:
        site.spacings[start] = max(grid.cell, spacing_at_edge(grid, start) * site.gap / _CHANCE)
    edge = site.edges[number]
    edge["start"], edge["end"], edge["apex"], edge["parent"] = start, end, NONE, parent
    edge["sibling"], edge["is_boundary"], site.latest[start] = site.latest[start], True, number
    return number


@helper
def lay_edge(site: Site, grid: Grid, start: int, end: int, parent: int) -> None:
    """Add an edge to the boundary. One that runs the other way cancels it."""
    other = int(site.latest[end])
    while other != NONE:
        if site.edges[other]["is_boundary"] and site.edges[other]["end"] == start:
            site.edges[other]["is_boundary"] = False
            return
        other = site.edges[other]["sibling"]
    add_edge(site, grid, start, end, parent)


@helper
def first_touched(grid: Grid, x: float, y: float, dx: float, dy: float, half: float) -> int:
    """Grow a circle through the two points `half` to either side of (x, y), towards (dx, dy).

    Returns the point that it touches first on that side, or NONE.
    """
    found, least, depth = NONE, math.inf, grid.cell
    # Points this near the chord's line are on it, like the chord's own ends.
    on_the_line, everything = 1e-14, (grid.n_columns + grid.n_rows) * grid.cell
    while True:
        # All of the circle that reaches to this depth lies in a box.
        ahead = (depth * depth - half * half) / (2 * depth)
        radius, width = depth - ahead, half if ahead < 0 else depth - ahead
        reach_x = abs(dy) * width + abs(dx) * 0.5 * depth
        reach_y = abs(dx) * width + abs(dy) * 0.5 * depth
        box_x, box_y = x + 0.5 * depth * dx, y + 0.5 * depth * dy
        centre_x, centre_y = x + ahead * dx, y + ahead * dy
        for row in range(row_at(grid, box_y - reach_y), row_at(grid, box_y + reach_y) + 1):
            rise = abs(grid.bottom + (row + 0.5) * grid.cell - centre_y) - 0.5 * grid.cell
            run = math.sqrt(max(radius * radius - max(rise, 0.0) ** 2, 0.0))
            left, right = max(centre_x - run, box_x - reach_x), min(centre_x + run, box_x + reach_x)
            first, stop = in_row(grid, row, left, right)
            for point in range(first, stop):
                east, north = (
                    grid.points[np.uint32(point), 0] - x,
                    grid.points[np.uint32(point), 1] - y,
                )
                height, power = east * dx + north * dy, east * east + north * north - half * half
                if height > on_the_line and power < 2 * height * least:
                    found, least = point, power / (2 * height)
        if least <= ahead or depth > 1e12 * everything:
            return found
        depth *= 2


@inline
def apex_of(grid: Grid, start: int, end: int) -> int:
    """The third point of the Delaunay triangle on the left of an edge."""
    x, y = grid.points[start, 0], grid.points[start, 1]
    dx, dy = grid.points[end, 0] - x, grid.points[end, 1] - y
    length = math.sqrt(dx * dx + dy * dy)
    return first_touched(grid, x + dx / 2, y + dy / 2, -dy / length, dx / length, length / 2)


@inline
def length_of(grid: Grid, start: int, end: int) -> float:
    dx, dy = (
        grid.points[end, 0] - grid.points[start, 0],
        grid.points[end, 1] - grid.points[start, 1],
    )
    return math.sqrt(dx * dx + dy * dy)


@helper
def dig(site: Site, grid: Grid, number: int, tolerance: float) -> None:
    """Dig through every mouth among the edges from this one on, and among those laid bare."""
    while number < site.n_edges[0] < len(site.edges) // 2:
        edge = site.edges[number]
        start, end = edge["start"], edge["end"]
        # The denser end decides, so that a stray holds no more than itself.
        mouth = max(_MOUTH * min(site.spacings[start], site.spacings[end]), tolerance)
        if edge["is_boundary"] and length_of(grid, start, end) > mouth:
            edge["apex"] = apex = apex_of(grid, start, end)
            if apex != NONE:
                edge["is_boundary"] = False
                lay_edge(site, grid, start, apex, number)
                lay_edge(site, grid, apex, end, number)
        number += 1


@helper
def _outer_points(grid: Grid) -> Indices:
    """In order of x, the points that may lie on the convex hull.

    They are higher or lower than all before them or all after them, or in the first or last column.
    The points' `sources` are in order of x, but for the jitter.
    """
    size, points = len(grid.points), grid.points
    by_x, is_outer = np.empty(size, np.int32), np.zeros(size, np.bool_)
    for point in range(size):
        by_x[np.uint32(grid.sources[point])] = point
    for step in (1, -1):
        lowest, highest, end = math.inf, -math.inf, points[by_x[0 if step > 0 else -1], 0]
        for rank in range(size):
            point = by_x[rank if step > 0 else size - 1 - rank]
            y, is_at_end = points[point, 1], abs(points[point, 0] - end) < 2 * JITTER * grid.cell
            is_outer[point] |= (y <= lowest) | (y >= highest) | is_at_end
            lowest, highest = min(lowest, y), max(highest, y)
    xs, count = np.empty(size, np.float64), 0
    for point in range(size):
        xs[count], by_x[count] = points[point, 0], point
        count += is_outer[point]
    sort_together(xs[:count], by_x[:count])
    return by_x[:count]


@helper
def lay_convex_hull(site: Site, grid: Grid) -> None:
    outer = _outer_points(grid)
    chain = np.empty(len(outer), np.int32)
    for step in (1, -1):
        height = 0
        for rank in range(len(outer)):
            point = outer[rank if step > 0 else len(outer) - 1 - rank]
            while height > 1 and twice_area(grid, chain[height - 2], chain[height - 1], point) <= 0:
                height -= 1
            chain[height], height = point, height + 1
        for link in range(1, height):
            add_edge(site, grid, chain[link - 1], chain[link], NONE)


@inline
def twice_area(grid: Grid, first: int, second: int, third: int) -> float:
    """Of a triangle; negative if it is clockwise."""
    x, y, points = grid.points[first, 0], grid.points[first, 1], grid.points
    area: float = (points[second, 0] - x) * (points[third, 1] - y)
    return float(area - (points[second, 1] - y) * (points[third, 0] - x))
