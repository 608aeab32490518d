r"""The staircases and overlaps at one angle, in O(n log k) after one sort.

Points are sorted by x, in axes where the first of the k lines is vertical. `rays` is
(2k + 1, 2): the lines' unit vectors counterclockwise from straight down and back to it.
Staircase s runs counterclockwise around the hull along rays s and s + 1, so the first k make
the lower side, from left to right, and the others the upper side, from right to left.

        apex .______ q      A step from p to q goes along ray s + 1, then along ray s.
            /               With heights measured to the left of a ray, the staircase is
           /   empty        the Pareto front of low heights across both rays: along it,
          p    wedge        height s rises and height s + 1 falls.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._points.kernels.arranging import turn_and_sort
from orthohull._types import Floats, Indices

# Merging duplicates, steps and stations each moves the boundary by up to a rounding.
_MERGES = 3


class Boundary(NamedTuple):
    """All 2k staircases: staircase s is the turned points members[starts[s]:starts[s + 1]].

    Every step is longer than `rounding` across both of its rays, and no point lies further than
    that outside.
    """

    turned: Floats
    order: Indices  # the turned points' positions among the arranged ones
    members: Indices
    starts: Indices
    rays: Floats
    rounding: float
    cosine: float  # and the sine, of the turn from the plane's axes to these
    sine: float


class Overlaps(NamedTuple):
    """A row is a step (p, q) of staircase `sector` and a step (r, t) of the opposite one.

    p and r belong to one component, and q and t to the next. Only one sector can have overlaps.
    """

    steps: Indices
    sector: int


@inline
def height(points: Floats, index: int, rays: Floats, ray: int) -> float:
    """How far a point lies to the left of a ray through the origin."""
    row = np.uint32(index)
    return float(rays[ray, 0] * points[row, 1] - rays[ray, 1] * points[row, 0])


@inline
def _find_extremes(points: Floats, rays: Floats, extremes: Indices) -> None:
    """The lowest point across each ray. They come in order, so each bounds the others' search."""
    k = len(rays) // 2
    extremes[0], extremes[k], extremes[2 * k] = 0, len(points) - 1, 0
    stride = 1
    while 2 * stride < k:
        stride *= 2
    while stride:
        for side in range(0, 2 * k, k):
            for ray in range(side + stride, side + k, 2 * stride):
                one, other = extremes[ray - stride], extremes[min(ray + stride, side + k)]
                lowest, where = math.inf, 0
                for index in range(min(one, other), max(one, other) + 1):
                    value = height(points, index, rays, ray)
                    where = index if value < lowest else where
                    lowest = min(lowest, value)
                extremes[ray] = where
        stride //= 2


@inline
def _keep_records(points: Floats, run: Indices, x: float, y: float, margin: float) -> int:
    """Keep, at the front of `run`, each point that is a new low across the ray (x, y).

    With no margin a tie counts; with one, only a point lower by more than that.
    """
    record, count = math.inf, np.uint32(0)
    for position in range(len(run)):
        index = np.uint32(run[position])
        value = x * points[index, 1] - y * points[index, 0]
        run[count] = index
        if margin == 0:  # Without a branch, since the first passes drop points at random.
            count = np.uint32(count + (value <= record))
            record = min(record, value)
        elif record - value > margin:
            count, record = np.uint32(count + 1), value
    for position in range(count // 2):  # Reversed, ready for the pass from the other end.
        mirror = np.uint32(count - 1 - position)
        run[position], run[mirror] = run[mirror], run[position]
    return int(np.int64(count))


@helper
def _find_staircases(points: Floats, rays: Floats, rounding: float) -> tuple[Indices, Indices]:
    assert points.shape[1] == 2
    n_staircases = len(rays) - 1
    members = empty(2 * len(points) + n_staircases, np.int32)
    extremes = empty(n_staircases + 1, np.int32)
    starts = empty(n_staircases + 1, np.int32)
    if len(points):
        _find_extremes(points, rays, extremes)
    filled = 0
    for staircase in range(n_staircases):
        starts[staircase] = filled
        first, last = extremes[staircase], extremes[staircase + 1]
        count = abs(last - first) + 1 if len(points) else 0
        run = members[filled:]
        for position in range(count):
            run[position] = first + position if first < last else first - position
        # First the exact front with its ties, so that no hidden point takes part in merging.
        for margin in (0.0, rounding):
            for ray in (staircase + 1, staircase):
                count = _keep_records(points, run[:count], rays[ray, 0], rays[ray, 1], margin)
        filled += count
    starts[n_staircases] = filled
    return members[:filled], starts


@kernel(
    plain_us=lambda points, _, rays, turn: (10 + len(rays) ** 0.5) * len(points) + 9 * len(rays)
)
def find_boundary(points: Floats, rounding: float, rays: Floats, turn: float) -> Boundary:
    """The staircases of arranged points, in axes turned by so many degrees."""
    cosine, sine = unit_vector(turn)
    turned, order = turn_and_sort(points, cosine, sine)
    members, starts = _find_staircases(turned, rays, rounding)
    return Boundary(turned, order, members, starts, rays, rounding, cosine, sine)


@helper
def coarser(boundary: Boundary) -> Boundary:
    """The same hull with more of its finest detail merged."""
    turned, rays, rounding = boundary.turned, boundary.rays, 4 * boundary.rounding
    members, starts = _find_staircases(turned, rays, rounding)
    cosine, sine = boundary.cosine, boundary.sine
    return Boundary(turned, boundary.order, members, starts, rays, rounding, cosine, sine)


@inline
def merging_reach(boundary: Boundary) -> float:
    """How far merging can leave a point outside. It is furthest beyond a sharp tip."""
    rays, cosine = boundary.rays, 0.0
    for ray in range(len(rays) - 1):
        cosine = min(cosine, rays[ray, 0] * rays[ray + 1, 0] + rays[ray, 1] * rays[ray + 1, 1])
    return _MERGES * boundary.rounding / math.sqrt((1 + cosine) / 2)


@kernel(plain_us=lambda boundary: 3 * len(boundary.members))
def find_overlaps(boundary: Boundary) -> Overlaps:
    """One so thin that merging could have made it does not count."""
    points, members, starts, rays = (
        boundary.turned,
        boundary.members,
        boundary.starts,
        boundary.rays,
    )
    k, thinnest = len(rays) // 2, _MERGES * boundary.rounding
    steps = empty((len(members) // 2, 4), np.int32)
    count = 0
    for sector in range(k):
        near, far = starts[sector], starts[sector + k + 1] - 1
        while near + 1 < starts[sector + 1] and far > starts[sector + k]:
            p, q, r, t = members[near], members[near + 1], members[far], members[far - 1]
            width = height(points, q, rays, sector) - height(points, r, rays, sector)
            depth = height(points, p, rays, sector + 1) - height(points, t, rays, sector + 1)
            if width <= boundary.rounding:
                near += 1
            elif depth <= boundary.rounding:
                far -= 1
            else:
                steps[count, 0], steps[count, 1], steps[count, 2], steps[count, 3] = p, q, r, t
                near, far, count = near + 1, far - 1, count + (min(width, depth) > thinnest)
        if count:
            return Overlaps(steps[:count], sector)
    return Overlaps(steps[:count], 0)
