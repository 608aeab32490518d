"""Remove corners by filling the empty rectangles that are too small to be trusted.

Filling only ever adds area, so the polygon goes on holding every point.

        ______                  ______________
              |_______    ->                  |      the lower wall rises to merge with its mate
                      |                       |
"""

import math

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.walls import GONE, Scales, Walls, ends_convex, length, move, room

# Areas start as whole numbers of cells. No two are in this ratio, so rounding has no say.
_GROWTH = math.sqrt(2)


@inline
def corner_price(n_points: int) -> float:
    """How many points must be missing from a rectangle for each corner that it adds.

    One in which m points are due is empty by chance with probability exp(-m), but the more
    points there are, the more places and shapes it has to try.
    """
    return math.log(2 * n_points)


@inline
def _step_height(walls: Walls, side: int, is_convex_here: bool, is_convex_there: bool) -> float:
    """The length of a neighbour that is a step up, or else infinity."""
    return length(walls, side) if is_convex_there and not is_convex_here else math.inf


@inline
def _merge(walls: Walls, wall: int, onward: bool, cell: float) -> None:
    """Let a wall take the place of its neighbour on one side, and of the mate beyond that."""
    own = walls[wall]
    step = walls[own["after"] if onward else own["before"]]
    mate = walls[step["after"] if onward else step["before"]]
    move(walls, wall, max(own["height"], mate["height"]), cell)
    step["heading"] = mate["heading"] = GONE
    if onward:
        own["after"], walls[mate["after"]]["before"] = mate["after"], wall
    else:
        own["before"], walls[mate["before"]]["after"] = mate["before"], wall


@inline
def _try_filling(walls: Walls, wall: int, scales: Scales, most: float) -> float:
    """Fill the rectangle before a wall, if it is detail and its area is at most `most`.

    Returns 0 if that was done, the area if only that stood in the way, and else infinity.
    """
    before, after = walls[wall]["before"], walls[wall]["after"]
    starts_convex, is_convex = ends_convex(walls, before), ends_convex(walls, wall)
    behind = _step_height(walls, before, starts_convex, ends_convex(walls, walls[before]["before"]))
    ahead = _step_height(walls, after, is_convex, ends_convex(walls, after))
    is_bay = not (starts_convex or is_convex)
    is_hole = is_bay and walls[after]["after"] == walls[before]["before"]
    width, depth = length(walls, wall), length(walls, after) if is_hole else min(behind, ahead)
    area = width * depth
    by_chance = (4 if is_bay else 2) * scales.corner_price * scales.spacing**2
    is_narrow = min(width, depth) < max(scales.tolerance, 2 * scales.clearance) - scales.rounding
    if depth == math.inf or not (is_narrow or area < by_chance):
        return math.inf
    if area > most:
        return area
    if is_hole:
        for side in (wall, before, after, walls[after]["after"]):
            walls[side]["heading"] = GONE
        return 0.0
    if room(walls, wall, 1.0, depth, scales, True) < depth:
        return math.inf
    if behind <= depth + scales.rounding:
        _merge(walls, wall, False, scales.cell)
    if ahead <= depth + scales.rounding:
        _merge(walls, wall, True, scales.cell)
    return 0.0


@helper
def fill_detail(walls: Walls, scales: Scales) -> bool:
    """Fill, smallest first, so that a ragged wing becomes a block before it can move a long wall.

    Returns whether anything was filled.
    """
    most, any_filled = 0.0, False
    while True:
        least = math.inf
        for wall in range(len(walls)):
            if walls[wall]["heading"] != GONE:
                least = min(least, _try_filling(walls, wall, scales, most))
        if least == math.inf:
            return any_filled
        any_filled |= least == 0
        most = max(most, _GROWTH * least)
