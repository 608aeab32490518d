"""Tangents within points sorted by x, then y: all that the sweep's events depend on."""

import numpy as np

from orthohull._kernels.compiling import helper, inline
from orthohull._kernels.memory import empty
from orthohull._types import Floats, Indices

# Rows of the tangents: 2 * side + hand.
UPPER, LOWER = 0, 1
LEFT, RIGHT = 0, 1


@inline
def offset(points: Floats, start: int, end: int) -> tuple[float, float]:
    """The vector from one point to another."""
    first, second = np.uint32(start), np.uint32(end)  # unsigned: no check for negative indices
    return points[second, 0] - points[first, 0], points[second, 1] - points[first, 1]


@inline
def _scan(points: Floats, side: int, hand: int, tangent: Indices) -> None:
    """Andrew's monotone chain. The stack is the path of tangents from the latest point."""
    step = 1 if hand == LEFT else -1
    convex = float(step if side == LOWER else -step)
    previous = -1
    for count in range(len(points)):
        index = count if hand == LEFT else len(points) - 1 - count
        while previous >= 0:
            below = tangent[np.uint32(previous)]
            if below < 0:
                break
            edge_x, edge_y = offset(points, below, previous)
            next_x, next_y = offset(points, previous, index)
            if convex * (edge_x * next_y - edge_y * next_x) > 0:
                break
            previous = below
        tangent[np.uint32(index)] = previous
        previous = index


@helper
def find_tangents(points: Floats) -> Indices:
    """(4, n): each point's upper and lower tangent to the points on its left and right, or -1."""
    tangents = empty((4, len(points)), np.int32)
    for row in range(4):
        _scan(points, row // 2, row % 2, tangents[row])
    return tangents


@inline
def inner_tangent(points: Floats, tangents: Indices, split: int, side: int) -> tuple[int, int]:
    """The pair across the gap after point `split` with the greatest (UPPER) or least slope.

    Walk outward like calipers, along the steeper of the two hull edges while that is steeper
    than the pair. The scans pop just the vertices passed, so all walks together are linear.
    """
    sign = 1.0 if side == UPPER else -1.0
    leftward, rightward = 2 * (1 - side) + LEFT, 2 * side + RIGHT
    left, right = split, split + 1
    while True:
        best_x, best_y = offset(points, left, right)
        next_left, next_right = left, right
        further = tangents[leftward, np.uint32(left)]
        if further >= 0:
            x, y = offset(points, further, left)
            if sign * (best_x * y - best_y * x) > 0:
                best_x, best_y, next_left = x, y, further
        further = tangents[rightward, np.uint32(right)]
        if further >= 0:
            x, y = offset(points, right, further)
            if sign * (best_x * y - best_y * x) > 0:
                next_left, next_right = left, further
        if next_left == left and next_right == right:
            return left, right
        left, right = next_left, next_right
