"""Refine the angle from the points along the walls."""

import math

import numpy as np

from orthohull._kernels.compiling import helper, inline
from orthohull._kernels.outlining.fitting import near_wall, rim_of
from orthohull._kernels.outlining.grid import Grid
from orthohull._kernels.outlining.walls import Scales, Walls, length
from orthohull._types import Floats

_SHARE = 6.0
_STEEPEST = 0.25
_HALVINGS = 14


@inline
def _pull(rim: Floats, slope: float, n_outer: int, outer: Floats) -> float:
    """The mean position of the `n_outer` points that lie furthest outside a sloping wall."""
    count = 0
    for index in range(len(rim)):
        height = rim[index, 1] - slope * rim[index, 0]
        if count == n_outer and height <= outer[count - 1, 1]:
            continue
        count = min(count + 1, n_outer)
        slot = count - 1
        while slot and outer[slot - 1, 1] < height:
            outer[slot, 0], outer[slot, 1] = outer[slot - 1, 0], outer[slot - 1, 1]
            slot -= 1
        outer[slot, 0], outer[slot, 1] = rim[index, 0], height
    total = 0.0
    for slot in range(count):
        total += outer[slot, 0]
    return total / max(count, 1)


@helper
def better_turn(walls: Walls, grid: Grid, scales: Scales, found: Floats) -> float:
    """The turn in radians after which the walls would enclose the least area."""
    n_walls = len(walls.height)
    starts = np.empty(n_walls + 1, np.int32)
    rims = np.empty((4 * len(found), 2), np.float64)
    outer = np.empty((64, 2), np.float64)
    filled = 0
    for wall in range(n_walls):
        starts[wall] = filled
        stretch = max(scales.spacing, length(walls, wall) / 256)
        count = near_wall(
            walls, wall, grid, 6 * scales.spacing, scales.rounding, scales.rounding, found
        )
        rim = rim_of(walls, wall, found, count, stretch)
        for piece in range(len(rim)):
            if rim[piece, 1] > -math.inf and filled < len(rims):
                rims[filled, 0], rims[filled, 1] = rim[piece, 0], rim[piece, 1]
                filled += 1
    starts[n_walls] = filled
    low, high = -_STEEPEST, _STEEPEST
    for _ in range(_HALVINGS):
        slope, pull = 0.5 * (low + high), 0.0
        for wall in range(n_walls):
            rim = rims[starts[wall] : starts[wall + 1]]
            pull += length(walls, wall) * _pull(rim, slope, int(len(rim) / _SHARE) + 1, outer)
        low, high = (slope, high) if pull > 0 else (low, slope)
    return 0.0 if low <= 0 <= high else -math.atan(0.5 * (low + high))
