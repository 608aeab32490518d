"""The hull that really has the least count.

The sweep lets each point hide its neighbour, so it finds a row of points aligned within a range
of angles as wide as the rounding over their spacing. A hull measures along the whole row. Where
that leaves it with steps that the sweep did not count, the row itself gives the better angle.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import ANGLE_ROUNDING, plain_angle
from orthohull._hull.boundary import Boundary
from orthohull._hull.hull import Hull
from orthohull._points.directions import Directions
from orthohull._points.stages import ArrangedPoints
from orthohull._sweep.kernels.counts import angle_of_fewest, total_at
from orthohull._types import Floats, Indices

# In roundings: one to make a step at all, one for the last gap, and one for rounding.
_HEIGHT_IN_A_ROW = 3


def hull_of_fewest(
    arranged: ArrangedPoints, directions: Directions, starts: Floats, counts: Indices, column: int
) -> Hull:
    """`starts` and `counts` come from `count_profile`."""
    period = directions.period
    hull = Hull(arranged, directions, angle_of_fewest(starts, counts, column, period))
    if sum(_counts(hull)) <= total_at(starts, counts, hull.angle):
        return hull
    radians = math.radians(hull.angle) + _tilt_of_longest_row(hull._boundary)
    angle = plain_angle(radians % math.radians(period), ANGLE_ROUNDING, period)
    candidates = hull, Hull(arranged, directions, angle)
    return min(candidates, key=lambda each: (_counts(each)[column], sum(_counts(each))))


def _counts(hull: Hull) -> tuple[int, int, int]:
    return hull.n_steps, hull.n_staircases, hull.n_components


def _tilt_of_longest_row(boundary: Boundary) -> float:
    """The radians from a ray to the longest run of steps that barely leave it; 0 if none do."""
    longest = tilt = 0.0
    for staircase, members in enumerate(np.split(boundary.members, boundary.starts[1:-1])):
        for x, y in boundary.rays[staircase : staircase + 2]:
            along, across = np.array([[x, y], [-y, x]]) @ boundary.turned[members].T
            is_low = np.abs(np.diff(across)) <= _HEIGHT_IN_A_ROW * boundary.rounding
            switches = np.flatnonzero(np.diff(is_low, prepend=False, append=False))
            for first, last in switches.reshape(-1, 2):
                length = along[last] - along[first]
                if abs(length) > longest:
                    longest, tilt = abs(length), math.atan((across[last] - across[first]) / length)
    return tilt
