"""Rows of points that a hull's staircases take for steps, though they nearly line up."""

import math

from orthohull._compiled.marking import kernel
from orthohull._hull.kernels.staircases import Boundary, height

# In roundings: one to make a step at all, one for the last gap, and one for the arithmetic.
_HEIGHT_IN_A_ROW = 3


@kernel(plain_us=lambda boundary: 8 * len(boundary.members))
def tilt_of_longest_row(boundary: Boundary) -> float:
    """The radians from a ray to the longest run of steps that barely leave it; 0 if none do."""
    points, members, rays = boundary.turned, boundary.members, boundary.rays
    longest = tilt = 0.0
    for staircase in range(len(rays) - 1):
        for ray in range(staircase, staircase + 2):
            first = members[boundary.starts[staircase]]
            for position in range(boundary.starts[staircase] + 1, boundary.starts[staircase + 1]):
                last = members[position]
                across = height(points, last, rays, ray)
                step = across - height(points, members[position - 1], rays, ray)
                if abs(step) > _HEIGHT_IN_A_ROW * boundary.rounding:
                    first = last
                length = rays[ray, 0] * (points[last, 0] - points[first, 0])
                length += rays[ray, 1] * (points[last, 1] - points[first, 1])
                if abs(length) > longest:
                    rise = across - height(points, first, rays, ray)
                    longest, tilt = abs(length), math.atan(rise / length)
    return tilt
