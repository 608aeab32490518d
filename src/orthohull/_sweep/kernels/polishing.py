"""A better angle for a shape than its samples give, found on the exact area.

The samples' teeth can outweigh a small notch, so other angles are tried too: an even grid, and
those that turn a direction along a long edge. The best few are then refined by golden section.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import plain_angle
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sort_together
from orthohull._hull.kernels.shape_batch import ShapeBatch, plain_us_for_batch, skeleton_in
from orthohull._hull.kernels.shape_sides import Skeleton, trace_shape
from orthohull._types import Floats, Indices, Ints

_GRID = 24
_MOST_REFINED = 6
# Each shrinks the range by 0.618, so these reach the last place of an angle.
_ROUNDS = 64
# A shape with more vertices has small teeth, and costly areas: it gets a short search.
_MANY_VERTICES = 4096
_FEW_TRIES, _FEW_ROUNDS = 6, 20
_GOLDEN_SECTION = (3 - math.sqrt(5)) / 2
# In roundings: merging moves the boundary by about one, and it is up to 4 long.
_TIE = 4
# The angle is rounded to this part of a degree, if the area cannot tell the difference.
_PLAIN = 1000


class Search(NamedTuple):
    """For the least sign * area. Angles are degrees."""

    rays: Floats
    turn: float  # of the rays' axes at angle 0
    period: float
    sign: float


@helper
def _value(skeleton: Skeleton, search: Search, angle: float) -> float:
    return search.sign * trace_shape(skeleton, search.rays, angle + search.turn).area


@helper
def _refine(
    skeleton: Skeleton, search: Search, angle: float, value: float, n_rounds: int
) -> tuple[float, float]:
    """A local least within a step of the grid, and its value, which is never worse."""
    low, high = angle - search.period / _GRID, angle + search.period / _GRID
    low_value, high_value = _value(skeleton, search, low), _value(skeleton, search, high)
    for _ in range(n_rounds):
        if max(abs(low_value - value), abs(high_value - value)) <= skeleton.vertices.rounding:
            break
        probe = angle + _GOLDEN_SECTION * ((low if angle - low > high - angle else high) - angle)
        found = _value(skeleton, search, probe)
        if found < value:
            angle, value, probe, found = probe, found, angle, value
        if probe < angle:
            low, low_value = probe, found
        else:
            high, high_value = probe, found
    return angle % search.period % search.period, value  # Once can round up to the period.


@inline
def _least_of_equals(angles: Floats, values: Floats, order: Indices, tie: float) -> float:
    """Angles that the area cannot tell from it are one optimum, best named by an edge's hint."""
    least_value, least = math.inf, math.inf
    for rank in range(len(order)):
        least_value = min(least_value, values[rank])
    for rank in range(len(order)):
        if values[rank] <= least_value + tie:
            least = min(least, angles[order[rank]])
    chosen = 0
    for rank in range(len(order)):
        number = order[rank]
        if values[rank] <= least_value + tie and math.radians(angles[number] - least) ** 2 <= tie:
            chosen = number if chosen == 0 or 0 < number < chosen else chosen
    return float(angles[chosen]) if least else 0.0


@kernel(plain_us=lambda batch, search, *_: 150 * plain_us_for_batch(batch, search.rays))
def polish_angles(batch: ShapeBatch, search: Search, hints: Floats, starts: Ints) -> Floats:
    """Group g has hints[starts[g]:starts[g + 1]]."""
    angles = empty(len(starts) - 1, np.float64)
    for group in range(len(angles)):
        own = hints[starts[group] : starts[group + 1]]
        angles[group] = polish_angle(skeleton_in(batch, group), search, own)
    return angles


@helper
def polish_angle(skeleton: Skeleton, search: Search, hints: Floats) -> float:
    """`hints` are the samples' best angle and then the edges', all within the period."""
    period, rounding = search.period, skeleton.vertices.rounding
    is_large, tie = len(skeleton.is_last) > _MANY_VERTICES, _TIE * rounding
    n_hints = min(len(hints), _FEW_TRIES) if is_large else len(hints)
    n_tries = n_hints + (1 if is_large else _GRID)
    angles, values = empty(n_tries, np.float64), empty(n_tries, np.float64)
    order = empty(n_tries, np.int32)
    for number in range(n_tries):
        angle = hints[number] if number < n_hints else (number - n_hints) * period / _GRID
        angles[number], order[number] = plain_angle(math.radians(angle), rounding, period), number
        values[number] = _value(skeleton, search, angles[number])
    sort_together(values, order)

    starts, n_refined = angles.copy(), 0
    for rank in range(n_tries):
        number, is_lowest = order[rank], n_refined < (1 if is_large else _MOST_REFINED)
        for better in range(rank):
            apart = abs(starts[order[better]] - starts[number])
            is_lowest = is_lowest and min(apart, period - apart) > 1.01 * period / _GRID
        if is_lowest:
            n_refined, n_rounds = n_refined + 1, _FEW_ROUNDS if is_large else _ROUNDS
            angle, value = _refine(skeleton, search, starts[number], values[rank], n_rounds)
            if value < values[rank] - tie:
                angles[number], values[rank] = angle, value

    best = _least_of_equals(angles, values, order, tie)
    plain = math.floor(best * _PLAIN + 0.5) / _PLAIN
    if 0 < math.radians(plain - best) ** 2 <= tie and plain < period:
        loss = _value(skeleton, search, plain) - _value(skeleton, search, best)
        return plain if loss <= tie / 4 else best
    return best
