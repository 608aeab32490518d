"""Find the holes among the points, and fill the voids that chance or a shadow has left."""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.evidence.kernels.digging import (
    NONE,
    Site,
    add_edge,
    apex_of,
    dig,
    first_touched,
    lay_edge,
    length_of,
    twice_area,
)
from orthohull._outline.evidence.kernels.grid import Grid, in_row, row_at
from orthohull._types import Floats, Indices

# In cells: a hole holds an empty square of this side, about as wide as a mouth.
_OPENING = 3
# Among n random points the largest void misses about this many times ln n.
_CHANCE_HOLE = 4.0
# A slot is at least half as deep as its mouth is wide. An inside corner is a quarter as deep.
_LEAST_DEPTH = 0.5
# In spacings. A wider void without ground is more likely water, or the end of the data.
_WIDEST_SLOT = 48.0


@helper
def _empty_squares(grid: Grid) -> Indices:
    """For each cell, the side of the largest empty square that has it at its upper right."""
    width = grid.n_columns
    sides = np.zeros(width * grid.n_rows, np.int32)
    for row in range(grid.n_rows):
        side = 0
        for place in range(row * width, (row + 1) * width):
            # Beyond the grid all is empty.
            if row == 0 or place == row * width:
                side = _OPENING
            else:
                side = (
                    min(side, sides[np.uint32(place - width)], sides[np.uint32(place - width - 1)])
                    + 1
                )
            side *= grid.starts[place + 1] == grid.starts[place]
            sides[place] = side
    return sides


@helper
def _dig_hole(site: Site, grid: Grid, x: float, y: float, side: int, tolerance: float) -> None:
    """From the middle of an empty square, unless the digging has been there."""
    start, least, reach = NONE, math.inf, side * grid.cell
    for row in range(row_at(grid, y - reach), row_at(grid, y + reach) + 1):
        first, stop = in_row(grid, row, x - reach, x + reach)
        for point in range(first, stop):
            square = (grid.points[point, 0] - x) ** 2 + (grid.points[point, 1] - y) ** 2
            if square < least:
                start, least = point, square
    if start == NONE or site.latest[start] != NONE:
        return
    # The empty circle grows until it touches three points.
    near_x, near_y, radius = grid.points[start, 0], grid.points[start, 1], math.sqrt(least)
    dx, dy = (x - near_x) / radius, (y - near_y) / radius
    end = first_touched(grid, near_x, near_y, dx, dy, 0.0)
    if end == NONE or site.latest[end] != NONE:
        return
    if (grid.points[end, 0] - near_x) * dy < (grid.points[end, 1] - near_y) * dx:
        start, end = end, start
    apex = apex_of(grid, start, end)
    if apex == NONE or site.latest[apex] != NONE:
        return
    # An edge that is no boundary stands for the hole. It is its own parent.
    root = add_edge(site, grid, start, end, site.n_edges[0])
    site.edges[root]["apex"], site.edges[root]["is_boundary"] = apex, False
    add_edge(site, grid, start, apex, root)
    add_edge(site, grid, apex, end, root)
    add_edge(site, grid, end, start, root)
    dig(site, grid, root + 1, tolerance)


@helper
def dig_holes(site: Site, grid: Grid, tolerance: float) -> None:
    """Start in the widest part of each empty region that does not reach the grid's border."""
    sides, width = _empty_squares(grid), grid.n_columns
    queue = np.empty(len(sides), np.int32)
    for seed in range(len(sides)):
        if sides[seed] < _OPENING:
            continue
        widest, side, is_closed = seed, int(sides[seed]), True
        queue[0], sides[seed], head, tail = seed, 0, 0, 1
        while head < tail:
            place, head = int(queue[head]), head + 1
            column = place % width
            is_closed &= 0 < column < width - 1 and width <= place < len(sides) - width
            for step in (1, -1, width, -width):
                beside = place + step
                if 0 <= beside < len(sides) and sides[beside] >= _OPENING:
                    if sides[beside] > side:
                        widest, side = beside, int(sides[beside])
                    queue[tail], sides[beside], tail = beside, 0, tail + 1
        if is_closed and site.n_edges[0] < len(site.edges) // 2:
            x = grid.left + (widest % width + 1 - side / 2) * grid.cell
            y = grid.bottom + (widest // width + 1 - side / 2) * grid.cell
            _dig_hole(site, grid, x, y, side, tolerance)


@inline
def _left_of(grid: Grid, start: int, end: int, x: float, y: float) -> float:
    """The distance from an edge's line, times its length."""
    east, north = x - grid.points[start, 0], y - grid.points[start, 1]
    dx, dy = (
        grid.points[end, 0] - grid.points[start, 0],
        grid.points[end, 1] - grid.points[start, 1],
    )
    return float(dx * north - dy * east)


@inline
def _deepest_ground(grid: Grid, ground: Grid, start: int, end: int, apex: int) -> float:
    """How far behind its mouth a triangle has ground, up to a spacing; negative for none."""
    xs = grid.points[start, 0], grid.points[end, 0], grid.points[apex, 0]
    ys = grid.points[start, 1], grid.points[end, 1], grid.points[apex, 1]
    deepest, length = -1.0, length_of(grid, start, end)
    for row in range(row_at(ground, min(ys)), row_at(ground, max(ys)) + 1):
        first, stop = in_row(ground, row, min(xs), max(xs))
        for point in range(first, stop):
            x, y = ground.points[point, 0], ground.points[point, 1]
            if _left_of(grid, end, apex, x, y) >= 0 and _left_of(grid, apex, start, x, y) >= 0:
                deepest = max(deepest, _left_of(grid, start, end, x, y) / length)
                if deepest >= grid.cell:
                    return deepest
    return deepest


@helper
def _is_shadow(site: Site, grid: Grid, ground: Grid, areas: Floats) -> Indices:
    """For each edge, whether a hole or a slot without ground lies behind it."""
    size = len(areas)
    has_ground, is_shadow = np.zeros(size, np.int32), np.zeros(size, np.int32)
    for number in range(size - 1, -1, -1):
        edge = site.edges[number]
        start, end, parent = edge["start"], edge["end"], edge["parent"]
        if edge["apex"] == NONE:
            continue
        depth = (
            math.inf
            if has_ground[number]
            else _deepest_ground(grid, ground, start, end, edge["apex"])
        )
        mouth = length_of(grid, start, end)
        # Ground just inside a slot's mouth was seen from the street.
        is_slot = (
            areas[number] >= _LEAST_DEPTH * mouth * mouth and mouth <= _WIDEST_SLOT * grid.cell
        )
        is_shadow[number] = depth < 0 if parent == number else is_slot and depth < grid.cell
        if parent != NONE and depth >= 0:
            has_ground[parent] = True
    return is_shadow


@helper
def fill_voids(site: Site, grid: Grid, ground: Grid, has_ground: bool, tolerance: float) -> None:
    """Put back the triangles of shadows, and of holes that are small or narrow."""
    size = int(site.n_edges[0])
    # Of all that lies behind each edge.
    areas, perimeters = np.zeros(size, np.float64), np.zeros(size, np.float64)
    spacings, solid = np.zeros(size, np.float64), 0.0
    for number in range(size - 1, -1, -1):
        edge = site.edges[number]
        start, end, parent = edge["start"], edge["end"], edge["parent"]
        solid += 0.5 * twice_area(grid, 0, start, end) * edge["is_boundary"]
        if edge["apex"] != NONE:
            areas[number] += 0.5 * twice_area(grid, start, end, edge["apex"])
        elif edge["is_boundary"]:
            perimeters[number] = length_of(grid, start, end)
            spacings[number] = perimeters[number] * site.spacings[start]
        if parent != NONE and parent != number:
            areas[parent] += areas[number]
            perimeters[parent] += perimeters[number]
            spacings[parent] += spacings[number]
    is_filled = _is_shadow(site, grid, ground, areas) if has_ground else np.zeros(size, np.int32)
    chance = _CHANCE_HOLE * math.log(len(grid.points))
    for number in range(size):
        edge = site.edges[number]
        start, end, apex, parent = edge["start"], edge["end"], edge["apex"], edge["parent"]
        if apex == NONE:
            continue
        spacing = spacings[number] / perimeters[number] if perimeters[number] else grid.cell
        if parent == number:
            # A strip is 2 × area / perimeter wide, and a square twice that.
            is_filled[number] |= areas[number] < chance * spacing * spacing
            is_filled[number] |= 3.5 * areas[number] < tolerance * perimeters[number]
            # Points along walls alone surround a roof, not a courtyard.
            is_filled[number] |= 2 * solid < grid.cell * perimeters[number]
        else:
            is_filled[number] |= parent != NONE and is_filled[parent] > 0
        if is_filled[number] and site.n_edges[0] + 3 <= len(site.edges):
            lay_edge(site, grid, start, end, NONE)
            lay_edge(site, grid, end, apex, NONE)
            lay_edge(site, grid, apex, start, NONE)
