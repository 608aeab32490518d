"""The angle of a shape's least or most area, from its exact area at a few angles.

If the shape is connected and no sector is over 90°, the area is a convex function of the angle but
for *peaks*, where a direction runs along an edge of the convex hull. So the most is at a peak.
Between two peaks, the line through two areas passes below all those beyond them. That shows where
a lower one can still be, or that there is none.

    area  *.                      .*
            '*.               .*'      The lines through the gaps on either side
               ' .         . '         meet at the floor of the gap between them.
                   ' . . '
"""

import math
from typing import Any, NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import plain_angle
from orthohull._compiled.growing import with_room_for
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sorting_order
from orthohull._hull.kernels.shape_batch import ShapeBatch, plain_us_for_batch, skeleton_in
from orthohull._hull.kernels.shape_sides import Skeleton, trace_shape
from orthohull._sweep.kernels.pockets import Pockets, area_by_pockets, find_pockets
from orthohull._types import Bools, Floats, Ints

# A gap is split no nearer to an end than this share of it, so that every split shrinks it.
_MARGIN = 1 / 64
# In roundings: merging moves the boundary by about one, and it is up to 4 long.
_TIE = 4
# The angle is rounded to this part of a degree, if the area cannot tell the difference.
_PLAIN = 1000
# The area is convex between the angles given; or may not be; or is also too costly to follow
# anywhere but beside the best of them.
EXACT, WARY, COSTLY = range(3)
# Degrees. Over so short a range, a costly area is taken to be convex.
_NARROW = 0.01


class Search(NamedTuple):
    """For the least sign * area. Angles are degrees."""

    rays: Floats
    turn: float  # of the rays' axes at angle 0
    period: float
    sign: float


class Angles(NamedTuple):
    """Group g has angles[starts[g]:starts[g + 1]]."""

    angles: Floats
    starts: Ints


class _Shape(NamedTuple):
    skeleton: Skeleton
    pockets: Pockets  # none, unless it is one valid polygon
    rounding: float


class _Tried(NamedTuple):
    """The first `size` angles and their values."""

    angles: Floats
    values: Floats
    size: int


@helper
def _value(shape: _Shape, search: Search, angle: float) -> float:
    if len(shape.pockets.lids):
        return search.sign * area_by_pockets(shape.pockets, search.rays, angle + search.turn)
    return search.sign * trace_shape(shape.skeleton, search.rays, angle + search.turn).area


@inline
def _floor_of_gap(tried: _Tried, gap: int, noise: float) -> tuple[float, float]:
    """The least that the value can be between two neighbouring angles, and at what share of it."""
    angles, values, size = tried
    width, left, right = angles[gap + 1] - angles[gap], values[gap], values[gap + 1]
    if size == 2:
        return -math.inf, 0.5
    # How far each neighbour's line can fall on its way across the gap.
    from_left = from_right = 0.0
    if gap > 0:
        from_left = (values[gap - 1] - left + noise) * width / (angles[gap] - angles[gap - 1])
    if gap + 2 < size:
        from_right = (values[gap + 2] - right + noise) * width / (angles[gap + 2] - angles[gap + 1])
    if gap == 0:
        return right - max(from_right, 0.0), 0.0
    if gap + 2 == size:
        return left - max(from_left, 0.0), 1.0
    if min(from_left, from_right) <= 0:
        return min(left, right), 0.5
    share = min(max((left - right + from_right) / (from_left + from_right), 0.0), 1.0)
    return max(left - share * from_left, right - (1 - share) * from_right), share


@helper
def _descend(shape: _Shape, search: Search, tried: _Tried, least: float, trust: int) -> _Tried:
    """From two peaks, try angles in between until no gap can hide a value below the least.

    Where the value may not be convex, a gap can also fall by what its ends differ.
    """
    rounding = shape.rounding
    while True:
        angles, values, size = tried
        lowest, split, angle = least - rounding, -1, 0.0
        for gap in range(size - 1):
            floor, share = _floor_of_gap(tried, gap, rounding / 2)
            width, left, right = angles[gap + 1] - angles[gap], values[gap], values[gap + 1]
            is_wary = trust == WARY or (trust == COSTLY and width > _NARROW)
            if is_wary and min(left, right) - abs(left - right) < floor:
                floor, share = min(left, right) - abs(left - right), 0.5
            if floor < lowest and math.radians(width) > rounding:
                lowest, split = floor, gap
                angle = angles[gap] + width * min(max(share, _MARGIN), 1 - _MARGIN)
        if split < 0:
            return tried
        if not angles[split] < angle < angles[split + 1]:  # The margin is below the last place.
            angle = (angles[split] + angles[split + 1]) / 2
        angles, values = with_room_for(angles, size, 1), with_room_for(values, size, 1)
        for place in range(size, split + 1, -1):
            angles[place], values[place] = angles[place - 1], values[place - 1]
        angles[split + 1], values[split + 1] = angle, _value(shape, search, angle)
        tried, least = _Tried(angles, values, size + 1), min(least, values[split + 1])


@helper
def _try(shape: _Shape, search: Search, tried: _Tried, angle: float) -> _Tried:
    """Add an angle, for which there is room, unless it is there but for rounding."""
    angles, values, size = tried
    rounding = shape.rounding
    angle = plain_angle(math.radians(angle), rounding, search.period)
    for number in range(size):
        if math.radians(abs(angles[number] - angle)) <= rounding:
            return tried
    angles[size], values[size] = angle, _value(shape, search, angle)
    return _Tried(angles, values, size + 1)


@helper
def _add_troughs(shape: _Shape, search: Search, found: _Tried, walls: Floats, trust: int) -> _Tried:
    """To the peaks, add the least between each two, where that is as low as any so far."""
    n_peaks, tie = found.size, _TIE * shape.rounding
    peaks, least = found.angles[:n_peaks].copy(), math.inf
    order = sorting_order(peaks)
    angles, values = empty(16, np.float64), empty(16, np.float64)
    for peak in range(n_peaks):
        least = min(least, found.values[peak])
    for peak in range(n_peaks):
        angles[0], angles[1] = peaks[peak], peaks[peak + 1] if peak + 1 < n_peaks else search.period
        values[0], values[1] = found.values[order[peak]], found.values[order[(peak + 1) % n_peaks]]
        if trust == COSTLY and min(values[0], values[1]) > least:
            continue
        # A trough that only equals the least must be found too, since its angle may be less.
        to_beat = min(least + 2 * tie, min(values[0], values[1]))
        angles, values, size = _descend(shape, search, _Tried(angles, values, 2), to_beat, trust)
        lowest = first = 0
        for place in range(size):
            lowest = place if values[place] < values[lowest] else lowest
        while values[first] > values[lowest] + tie:
            first += 1
        if values[lowest] > least + tie or first == size - 1:
            continue
        least, n_found = min(least, values[lowest]), found.size
        # A wall names a sharp trough best, and a level one starts at a wall.
        for wall in walls:
            if first > 0 and angles[first - 1] < wall < angles[min(lowest + 1, size - 1)]:
                found = _try(shape, search, found, wall)
        named = min(values[0], values[size - 1])
        for number in range(n_found, found.size):
            named = min(named, found.values[number])
        if values[lowest] < named - tie / 4:
            found = _try(shape, search, found, angles[lowest])
    return found


@helper
def _name_best(shape: _Shape, search: Search, found: _Tried) -> float:
    """The least angle among equals. Those that the area cannot tell from it are one optimum,
    which the first of them names, or else a plain number."""
    angles, values, size = found
    tie, lowest, least = _TIE * shape.rounding, math.inf, math.inf
    for number in range(size):
        lowest = min(lowest, values[number])
    for number in range(size):
        if values[number] <= lowest + tie:
            least = min(least, angles[number])
    best = 0
    while values[best] > lowest + tie or math.radians(angles[best] - least) ** 2 > tie:
        best += 1
    plain = math.floor(angles[best] * _PLAIN + 0.5) / _PLAIN
    is_near = 0 < math.radians(plain - angles[best]) ** 2 <= tie and plain < search.period
    if is_near and _value(shape, search, plain) <= values[best] + tie / 4:
        return float(plain)
    return float(angles[best])


def _plain_us(batch: ShapeBatch, search: Search, peaks: Angles, *others: Any) -> float:
    """A valid polygon's area takes a tenth of the time of a trace."""
    n_areas = 20 + 3 * len(peaks.angles) / len(peaks.starts)
    return float(n_areas * plain_us_for_batch(batch, search.rays) * (1 - 0.9 * others[-1].mean()))


@kernel(plain_us=_plain_us)
def find_best_angles(
    batch: ShapeBatch,
    search: Search,
    peaks: Angles,
    walls: Angles,
    trusts: Ints,
    are_polygons: Bools,
) -> Floats:
    """All `peaks` are tried, which may hold other angles too. `walls` are along a group's edges."""
    best = empty(len(batch.starts) - 1, np.float64)
    for group in range(len(best)):
        skeleton, n_outer = skeleton_in(batch, group), 0
        while are_polygons[group] and not skeleton.is_last[n_outer]:
            n_outer += 1
        pockets = find_pockets(skeleton.vertices.points[:n_outer])
        shape = _Shape(skeleton, pockets, skeleton.vertices.rounding)
        own_peaks = peaks.angles[peaks.starts[group] : peaks.starts[group + 1]]
        own_walls = walls.angles[walls.starts[group] : walls.starts[group + 1]]
        room = 2 * (len(own_peaks) + 1) + len(own_walls)
        found = _Tried(empty(room, np.float64), empty(room, np.float64), 0)
        found = _try(shape, search, found, 0.0)
        for peak in own_peaks:
            found = _try(shape, search, found, peak)
        found = _add_troughs(shape, search, found, own_walls, trusts[group])
        best[group] = _name_best(shape, search, found)
    return best
