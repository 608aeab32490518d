"""Move the walls to the points, and measure how well they agree.

`found` is room for the points near one wall: (n + 1, 2).
"""

import math

import numpy as np

from orthohull._kernels.compiling import helper
from orthohull._kernels.outlining.grid import OPENING, Grid, gather
from orthohull._kernels.outlining.walls import (
    Scales,
    Walls,
    ends_convex,
    length,
    remaining,
    room,
    span,
)
from orthohull._kernels.sorting import sorting_order
from orthohull._types import Floats

# In spacings. Of random points, such a stretch of wall has one within a spacing 95 % of the time.
_STRETCH = 3.0


@helper
def near_wall(
    walls: Walls, wall: int, grid: Grid, inward: float, outward: float, slack: float, found: Floats
) -> int:
    """Gather the points up to `inward` behind a wall and `outward` before it.

    Points within `slack` of an end count at a convex corner; at another, they are the next wall's.
    """
    start, end = span(walls, wall)
    start += -slack if ends_convex(walls, walls.before[wall]) else slack
    end += slack if ends_convex(walls, wall) else -slack
    height = walls.height[wall]
    return gather(grid, walls.heading[wall], start, end, height - inward, height + outward, found)


@helper
def tighten(walls: Walls, grid: Grid, scales: Scales, found: Floats) -> None:
    """Move each wall inward until it meets a point."""
    reach = OPENING * grid.cell
    for wall in range(len(walls.height)):
        height = walls.height[wall] - reach
        count = near_wall(walls, wall, grid, reach, scales.rounding, scales.rounding, found)
        for index in range(count):
            height = max(height, found[index, 1])
        wish = walls.height[wall] - height
        if wish > 0:
            free = room(walls, wall, -1.0, wish, scales.clearance, False)
            walls.height[wall] = height if free == wish else walls.height[wall] - free


@helper
def settle(tight: Walls, grid: Grid, scales: Scales, density: float, found: Floats) -> Walls:
    """Move each wall inward to where the points reach half their density.

    That is where a blurred edge truly lies, and it passes over strays. No corner moves further
    than the tolerance, so no point ends up further outside than that.
    """
    walls = remaining(tight)
    for wall in range(len(walls.height)):
        before, after = walls.before[wall], walls.after[wall]
        moved = max(
            tight.height[before] - walls.height[before], tight.height[after] - walls.height[after]
        )
        limit = math.sqrt(max(scales.tolerance**2 - moved**2, 0.0))
        # A step down from this wall must not shrink below the tolerance.
        if ends_convex(walls, before) and not ends_convex(walls, walls.before[before]):
            limit = min(limit, length(walls, before) - scales.tolerance)
        if ends_convex(walls, wall) and not ends_convex(walls, after):
            limit = min(limit, length(walls, after) - scales.tolerance)
        limit = room(walls, wall, -1.0, max(limit, 0.0), scales.clearance, False)
        count = near_wall(walls, wall, grid, limit, scales.rounding, scales.rounding, found)
        heights = np.empty(count + 1, np.float64)
        top = walls.height[wall]
        heights[count] = top - limit
        for index in range(count):
            heights[index] = found[index, 1]
        sorting_order(heights)
        half_due, best = 0.5 * density * length(walls, wall), 0.0
        for passed in range(count + 1):
            gain = half_due * (top - heights[count - passed]) - passed
            if gain > best + 1e-9:
                best, walls.height[wall] = gain, heights[count - passed]
    return walls


@helper
def rim_of(walls: Walls, wall: int, found: Floats, count: int, stretch: float) -> Floats:
    """The outermost of `count` found points in each stretch of a wall: (along, height).

    Both are measured from the wall's middle. A stretch without a point has the height -inf.
    """
    start, end = span(walls, wall)
    rim = np.empty((int(min((end - start) / stretch, len(found)) + 0.5) or 1, 2), np.float64)
    for piece in range(len(rim)):
        rim[piece, 0], rim[piece, 1] = 0.0, -math.inf
    for index in range(count):
        piece = min(int((found[index, 0] - start) / (end - start) * len(rim)), len(rim) - 1)
        height = found[index, 1] - walls.height[wall]
        if height > rim[piece, 1]:
            rim[piece, 0], rim[piece, 1] = found[index, 0] - 0.5 * (start + end), height
    return rim


@helper
def measure_fit(walls: Walls, grid: Grid, scales: Scales, found: Floats) -> float:
    """The share of the perimeter along which the points end within a spacing of the wall."""
    followed = perimeter = 0.0
    spacing = scales.spacing
    for wall in range(len(walls.height)):
        count = near_wall(walls, wall, grid, spacing, 2 * spacing, spacing, found)
        rim = rim_of(walls, wall, found, count, _STRETCH * spacing)
        good = 0
        for piece in range(len(rim)):
            good += abs(rim[piece, 1]) <= spacing
        followed += length(walls, wall) * (good / len(rim))
        perimeter += length(walls, wall)
    return followed / perimeter
