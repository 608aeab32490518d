"""Refine the angle from the points along the walls.

The likeliest angle is the one at which the walls, pushed out to the points, enclose the least
area. Each wall's share of that area is convex in the turn and has a bounded slope, so bisection
finds the least, and an oblique wall is outvoted rather than averaged in.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.fitting import find_rim, near_wall
from orthohull._outline.kernels.grid import Grid
from orthohull._outline.kernels.walls import Scales, Walls, length
from orthohull._types import Floats, Ints

# A wall rests on the outermost of this many rim points, on average, so that no stray decides.
_RIM_PER_SUPPORT = 8
_MOST_RIM = 256
# In spacings: behind a tight wall, a stray may hide the true edge this deep.
_DEPTH = 6.0
# The slope of the largest turn, about 15°.
_STEEPEST = 0.27
# A large turn is found to this share of itself; the next drawing mends the rest.
_PRECISION = 0.05


@inline
def _support(rim: Floats, slope: float, outermost: Floats) -> float:
    """The sum of the greatest heights above a sloping wall, as many as `outermost` holds."""
    outermost[:] = -math.inf
    for index in range(len(rim)):
        height = rim[index, 1] - slope * rim[index, 0]
        for slot in range(len(outermost)):  # An insertion with no branch to mispredict.
            outermost[slot], height = max(outermost[slot], height), min(outermost[slot], height)
    total = 0.0
    for slot in range(len(outermost)):
        total += outermost[slot]
    return total


@inline
def _rim_size(walls: Walls, wall: int, spacing: float) -> int:
    return int(min(length(walls, wall) / spacing, _MOST_RIM - 1.0)) + 1


@helper
def _gradient(
    walls: Walls, scales: Scales, rims: Floats, starts: Ints, slope: float, outermost: Floats
) -> float:
    """How the enclosed area grows with the slope. Wall w has rims[starts[w]:starts[w + 1]]."""
    # Comparing slopes so far apart that each end sweeps one point's area finds the middle of the
    # likely ones, which on a short wall beats the very likeliest. A lattice's gaps are narrower
    # for its density: there a point's area is two square spacings.
    gradient, swept = 0.0, 2 - scales.disorder
    for wall in range(len(walls)):
        rim, size = rims[starts[wall] : starts[wall + 1]], length(walls, wall)
        if len(rim) > 1:
            supports = outermost[: (len(rim) - 1) // _RIM_PER_SUPPORT + 1]
            blur = 8 * swept * (scales.spacing / size) ** 2
            rise = _support(rim, slope + blur, supports) - _support(rim, slope - blur, supports)
            gradient += size * rise / (len(supports) * blur)
    return gradient


@helper
def better_turn(walls: Walls, grid: Grid, scales: Scales, least: float, found: Floats) -> float:
    """The turn in radians that suits tight walls best; 0 if that is under `least`."""
    n_walls, spacing, rounding = len(walls), scales.spacing, scales.rounding
    size = 0
    for wall in range(n_walls):
        size += _rim_size(walls, wall, spacing)
    rims, starts = np.empty((size, 2), np.float64), np.empty(n_walls + 1, np.int64)
    starts[0] = 0
    for wall in range(n_walls):
        count = near_wall(walls, wall, grid, _DEPTH * spacing, rounding, rounding, found)
        rim = rims[starts[wall] : starts[wall] + _rim_size(walls, wall, spacing)]
        starts[wall + 1] = starts[wall] + find_rim(walls, wall, found[:count], rim)

    outermost = np.empty(_MOST_RIM // _RIM_PER_SUPPORT, np.float64)
    # Most turns are small, so the search works outward from none.
    way = 1.0
    if _gradient(walls, scales, rims, starts, least, outermost) >= 0:
        way = -1.0
        if _gradient(walls, scales, rims, starts, -least, outermost) <= 0:
            return 0.0
    low, high = least, _STEEPEST
    while high - low > max(0.4 * least, _PRECISION * low):  # 0.5 would tie, and rounding decide
        slope = min(3 * low, 0.5 * (low + high))
        is_short = way * _gradient(walls, scales, rims, starts, way * slope, outermost) < 0
        low, high = (slope, high) if is_short else (low, slope)
    return -way * math.atan(0.5 * (low + high))
