"""Bring points into the one form that every algorithm starts from."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import EPSILON
from orthohull._compiled.marking import helper, inline, kernel, on_arrays
from orthohull._compiled.memory import AHEAD, empty, prefetch
from orthohull._compiled.sorting import sort_together, sorting_order
from orthohull._types import Floats, Indices

# Beyond this an area would overflow.
LARGEST_COORDINATE = 1e150
# Points this close, in roundings, could each hide the other from a right-angled wedge.
_SAME_POINT = 1.5
# A difference of this share of a number is no accident of arithmetic.
_RESOLVED = 4096 * EPSILON
# Of the points. Among very many, a few are that close by chance.
_BEARABLE_LOSS = 0.2


class Arrangement(NamedTuple):
    """Distinct points, centred and scaled without rounding: xy = centre + scale * points."""

    points: Floats
    order: Indices  # their positions in xy
    centre_x: float
    centre_y: float
    scale: float
    rounding: float  # in the units of `points`: what is closer counts as equal or as in line
    is_blurred: bool  # whether that swallows differences which the input does resolve


def _first_unusable_on_arrays(xy: Floats) -> int:
    unusable = np.flatnonzero(~(np.abs(xy) <= LARGEST_COORDINATE))
    return int(unusable[0]) // 2 if len(unusable) else -1


@kernel(plain_us=lambda xy: 5 + 0.005 * len(xy))
@on_arrays(_first_unusable_on_arrays)
def first_unusable(xy: Floats) -> int:
    """The first row with NaN, infinity or too large a number, or -1."""
    for row in range(len(xy)):
        if not (abs(xy[row, 0]) <= LARGEST_COORDINATE and abs(xy[row, 1]) <= LARGEST_COORDINATE):
            return row
    return -1


def _bounds_on_arrays(xy: Floats) -> tuple[float, ...]:
    x, y = xy.T if len(xy) else np.zeros((2, 1))
    return x.min(), y.min(), x.max(), y.max()


@inline
@on_arrays(_bounds_on_arrays)
def bounds(xy: Floats) -> tuple[float, float, float, float]:
    """Left, bottom, right and top; zeros for no points."""
    if len(xy) == 0:
        return 0.0, 0.0, 0.0, 0.0
    assert xy.shape[1] == 2
    left = right = xy[0, 0]
    bottom = top = xy[0, 1]
    for row in range(len(xy)):
        left, right = min(left, xy[row, 0]), max(right, xy[row, 0])
        bottom, top = min(bottom, xy[row, 1]), max(top, xy[row, 1])
    return left, bottom, right, top


@inline
def _exact_centre(low: float, high: float) -> float:
    """A centre that can be subtracted without rounding; 0 where the range is near 0 anyway."""
    far_from_zero = high - low <= min(abs(low), abs(high)) and (low > 0) == (high > 0)
    return 0.5 * (low + high) if far_from_zero else 0.0


@inline
def _is_lost(xy: Floats, one: int, other: int, reach: float) -> bool:
    """Whether two points count as equal in x or y, only because others are far larger."""
    size = max(max(abs(xy[one, 0]), abs(xy[one, 1])), max(abs(xy[other, 0]), abs(xy[other, 1])))
    x, y = abs(xy[one, 0] - xy[other, 0]), abs(xy[one, 1] - xy[other, 1])
    return bool(_RESOLVED * size < x <= reach or _RESOLVED * size < y <= reach)


@inline
def _is_dwarfed(low: float, high: float, rounding: float) -> bool:
    """Whether the other axis's rounding leaves this one fewer than six digits of its own."""
    size = max(abs(low), abs(high))
    return _RESOLVED * size < min(high - low, rounding) and high - low < 1e6 * rounding


@kernel(plain_us=lambda xy: 8 * len(xy))
def arrange(xy: Floats) -> Arrangement:
    """Centre and scale (n, 2) points without rounding, order them, and merge duplicates.

    The result does not depend on the order of `xy`, except that the first of equal points stands
    for them all.
    """
    return arrange_and_place(xy, empty(0, np.int32))


@kernel(plain_us=lambda xy, _: 8 * len(xy))
def arrange_and_place(xy: Floats, places: Indices) -> Arrangement:
    """`arrange`. Unless `places` is empty, it gets the arranged point that stands for each row."""
    left, bottom, right, top = bounds(xy)
    centre_x, centre_y = _exact_centre(left, right), _exact_centre(bottom, top)
    diagonal = float(np.hypot(right - left, top - bottom))
    scale = math.ldexp(1.0, max(math.frexp(diagonal)[1], -1000))
    largest = max(max(-left, right), max(-bottom, top))
    last_place = math.ldexp(EPSILON, math.frexp(largest)[1] - 1) if largest else 0.0
    # The input's own rounding, but no finer than an angle in floats resolves across the set.
    rounding = max(8 * last_place, 16 * EPSILON * diagonal)
    reach = _SAME_POINT * rounding

    keys = empty(len(xy), np.float64)
    for index in range(len(xy)):
        keys[index] = xy[index, 0]
    order = sorting_order(keys)
    start = count = n_lost = 0
    while start < len(xy):
        stop = start + 1
        while stop < len(xy) and keys[stop] - keys[start] <= reach:
            stop += 1
        if stop > start + 1:  # A column of equal x: duplicates are neighbours in y.
            for index in range(start, stop):
                keys[index] = xy[order[index], 1]
            sort_together(keys[start:stop], order[start:stop])
            for index in range(start + 1, stop):
                n_lost += _is_lost(xy, order[index - 1], order[index], reach)
        kept_y = -math.inf
        for index in range(start, stop):
            if keys[index] - kept_y > reach:
                kept_y = keys[index]
                order[count] = order[index]
                count += 1
            if len(places):
                places[order[index]] = count - 1
        start = stop

    points = empty((count, 2), np.float64)
    shrink = 1 / scale
    for index in range(count):
        prefetch(xy, order[min(index + AHEAD, count - 1)])
        points[index, 0] = (xy[order[index], 0] - centre_x) * shrink
        points[index, 1] = (xy[order[index], 1] - centre_y) * shrink
    is_blurred = n_lost > _BEARABLE_LOSS * count
    is_blurred |= _is_dwarfed(left, right, rounding) or _is_dwarfed(bottom, top, rounding)
    rounding = min(rounding * shrink, 1.0)
    return Arrangement(points, order[:count], centre_x, centre_y, scale, rounding, is_blurred)


@helper
def turn_and_sort(points: Floats, cosine: float, sine: float) -> tuple[Floats, Indices]:
    """The points in axes turned to (cosine, sine), by x and then y, and where each came from."""
    assert points.shape[1] == 2
    keys = empty(len(points), np.float64)
    for index in range(len(points)):
        keys[index] = points[index, 0] * cosine + points[index, 1] * sine
    order = sorting_order(keys)
    turned, previous, has_ties = empty((len(points), 2), np.float64), math.nan, False
    for index in range(len(points)):
        source, x = np.uint32(order[index]), keys[index]
        y = points[source, 1] * cosine - points[source, 0] * sine
        turned[index, 0], turned[index, 1], keys[index] = x, y, y
        previous, has_ties = x, has_ties | (x == previous)
    start = 0
    for stop in range(1, len(points) + 1 if has_ties else 0):
        if stop == len(points) or turned[stop, 0] != turned[start, 0]:
            if stop > start + 1:
                sort_together(keys[start:stop], order[start:stop])
                for index in range(start, stop):
                    turned[index, 1] = keys[index]
            start = stop
    return turned, order
