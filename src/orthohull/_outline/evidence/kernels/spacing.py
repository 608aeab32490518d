"""How far apart the points lie, judged by the gaps between them.

The nearest neighbour says little: along a scan line, or on a facade, it is far closer than the
gaps are wide. So a probe looks for the nearest point in each of six cones, and takes the furthest.
Most points may lie in a small, dense part, such as the walls. Probes there have no say.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import stagger
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.sorting import sorting_order
from orthohull._points.kernels.arranging import bounds
from orthohull._types import Floats, Indices

_CONES = 6
_CONE_SLOPE = math.tan(math.pi / _CONES)
# Among random points, one per unit area, a cone is empty out to r with probability
# exp(-π r² / 6). This is the median of r² for the emptiest of six.
MEDIAN_SQUARE = -math.log(1 - 0.5 ** (1 / _CONES)) * _CONES / math.pi
# A few hundredths of a millimetre on a house: above any rounding, and below any scanner's step.
_SAME = 1e-6
# The disc that holds so many neighbours gives a probe's share of the area, to about a third.
_NEIGHBOURS = 8
# By chance, under 1 % of the probes find the points this many times as dense as they are.
_DENSE = 3.5
# Scouts are spread over the area, one to a cell that holds this many points on average. A part with
# a ninth of the mean density still has the few that it takes, and scattered strays do not.
_POINTS_PER_CELL, _FEWEST_IN_A_CELL = 24, 3
# Of the points' extent: cells get no finer.
_FINEST = 1e-12


class OwnAxes(NamedTuple):
    """Axes that turn and mirror with the points, so that nothing depends on the input's."""

    points: Floats  # in these axes, sorted by x
    order: Indices  # where each came from
    cosine: float
    sine: float
    hand: float  # -1 if y points to the right of x


@helper
def _turned(points: Floats) -> OwnAxes:
    """The principal axes, each pointing to the side where the points reach further."""
    size, mean_x, mean_y = len(points), 0.0, 0.0
    for index in range(size):
        mean_x, mean_y = mean_x + points[index, 0], mean_y + points[index, 1]
    mean_x, mean_y, stretch, shear = mean_x / size, mean_y / size, 0.0, 0.0
    for index in range(size):
        x, y = points[index, 0] - mean_x, points[index, 1] - mean_y
        stretch, shear = stretch + x * x - y * y, shear + 2 * x * y
    radians = 0.5 * math.atan2(shear, stretch)
    cosine, sine, skew_x, skew_y = math.cos(radians), math.sin(radians), 0.0, 0.0
    for index in range(size):
        x, y = points[index, 0] - mean_x, points[index, 1] - mean_y
        x, y = x * cosine + y * sine, y * cosine - x * sine
        skew_x, skew_y = skew_x + x * x * x, skew_y + y * y * y
    hand = 1.0 if (skew_x < 0) == (skew_y < 0) else -1.0
    if skew_x < 0:
        cosine, sine = -cosine, -sine
    keys, turned = np.empty(size, np.float64), np.empty((size, 2), np.float64)
    for index in range(size):
        keys[index] = points[index, 0] * cosine + points[index, 1] * sine
    order = sorting_order(keys)
    for index in range(size):
        source = np.uint32(order[index])
        turned[index, 0] = keys[index]
        turned[index, 1] = hand * (points[source, 1] * cosine - points[source, 0] * sine)
    return OwnAxes(turned, order, cosine, sine, hand)


@helper
def in_own_axes(points: Floats) -> OwnAxes:
    """Of points that are about 1 across. Those that differ only in their last digits count once."""
    own = _turned(points)
    kept, count = np.empty(len(points), np.int32), 0
    for index in range(len(points)):
        x, y, is_new = own.points[index, 0], own.points[index, 1], True
        for other in range(index - 1, max(index - 1 - _NEIGHBOURS, -1), -1):
            if x - own.points[other, 0] > _SAME:
                break
            is_new &= abs(y - own.points[other, 1]) > _SAME
        kept[count] = own.order[index]
        count += is_new or index == len(points) - 1
    if count == len(points):
        return own
    distinct = np.empty((count, 2), np.float64)
    for index in range(count):
        distinct[index, 0], distinct[index, 1] = points[kept[index], 0], points[kept[index], 1]
    own = _turned(distinct)
    for index in range(count):
        own.order[index] = kept[own.order[index]]
    return own


@inline
def _probe(points: Floats, probe: int, nearest: Floats) -> float:
    """The squared distance to a point in every cone; infinite at the edge of the points.

    The least squared distances go into `nearest`, in order.
    """
    widest, last = 0.0, len(nearest) - 1
    nearest[:] = math.inf
    # The nearer end first: if a cone is empty there, the long way is spared.
    step = -1 if 2 * probe < len(points) else 1
    for _ in range(2):
        level = above = below = furthest = math.inf
        index = probe + step
        while 0 <= index < len(points):
            other = np.uint32(index)
            dx, dy = points[other, 0] - points[probe, 0], points[other, 1] - points[probe, 1]
            square, reach = dx * dx + dy * dy, max(furthest, nearest[last])
            index += step
            if dx * dx >= reach:
                break
            if square >= reach:
                continue
            edge = abs(dx) * _CONE_SLOPE
            level = min(level, square if abs(dy) <= edge else math.inf)
            above = min(above, square if dy > edge else math.inf)
            below = min(below, square if dy < -edge else math.inf)
            furthest = max(level, max(above, below))
            for rank in range(len(nearest) if square < nearest[last] else 0):
                nearest[rank], square = min(nearest[rank], square), max(nearest[rank], square)
        widest, step = max(widest, furthest), -step
        if widest == math.inf:
            break
    return widest


@helper
def _scouts(points: Floats) -> Indices:
    """One point of each cell that holds a few. Cells shrink until there are enough of them."""
    left, bottom, right, top = bounds(points)
    size, scouts = len(points), np.empty(len(points), np.int32)
    cell = math.sqrt(
        (right - left) * max(top - bottom, (right - left) / size) * _POINTS_PER_CELL / size
    )
    # The cells of one strip, in a table that wraps round: which cell each is, and its points.
    strips, counts, count = np.empty(size, np.int64), np.empty(size, np.int64), 0
    while cell > _FINEST:
        strips[:], count, n_cells = -1, 0, 0
        for index in range(size):
            strip, slot = (
                int((points[index, 0] - left) / cell),
                int((points[index, 1] - bottom) / cell),
            )
            slot = slot if slot < size else slot % size
            if strips[slot] != strip:
                strips[slot], counts[slot], n_cells = strip, 0, n_cells + 1
            counts[slot] += 1
            scouts[count] = index
            count += counts[slot] == _FEWEST_IN_A_CELL
        if 4 * _POINTS_PER_CELL * n_cells >= size:
            break
        cell /= 2
    return scouts[:count]


@helper
def probe_gaps(points: Floats, n_probes: int) -> tuple[Floats, float]:
    """The squared gaps that some probes find, in order, and the area for each point.

    The points are sorted by x. Probes at the edge find no gap, and those in dense parts are left
    out. Up to half are scouts, which tell what is dense.
    """
    gaps, discs = np.empty(n_probes, np.float64), np.empty(n_probes, np.float64)
    scouts, nearest = _scouts(points), np.empty(min(_NEIGHBOURS, len(points) - 1), np.float64)
    n_scouts, n_found, count = min(len(scouts), n_probes // 2), 0, 0
    for number in range(n_probes):
        if number < n_scouts:
            probe = int(scouts[int((number + stagger(number)) * len(scouts) / n_scouts)])
        else:
            probe = int((number - n_scouts + stagger(number)) * len(points) / (n_probes - n_scouts))
        gaps[count] = _probe(points, probe, nearest)
        discs[count] = nearest[-1]
        count += gaps[count] < math.inf
        n_found = count if number < n_scouts else n_found
    # A sparse part has a say if it takes up a fifth of the area.
    usual, n_kept = _ranked(discs[:n_found], 4 / 5), 0
    for index in range(count):
        gaps[n_kept], discs[n_kept] = gaps[index], discs[index]
        n_kept += _DENSE * discs[index] >= usual
    sorting_order(gaps[:n_kept])
    return gaps[:n_kept], math.pi * _ranked(discs[:n_kept], 1 / 2) / (len(nearest) - 1 / 3)


@helper
def _ranked(values: Floats, share: float) -> float:
    """The value that has this share of them below it, or 0."""
    ordered = np.zeros(max(len(values), 1), np.float64)
    for index in range(len(values)):
        ordered[index] = values[index]
    sorting_order(ordered)
    return float(ordered[int(share * len(ordered))])


@kernel(plain_us=lambda points, n_probes: 20 * n_probes * math.sqrt(len(points)) + 9 * len(points))
def spacings_around(points: Floats, n_probes: int) -> Floats:
    """The spacing at some of two or more distinct points, in order."""
    gaps, _ = probe_gaps(_turned(points).points, n_probes)
    for index in range(len(gaps)):
        gaps[index] = math.sqrt(gaps[index] / MEDIAN_SQUARE)
    return gaps
