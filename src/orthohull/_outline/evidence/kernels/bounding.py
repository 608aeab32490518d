"""The boundary of points that fill a shape: rings through the outermost ones."""

import math

import numpy as np

from orthohull._compiled.arithmetic import stagger
from orthohull._compiled.growing import with_room_for
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._outline.evidence.kernels.digging import NONE, Site, dig, lay_convex_hull, new_site
from orthohull._outline.evidence.kernels.grid import JITTER, Grid, file_points, thinned
from orthohull._outline.evidence.kernels.voids import dig_holes, fill_voids
from orthohull._outline.kernels.records import Record, record_type
from orthohull._points.kernels.arranging import bounds
from orthohull._types import Floats, Indices, Ints, Records

# A point of a boundary, in its group's units, with the spacing around it and its ring's number.
VERTEX = record_type("x y spacing", "group ring")
# Fewer points than this tell nothing about walls, and their boundary is their convex hull.
FEWEST_FOR_WALLS = 20
# The grid has at most so many cells for each point, and so many more.
_CELLS_PER_POINT, _SPARE_CELLS = 16, 1 << 18
# In squares of the spacing. A smaller island has no walls of its own: its points are strays.
_LEAST_ISLAND = 6.0


@inline
def _next_edge(site: Site, grid: Grid, edge: Record) -> int:
    """Where two parts touch at a point, the edge that stays with the same part."""
    found, least, number = NONE, math.inf, int(site.latest[edge["end"]])
    x, y = grid.points[edge["end"], 0], grid.points[edge["end"], 1]
    back_x, back_y = grid.points[edge["start"], 0] - x, grid.points[edge["start"], 1] - y
    while number != NONE:
        other = site.edges[number]
        if other["is_boundary"]:
            dx, dy = grid.points[other["end"], 0] - x, grid.points[other["end"], 1] - y
            along, right = dx * back_x + dy * back_y, dx * back_y - dy * back_x
            # This grows with the clockwise angle, from 0 to 4.
            turn = 1 - along / (abs(along) + abs(right) + 1e-300)
            turn = turn if right > 0 else 4 - turn
            if turn < least:
                found, least = number, turn
        number = other["sibling"]
    return found


@helper
def _follow_ring(site: Site, grid: Grid, first: int, ring: Indices) -> tuple[int, float]:
    """Take a ring off the boundary. Its points go into `ring`; returns their number and area."""
    size, twice_area, number = 0, 0.0, first
    while number != NONE and (size == 0 or number != first):
        edge = site.edges[number]
        start, end = grid.points[edge["start"]], grid.points[edge["end"]]
        twice_area += start[0] * end[1] - start[1] * end[0]
        ring[size], edge["is_boundary"] = edge["start"], size == 0
        size, number = size + 1, _next_edge(site, grid, edge)
    site.edges[first]["is_boundary"] = False
    return size, 0.5 * twice_area


@helper
def _grid_for(turned: Floats, measures: Record) -> tuple[Grid, Indices]:
    """Its cells are a spacing wide, or wider if they would be too many. Also the points in it."""
    left, bottom, right, top = box = bounds(turned)
    n_cells = _CELLS_PER_POINT * len(turned) + _SPARE_CELLS
    finest = max(
        math.sqrt((right - left) * (top - bottom) / n_cells), measures["diagonal"] / n_cells
    )
    grid = file_points(turned, box, max(measures["spacing"], finest))
    is_kept, kept, count = thinned(grid), np.empty(len(turned), np.int32), 0
    for index in range(len(turned)):
        kept[count] = index
        count += is_kept[index]
    if count < len(turned):
        fewer = np.empty((count, 2), np.float64)
        for index in range(count):
            fewer[index, 0], fewer[index, 1] = turned[kept[index], 0], turned[kept[index], 1]
        grid = file_points(fewer, box, grid.cell)
    for point in range(count):
        for axis in range(2):
            grid.points[point, axis] += (
                JITTER * grid.cell * stagger(point * (point % (1009 + 4 * axis) + 1 + axis))
            )
    return grid, kept


@kernel(plain_us=lambda points, *_: 45 * len(points) + 3000)
def find_boundaries(
    points: Floats,
    turned: Floats,
    order: Ints,
    table: Records,
    tolerances: Floats,
    ground: Floats,
    ground_starts: Ints,
) -> Records:
    """Each VERTEX of each ring, with the inside on the left. Points may be left outside.

    `ground` is in each group's own axes. Without `ground_starts` nothing is known about it.
    """
    vertices, count, n_rings = np.empty(len(points) // 4, VERTEX), 0, 0
    for group in range(len(table)):
        measures, has_ground = table[group], len(ground_starts) > 0
        first, stop = measures["first"], measures["first"] + measures["n_turned"]
        if measures["spacing"] == 0:
            continue
        grid, kept = _grid_for(turned[first:stop], measures)
        site = new_site(len(grid.points), measures["gap"])
        lay_convex_hull(site, grid)
        if stop - first >= FEWEST_FOR_WALLS:
            dig(site, grid, 0, tolerances[group])
            dig_holes(site, grid, tolerances[group])
            seen = grid
            if has_ground:
                own = ground[ground_starts[group] : ground_starts[group + 1]]
                seen = file_points(own, bounds(grid.points), 2 * grid.cell)
            fill_voids(site, grid, seen, has_ground, tolerances[group])
        ring = np.empty(site.n_edges[0], np.int32)
        for edge in range(len(ring)):
            if not site.edges[edge]["is_boundary"]:
                continue
            size, area = _follow_ring(site, grid, edge, ring)
            if abs(area) < _LEAST_ISLAND * grid.cell**2 and stop - first >= FEWEST_FOR_WALLS:
                continue
            vertices = with_room_for(vertices, count, size)
            for place in range(size):
                point = ring[place if measures["hand"] > 0 else size - 1 - place]
                source = first + order[first + kept[grid.sources[point]]]
                vertex = vertices[count + place]
                vertex["x"], vertex["y"] = points[source, 0], points[source, 1]
                vertex["spacing"] = site.spacings[point]
                vertex["group"], vertex["ring"] = group, n_rings
            count, n_rings = count + size, n_rings + 1
    return vertices[:count]
