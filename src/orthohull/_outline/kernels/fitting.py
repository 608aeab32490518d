"""Move the walls to the points, and measure how well they agree.

`found` is room for the points near one wall: (n + 1, 2).
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.sorting import sorting_order
from orthohull._outline.kernels.grid import OPENING, Grid, gather
from orthohull._outline.kernels.walls import (
    Scales,
    Walls,
    ends_convex,
    length,
    move,
    remaining,
    room,
    span,
)
from orthohull._types import Floats

# In spacings. Of random points, such a stretch of wall has one within a spacing 95 % of the time.
STRETCH = 3.0
# Random points thin out by chance too. Luck gives a wall this gain about once in 40 tries.
_LUCK = 3.0
# In spacings: the points' edge is looked for this far behind a wall, and this far before it.
BEHIND, BEFORE = 4.0, 2.0


class Agreement(NamedTuple):
    fit: float  # the share of the perimeter along which the points end within a spacing
    misplaced: float  # the area between the walls and where the points end


@helper
def near_wall(
    walls: Walls, wall: int, grid: Grid, inward: float, outward: float, slack: float, found: Floats
) -> int:
    """Gather the points up to `inward` behind a wall and `outward` before it.

    Points within `slack` of an end count at a convex corner; at another, they are the next wall's.
    """
    start, end = span(walls, wall)
    start += -slack if ends_convex(walls, walls[wall]["before"]) else slack
    end += slack if ends_convex(walls, wall) else -slack
    height = walls[wall]["height"]
    return gather(
        grid, walls[wall]["heading"], start, end, height - inward, height + outward, found
    )


@helper
def tighten(walls: Walls, grid: Grid, scales: Scales, found: Floats) -> None:
    """Move each wall inward until it meets a point."""
    reach = OPENING * grid.cell
    for wall in range(len(walls)):
        height = walls[wall]["height"] - reach
        count = near_wall(walls, wall, grid, reach, scales.rounding, scales.rounding, found)
        for index in range(count):
            height = max(height, found[index, 1])
        wish = walls[wall]["height"] - height
        if wish > 0:
            free = room(walls, wall, -1.0, wish, scales, False)
            move(walls, wall, height if free == wish else walls[wall]["height"] - free, scales.cell)


@inline
def _lowest_height(
    tight: Walls, walls: Walls, wall: int, grid: Grid, scales: Scales, found: Floats
) -> float:
    """How far a wall may sink before it meets another, or leaves a point too far outside."""
    top, (start, end) = walls[wall]["height"], span(walls, wall)
    lowest = top - room(walls, wall, -1.0, scales.tolerance, scales, False)
    # The points that its neighbours have passed are measured to a corner.
    for index in range(near_wall(tight, wall, grid, top - lowest, 0.0, scales.rounding, found)):
        beyond = max(start - found[index, 0], found[index, 0] - end)
        if beyond > 0:
            below = math.sqrt(max(scales.tolerance**2 - beyond**2, 0.0))
            lowest = max(lowest, found[index, 1] - below)
    return float(lowest)


@helper
def settle(tight: Walls, grid: Grid, scales: Scales, found: Floats) -> Walls:
    """Move each wall inward to where the points reach half the density that they have behind it.

    That is where a blurred edge truly lies, and it passes over strays. No point ends up further
    outside than the tolerance.
    """
    walls, band = remaining(tight, scales.cell), STRETCH * scales.spacing
    for wall in range(len(walls)):
        top, lowest = walls[wall]["height"], _lowest_height(tight, walls, wall, grid, scales, found)
        reach = top - lowest + band
        n_near = near_wall(walls, wall, grid, reach, scales.rounding, scales.rounding, found)
        heights, count = np.empty(n_near + 1, np.float64), 0
        for index in range(n_near):
            heights[count] = found[index, 1]
            count += heights[count] >= lowest
        heights[count] = lowest
        sorting_order(heights[: count + 1])
        half_density, best, height = 0.5 * (n_near - count) / band, 0.0, top
        for passed in range(count + 1):
            depth = top - heights[count - passed]
            gain = half_density * depth - passed
            gain -= scales.disorder * _LUCK * min((depth / scales.spacing) ** 2, 1.0)
            if gain > best:
                best, height = gain, heights[count - passed]
        move(walls, wall, height, scales.cell)
    return walls


@inline
def find_rim(walls: Walls, wall: int, near: Floats, rim: Floats) -> int:
    """Cut a wall into len(rim) stretches, keep the outermost point of each, and count those.

    They are (along, height), measured from the middle of the wall.
    """
    start, end = span(walls, wall)
    last, per_length = len(rim) - 1.0, len(rim) / (end - start)
    rim[:] = -math.inf
    for index in range(len(near)):
        stretch = int(min(max((near[index, 0] - start) * per_length, 0.0), last))
        height = near[index, 1] - walls[wall]["height"]
        if height > rim[stretch, 1]:
            rim[stretch, 0], rim[stretch, 1] = near[index, 0] - 0.5 * (start + end), height
    count = 0
    for stretch in range(len(rim)):
        rim[count, 0], rim[count, 1] = rim[stretch, 0], rim[stretch, 1]
        count += rim[count, 1] > -math.inf
    return count


@inline
def _is_on_stairs(walls: Walls, wall: int, tolerance: float) -> bool:
    """Whether a wall is amid small steps all going one way, as an oblique edge is drawn."""
    shortest, side = math.inf, walls[wall]["before"]
    for _ in range(3):
        if ends_convex(walls, walls[side]["before"]) == ends_convex(walls, side):
            return False
        shortest, side = min(shortest, length(walls, side)), walls[side]["after"]
    return shortest < 2 * tolerance


@helper
def measure_fit(walls: Walls, grid: Grid, scales: Scales, found: Floats) -> Agreement:
    """Flights of small steps are no true walls, and add nothing to the fit."""
    followed, misplaced, perimeter, spacing = 0.0, 0.0, 0.0, scales.spacing
    for wall in range(len(walls)):
        size = length(walls, wall)
        n_stretches = max(int(min(size / (STRETCH * spacing) + 0.5, len(found))), 1)
        rim = np.empty((n_stretches, 2), np.float64)
        count = near_wall(walls, wall, grid, BEHIND * spacing, BEFORE * spacing, spacing, found)
        n_found, n_close = find_rim(walls, wall, found[:count], rim), 0
        offsets = (n_stretches - n_found) * BEHIND * spacing
        for stretch in range(n_found):
            n_close += abs(rim[stretch, 1]) <= spacing
            offsets += abs(rim[stretch, 1])
        if not _is_on_stairs(walls, wall, max(scales.tolerance, STRETCH * spacing)):
            followed += size * (n_close / n_stretches)
        misplaced, perimeter = misplaced + size * offsets / n_stretches, perimeter + size
    return Agreement(followed / perimeter, misplaced)
