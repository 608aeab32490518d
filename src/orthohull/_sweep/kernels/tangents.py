"""Tangents within points sorted by x, then y: all that the sweep's events depend on."""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._types import Floats, Indices

# Rows of the tangents: 2 * side + hand.
UPPER, LOWER = 0, 1
LEFT, RIGHT = 0, 1


class Scan(NamedTuple):
    point: int  # that is next
    top: int  # of the stack


@inline
def offset(points: Floats, start: int, end: int) -> tuple[float, float]:
    """The vector from one point to another."""
    first, second = np.uint32(start), np.uint32(end)
    return points[second, 0] - points[first, 0], points[second, 1] - points[first, 1]


@inline
def tangent(tangents: Indices, side: int, hand: int, point: int) -> int:
    return int(np.int64(tangents[2 * side + hand, point]))


@inline
def _advance(points: Floats, tangents: Indices, row: int, scan: Scan) -> Scan:
    """One pop or push of Andrew's monotone chain, whose stack is the path of tangents."""
    index, top = scan
    if not 0 <= index < len(points):
        return scan
    step = 1 if row % 2 == LEFT else -1
    below = tangents[row, np.uint32(top)]
    edge_x, edge_y = offset(points, max(below, 0), top)
    next_x, next_y = offset(points, top, index)
    convex = step if row // 2 == LOWER else -step
    pushes = (below < 0) | (convex * (edge_x * next_y - edge_y * next_x) > 0)
    tangents[row, np.uint32(index)] = top
    return Scan(index + step * pushes, below + (index - below) * pushes)


@helper
def find_tangents(points: Floats) -> Indices:
    """(4, n): each point's upper and lower tangent to the points on its left and right, or -1."""
    assert points.shape[1] == 2
    last = len(points) - 1
    tangents = empty((4, len(points)), np.int32)
    for row in range(4):
        tangents[row, last * (row % 2)] = -1
    upper_left = lower_left = Scan(1, 0)
    upper_right = lower_right = Scan(last - 1, last)
    # Pop or push is a coin toss, so the scans do not branch on it, and overlap to hide the wait.
    while (
        min(upper_left.point, lower_left.point) <= last
        or max(upper_right.point, lower_right.point) >= 0
    ):
        upper_left = _advance(points, tangents, 2 * UPPER + LEFT, upper_left)
        upper_right = _advance(points, tangents, 2 * UPPER + RIGHT, upper_right)
        lower_left = _advance(points, tangents, 2 * LOWER + LEFT, lower_left)
        lower_right = _advance(points, tangents, 2 * LOWER + RIGHT, lower_right)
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
