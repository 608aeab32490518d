"""The hull as what lies between a lower and an upper side, both monotone in x.

Every line parallel to the first direction meets the hull in one segment or not at all. So the
staircases join into two paths from left to right; they touch along whiskers and cross at
overlaps. A side is an (m, 4) array with the columns below. Axes are those of `staircases`.
"""

import math

import numpy as np

from orthohull._compiled.arithmetic import add_compensated
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._types import Bools, Floats, Indices

X, Y = 0, 1
SOURCE = 2  # the point that a vertex is, or -1 for an apex
RUN = 3  # the cosine of the slope of the edge that arrives from the left, signed as the slope

# Merging duplicates, steps and stations each moves the boundary by up to a rounding.
_MERGES = 3


@inline
def _put(side: Floats, slot: int, x: float, y: float, source: float, run: float) -> int:
    row = np.uint32(slot)
    side[row, X], side[row, Y], side[row, SOURCE], side[row, RUN] = x, y, source, run
    return slot + 1


@inline
def _run(rays: Floats, ray: int) -> float:
    return math.copysign(rays[ray, 0], rays[ray, 1])


@helper
def _trace(points: Floats, members: Indices, starts: Indices, rays: Floats, upper: int) -> Floats:
    """One side. Mirrored, the upper side is a lower side, so it is traced in the same order."""
    k = len(rays) // 2
    side = empty((2 * (starts[upper * k + k] - starts[upper * k]), 4), np.float64)
    forward = 1 - 2 * upper
    count = 0
    for turn in range(k):
        staircase = 2 * k - 1 - turn if upper else turn
        first, second = staircase + 1 - upper, staircase + upper  # a step's two rays, in order
        first_x, first_y = rays[first, 0], rays[first, 1]
        second_x, second_y = rays[second, 0], rays[second, 1]
        per_height = 1 / (second_x * first_y - second_y * first_x)
        position = starts[staircase + upper] - upper
        for step in range(starts[staircase + 1] - starts[staircase]):
            index = members[position + forward * step]
            x, y = points[index, 0], points[index, 1]
            if step:
                from_x, from_y = side[count - 1, X], side[count - 1, Y]
                length = (second_x * (y - from_y) - second_y * (x - from_x)) * per_height
                apex_x = from_x + length * first_x if second_x else x
                apex_y = from_y + length * first_y if second_y else y
                count = _put(side, count, apex_x, apex_y, -1.0, _run(rays, first))
            if count == 0 or side[count - 1, SOURCE] != index:
                count = _put(side, count, x, y, float(index), _run(rays, second))
    return side[:count]


@kernel(plain_us=lambda _, members, *rest: 8 * len(members))
def trace_sides(
    points: Floats, members: Indices, starts: Indices, rays: Floats, rounding: float
) -> tuple[Floats, Floats]:
    """The lower and upper side, with equal ends and with x merged within `rounding`."""
    lower = _trace(points, members, starts, rays, 0)
    upper = _trace(points, members, starts, rays, 1)
    if len(lower) == 0:
        return lower, upper
    station = max(lower[0, X], upper[0, X])
    right = min(lower[-1, X], upper[-1, X])
    below = above = 0
    while below < len(lower) or above < len(upper):
        while below < len(lower) and min(lower[below, X], right) - station <= rounding:
            lower[below, X] = station
            below += 1
        while above < len(upper) and min(upper[above, X], right) - station <= rounding:
            upper[above, X] = station
            above += 1
        station = min(right, lower[below, X]) if below < len(lower) else right
        station = min(station, upper[above, X]) if above < len(upper) else station
    return lower, upper


@inline
def y_at(side: Floats, vertex: int, x: float) -> float:
    """The height at `x` of the edge that leaves `vertex`."""
    rise = side[vertex + 1, Y] - side[vertex, Y]
    if rise == 0:
        return float(side[vertex, Y])
    share = (x - side[vertex, X]) / (side[vertex + 1, X] - side[vertex, X])
    return float(side[vertex, Y] + rise * share)


@inline
def vertical_rounding(lower_run: float, upper_run: float, rounding: float) -> float:
    """The distance in y at which two edges are `rounding` apart."""
    return rounding / max(min(abs(lower_run), abs(upper_run)), 1e-4)


@inline
def merging_reach(rays: Floats, rounding: float) -> float:
    """How far merging can leave a point outside. It is furthest beyond a sharp tip."""
    cosine = 0.0
    for ray in range(len(rays) - 1):
        cosine = min(cosine, rays[ray, X] * rays[ray + 1, X] + rays[ray, Y] * rays[ray + 1, Y])
    return _MERGES * rounding / math.sqrt((1 + cosine) / 2)


@kernel(plain_us=lambda lower, upper, _: 5 * (len(lower) + len(upper)))
def area_between(lower: Floats, upper: Floats, rounding: float) -> float:
    """The hull's area: a sum of positive slabs, so whiskers and overlaps add exactly nothing."""
    assert lower.shape[1] == upper.shape[1] == 4
    area = lost = 0.0
    below = above = 0
    while below + 1 < len(lower) and above + 1 < len(upper):
        left = max(lower[below, X], upper[above, X])
        right = min(lower[below + 1, X], upper[above + 1, X])
        if right > left:
            one = y_at(upper, above, left) - y_at(lower, below, left)
            other = y_at(upper, above, right) - y_at(lower, below, right)
            most, least = max(one, other), min(one, other)
            runs = lower[below + 1, RUN], upper[above + 1, RUN]
            if most > 0 and most > vertical_rounding(runs[0], runs[1], rounding):
                mean = 0.5 * (most + least if least >= 0 else most * most / (most - least))
                area, lost = add_compensated(area, lost, mean * (right - left))
        lower_ends = lower[below + 1, X] == right
        below += lower_ends
        above += not lower_ends
    return area + lost


@inline
def _outermost(side: Floats, left: float, right: float, outward: float) -> float:
    """The greatest outward * y of a side between two x within its range."""
    low, high = 0, len(side) - 1
    while low < high:
        middle = (low + high) // 2
        if side[middle, X] < left:
            low = middle + 1
        else:
            high = middle
    most = outward * y_at(side, low - 1, left) if low else -math.inf
    while low < len(side) and side[low, X] <= right:
        most = max(most, outward * side[low, Y])
        low += 1
    return max(most, outward * y_at(side, low - 1, right)) if low < len(side) else most


@kernel(plain_us=lambda lower, upper, queries, _: 10 * len(queries))
def lie_between(lower: Floats, upper: Floats, queries: Floats, reach: float) -> Bools:
    """Whether each query is within `reach` of the hull, in x and in y."""
    inside = np.zeros(len(queries), np.bool_)
    for index in range(len(queries) if len(lower) else 0):
        x, y = queries[index, 0], queries[index, 1]
        left, right = max(x - reach, lower[0, X]), min(x + reach, lower[-1, X])
        inside[index] = (
            left <= right
            and y - reach <= _outermost(upper, left, right, 1.0)
            and -y - reach <= _outermost(lower, left, right, -1.0)
        )
    return inside
