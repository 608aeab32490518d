"""The rims of points that fill a shape: rings through the outermost ones."""

import math

import numpy as np

from orthohull._compiled.marking import inline, kernel
from orthohull._outline.kernels.cover import cover_points
from orthohull._outline.kernels.filling import corner_price
from orthohull._outline.kernels.grid import OPENING, cell_size, file_points, gather
from orthohull._outline.kernels.walls import span, trace_walls
from orthohull._points.kernels.arranging import bounds
from orthohull._types import Floats, Ints

# In cells. A dent with a narrower mouth is a gap between points, and the rim passes over it.
_MOUTH = 4.0


@inline
def _is_dent(rim: Floats, before: int, dent: int, x: float, y: float, mouth: float) -> bool:
    """Whether a sample lies inside a short chord from the one before it to (x, y)."""
    dx, dy = x - rim[before, 0], y - rim[before, 1]
    inward = dx * (rim[dent, 1] - rim[before, 1]) - dy * (rim[dent, 0] - rim[before, 0])
    return bool(inward > 1e-9 * mouth * mouth and dx * dx + dy * dy < mouth * mouth)


@inline
def _outermost(found: Floats, heading: int) -> tuple[float, float]:
    """Of some points that are given as (along, height)."""
    best = 0
    for index in range(len(found)):
        best = index if found[index, 1] > found[best, 1] else best
    x, y = found[best, 0], -found[best, 1]
    for _ in range(heading):
        x, y = -y, x
    return x, y


@kernel(plain_us=lambda points, *_: 30 * len(points) + 4000)
def trace_rims(points: Floats, spacing: float, tolerance: float) -> tuple[Floats, Ints]:
    """The samples of all rims, the outer one first, and how many each has."""
    box = bounds(points)
    cell = cell_size(box, len(points), spacing, tolerance)
    least_hole = 4 * corner_price(len(points)) * spacing * spacing
    grid = file_points(points, box, cell)
    walls = trace_walls(cover_points(grid), grid)
    n_walls, size, mouth = len(walls), 0, _MOUTH * cell
    for wall in range(n_walls):
        start, end = span(walls, wall)
        size += int((end - start) / cell + 0.5)
    rim, sizes = np.empty((size, 2), np.float64), np.empty(n_walls, np.int64)
    found = np.empty((len(points) + 1, 2), np.float64)
    first = filled = n_rims = n_empty = 0
    for wall in range(n_walls):
        start, end = span(walls, wall)
        for step in range(int((end - start) / cell + 0.5)):
            along, top, heading = start + step * cell, walls[wall]["height"], walls[wall]["heading"]
            count = gather(grid, heading, along, along + cell, top - OPENING * cell, top, found)
            n_empty = 0 if count else n_empty + 1
            if 0 < n_empty <= OPENING:
                continue
            if count == 0:  # So long a gap is a corridor between pieces: follow its cells.
                found[0, 0], found[0, 1] = along + 0.5 * cell, top - 0.25 * cell
            x, y = _outermost(found[: max(count, 1)], heading)
            while filled - first > 1 and _is_dent(rim, filled - 2, filled - 1, x, y, mouth):
                filled -= 1
            if filled == first or x != rim[filled - 1, 0] or y != rim[filled - 1, 1]:
                rim[filled, 0], rim[filled, 1] = x, y
                filled += 1
        if walls[wall]["after"] > wall:
            continue
        while filled - first > 2 and _is_dent(
            rim, filled - 2, filled - 1, rim[first, 0], rim[first, 1], mouth
        ):
            filled -= 1
        area = perimeter = 0.0
        for index in range(first, filled):
            before = index - 1 if index > first else filled - 1
            dx, dy = rim[index, 0] - rim[before, 0], rim[index, 1] - rim[before, 1]
            area += (rim[before, 1] + 0.5 * dy - rim[first, 1]) * dx
            perimeter += math.sqrt(dx * dx + dy * dy)
        # A strip is 2 × area / perimeter wide, and a square twice that.
        if first == 0 or (area >= least_hole and 3 * area >= tolerance * perimeter):
            sizes[n_rims], n_rims, first = filled - first, n_rims + 1, filled
        filled = first
    return rim[:filled], sizes[:n_rims]
