"""The hull as what lies between a lower and an upper side, both monotone in x.

Every line parallel to the first direction meets the hull in one segment or not at all. So the
staircases join into two paths from left to right; they touch along whiskers and cross at
overlaps. A side is an array of CORNER. Axes are those of `staircases`.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import add_compensated
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.staircases import Boundary, find_overlaps
from orthohull._types import Bools, Floats, Records

CORNER = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("run", "f8"),  # the cosine of the slope of the edge from the left, signed as the slope
        ("source", "i8"),  # the turned point that it is, or APEX
    ]
)
APEX = -1


class Measures(NamedTuple):
    area: float
    n_steps: int
    n_staircases: int
    n_components: int


@inline
def put_corner(side: Records, slot: int, x: float, y: float, run: float, source: int) -> int:
    corner = side[np.uint32(slot)]
    corner["x"], corner["y"], corner["run"], corner["source"] = x, y, run, source
    return slot + 1


@helper
def _trace(boundary: Boundary, upper: int) -> Records:
    """One side. Mirrored, the upper side is a lower side, so it is traced in the same order."""
    points, starts, rays = boundary.turned, boundary.starts, boundary.rays
    k = len(rays) // 2
    side = empty(2 * (starts[upper * k + k] - starts[upper * k]), CORNER)
    forward = 1 - 2 * upper
    count, latest, from_x, from_y = 0, -1, 0.0, 0.0
    for turn in range(k):
        staircase = 2 * k - 1 - turn if upper else turn
        first, second = staircase + 1 - upper, staircase + upper  # a step's two rays, in order
        first_x, first_y = rays[first, 0], rays[first, 1]
        second_x, second_y = rays[second, 0], rays[second, 1]
        first_run, second_run = math.copysign(first_x, first_y), math.copysign(second_x, second_y)
        per_height = 1 / (second_x * first_y - second_y * first_x)
        position = starts[staircase + upper] - upper
        for step in range(starts[staircase + 1] - starts[staircase]):
            index = boundary.members[position + forward * step]
            x, y = points[index, 0], points[index, 1]
            if step:
                length = (second_x * (y - from_y) - second_y * (x - from_x)) * per_height
                apex_x = from_x + length * first_x if second_x else x
                apex_y = from_y + length * first_y if second_y else y
                count = put_corner(side, count, apex_x, apex_y, first_run, APEX)
            if index != latest:
                count = put_corner(side, count, x, y, second_run, index)
            latest, from_x, from_y = index, x, y
    return side[:count]


@inline
def _merge_up_to(side: Records, corner: int, x: float, right: float, rounding: float) -> int:
    """Move the next corners that are within `rounding` onto `x`; return the first that is not."""
    while corner < len(side) and min(side[corner]["x"], right) - x <= rounding:
        side[corner]["x"] = x
        corner += 1
    return corner


@inline
def align_sides(lower: Records, upper: Records, rounding: float) -> None:
    """Give the sides equal ends, and merge their x within the rounding."""
    if len(lower) == 0:
        return
    station = max(lower[0]["x"], upper[0]["x"])
    right = min(lower[-1]["x"], upper[-1]["x"])
    below = above = 0
    while below < len(lower) or above < len(upper):
        below = _merge_up_to(lower, below, station, right, rounding)
        above = _merge_up_to(upper, above, station, right, rounding)
        station = min(right, lower[below]["x"]) if below < len(lower) else right
        station = min(station, upper[above]["x"]) if above < len(upper) else station


@kernel(plain_us=lambda boundary: 12 * len(boundary.members))
def trace_sides(boundary: Boundary) -> tuple[Records, Records]:
    """The lower and upper side, aligned."""
    lower, upper = _trace(boundary, 0), _trace(boundary, 1)
    align_sides(lower, upper, boundary.rounding)
    return lower, upper


@inline
def y_at(side: Records, corner: int, x: float) -> float:
    """The height at `x` of the edge that leaves `corner`."""
    start, end = side[corner], side[corner + 1]
    y: float = start["y"]
    if end["y"] != y:
        y += (end["y"] - y) * ((x - start["x"]) / (end["x"] - start["x"]))
    return y


@inline
def vertical_rounding(lower_run: float, upper_run: float, rounding: float) -> float:
    """The distance in y at which two edges are `rounding` apart."""
    return rounding / max(min(abs(lower_run), abs(upper_run)), 1e-4)


@inline
def area_between(lower: Records, upper: Records, rounding: float) -> float:
    """A sum of positive slabs, so whiskers and overlaps add exactly nothing."""
    area = lost = 0.0
    below = above = 0
    while below + 1 < len(lower) and above + 1 < len(upper):
        floor, ceiling = lower[below + 1], upper[above + 1]
        left, right = max(lower[below]["x"], upper[above]["x"]), min(floor["x"], ceiling["x"])
        if right > left:
            one = y_at(upper, above, left) - y_at(lower, below, left)
            other = y_at(upper, above, right) - y_at(lower, below, right)
            most, least = max(one, other), min(one, other)
            if most > 0 and most > vertical_rounding(floor["run"], ceiling["run"], rounding):
                mean = 0.5 * (most + least if least >= 0 else most * most / (most - least))
                area, lost = add_compensated(area, lost, mean * (right - left))
        lower_ends = floor["x"] == right
        below += lower_ends
        above += not lower_ends
    return area + lost


@kernel(plain_us=lambda boundary, _: 35 * len(boundary.members))
def measure(boundary: Boundary, scale: float) -> Measures:
    lower, upper = trace_sides(boundary)
    area = area_between(lower, upper, boundary.rounding) * scale * scale
    n_steps = n_staircases = 0
    for staircase in range(len(boundary.starts) - 1):
        steps = max(boundary.starts[staircase + 1] - boundary.starts[staircase] - 1, 0)
        n_steps += steps
        n_staircases += steps > 0
    n_components = len(find_overlaps(boundary).steps) + (len(lower) > 0)
    return Measures(area, n_steps, n_staircases, n_components)


@inline
def _outermost(side: Records, left: float, right: float, outward: float) -> float:
    """The greatest outward * y of a side between two x within its range."""
    low, high = 0, len(side) - 1
    while low < high:
        middle = (low + high) // 2
        if side[middle]["x"] < left:
            low = middle + 1
        else:
            high = middle
    most = outward * y_at(side, low - 1, left) if low else -math.inf
    while low < len(side) and side[low]["x"] <= right:
        most = max(most, outward * side[low]["y"])
        low += 1
    return max(most, outward * y_at(side, low - 1, right)) if low < len(side) else most


@kernel(plain_us=lambda lower, upper, queries, _: 25 * len(queries))
def lie_between(lower: Records, upper: Records, queries: Floats, reach: float) -> Bools:
    """Whether each query is within `reach` of a hull that has points, in x and in y."""
    inside = empty(len(queries), np.bool_)
    for index in range(len(queries)):
        x, y = queries[index, 0], queries[index, 1]
        left, right = max(x - reach, lower[0]["x"]), min(x + reach, lower[-1]["x"])
        inside[index] = (
            left <= right
            and y - reach <= _outermost(upper, left, right, 1.0)
            and -y - reach <= _outermost(lower, left, right, -1.0)
        )
    return inside
