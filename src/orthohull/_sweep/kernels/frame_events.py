r"""The events of one frame: a range of turns through which a wedge contains the up direction.

      e2 \   up  / e1       The bisector is β counterclockwise from up, with |β| ≤ half_width.
          \  |  /           With g = (π − aperture) / 2, side e1 has slope β + g and e2 has
           \ | /            slope β − g. The lower wedge is its mirror image in the apex.
             p              Both staircases then run in the order of x all through the frame,
                            and every divide splits that order in two.

Turns are held as tan β, which needs no trigonometry.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled import bitset
from orthohull._compiled.arithmetic import EPSILON, add_compensated
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sort_together
from orthohull._points.kernels.arranging import turn_and_sort
from orthohull._sweep.kernels.tangents import (
    LEFT,
    LOWER,
    RIGHT,
    UPPER,
    find_tangents,
    inner_tangent,
    offset,
)
from orthohull._types import Floats, Indices, Ints

# The three ordered sets are UPPER, LOWER and DIVIDES. Divide i lies between points i and i + 1.
DIVIDES = 2
_N_SETS = 3

# A divide starts this much late and ends this much early, so that rounding never has it exist
# without its steps. Else many divides could span one step, and collinear points cost O(n²).
DIVIDE_DELAY = 16 * EPSILON
WORTH_STRETCHES = 1 << 16


class FrameEvents(NamedTuple):
    """A large frame comes in two stretches, parted at β = 0, which can be played on two threads.

    A stretch begins with the turn at which it starts, which has no event.
    """

    points: Floats  # those that can show in the frame, in its axes
    middle: float
    aperture: float
    convex_area: float
    turns: Floats  # until their stretch is played, and from then on angles
    events: Indices
    edges: Indices  # the rows at which the stretches start and end
    sets: Ints  # as each stretch starts
    base_areas: Floats  # `_base_area` as each stretch starts


@inline
def pack_event(member: int, kind: int, leaves: int) -> int:
    """A member leaves or enters the set of one kind. Packed, events are small to sort."""
    return 8 * member + 2 * kind + leaves


@inline
def unpack_event(event: int) -> tuple[int, int, int]:
    return event >> 3, event >> 1 & 3, event & 1


@inline
def most_events(n_points: int) -> int:
    return 2 * _N_SETS * n_points + 3


@helper
def sets_of(sets: Ints, stretch: int) -> Ints:
    return sets[_N_SETS * stretch : _N_SETS * (stretch + 1)]


@helper
def _sieve_for_frame(points: Floats, aperture: float) -> Floats:
    """Keep the points with an empty half wedge beside the vertical: the others never show."""
    across, along = math.cos(aperture / 2), math.sin(aperture / 2)
    shows = empty(len(points), np.int32)
    shows[:] = 0
    for hand in range(2):
        above = below = -math.inf
        for count in range(len(points)):
            point = np.uint32(count if hand == LEFT else len(points) - 1 - count)
            x, y = (1 - 2 * hand) * across * points[point, 0], along * points[point, 1]
            shows[point] |= (x + y >= above - 8 * EPSILON) | (x - y >= below - 8 * EPSILON)
            above, below = max(above, x + y), max(below, x - y)
    count = 0
    for index in range(len(points)):
        points[count, 0], points[count, 1] = points[index, 0], points[index, 1]
        count += shows[index]
    if 2 * count > len(points):
        return points[:count]
    kept = empty((count, 2), np.float64)  # A copy frees the rest while other frames work.
    for index in range(count):
        kept[index, 0], kept[index, 1] = points[index, 0], points[index, 1]
    return kept


@inline
def _turn_at(points: Floats, left: int, right: int, cosine: float, sine: float) -> float:
    """The tangent of the slope from `left` to `right` plus the angle of (cosine, sine)."""
    if left >= 0 and right >= 0:
        x, y = offset(points, left, right)
        run = x * cosine - y * sine
        if run > 0:
            return (y * cosine + x * sine) / run
    return math.copysign(math.inf, sine)


@inline
def _is_never_a_divide(
    points: Floats, tangents: Indices, split: int, cosine: float, sine: float
) -> bool:
    """A quick test: whether a point at the gap sees the other side under clearly more than 2g."""
    is_never = offset(points, split, split + 1) == (0.0, 0.0)
    for hand in range(2):
        point = split + (hand == LEFT)
        upper_x, upper_y = offset(points, point, tangents[2 * UPPER + hand, point])
        lower_x, lower_y = offset(points, point, tangents[2 * LOWER + hand, point])
        cross = abs(upper_x * lower_y - upper_y * lower_x)
        dot = upper_x * lower_x + upper_y * lower_y
        excess = cross * (cosine * cosine - sine * sine) - dot * (2 * sine * cosine)
        is_never |= excess > 1e-9 * (cross + abs(dot))
    return is_never


@inline
def _lifetime(
    points: Floats, tangents: Indices, kind: int, member: int, cosine: float, sine: float
) -> tuple[float, float]:
    """The turns between which a point is on a staircase, or a divide exists."""
    if kind == DIVIDES:
        if member == len(points) - 1 or _is_never_a_divide(points, tangents, member, cosine, sine):
            return math.inf, -math.inf
        left, right = inner_tangent(points, tangents, member, UPPER)
        start = _turn_at(points, left, right, cosine, -sine) + DIVIDE_DELAY
        left, right = inner_tangent(points, tangents, member, LOWER)
        return start, _turn_at(points, left, right, cosine, sine) - DIVIDE_DELAY
    on_left, on_right = tangents[2 * kind + LEFT, member], tangents[2 * kind + RIGHT, member]
    if kind == UPPER:
        start = _turn_at(points, member, on_right, cosine, -sine)
        return start, _turn_at(points, on_left, member, cosine, sine)
    start = _turn_at(points, on_left, member, cosine, -sine)
    return start, _turn_at(points, member, on_right, cosine, sine)


@inline
def _area_under_hull(points: Floats, tangents: Indices, side: int, last: int) -> float:
    """The integral of y along the convex hull's upper or lower chain, up to its point `last`."""
    area = lost = 0.0
    while tangents[2 * side + LEFT, last] >= 0:
        before = tangents[2 * side + LEFT, last]
        area, lost = add_compensated(area, lost, trapezoid(points, before, last))
        last = before
    return area + lost


@inline
def trapezoid(points: Floats, left: int, right: int) -> float:
    """The integral of y along a chord."""
    return float(0.5 * (points[right, 0] - points[left, 0]) * (points[right, 1] + points[left, 1]))


@inline
def _base_area(points: Floats, tangents: Indices, sets: Ints) -> float:
    """The integral of y along the convex hull over the upper staircase, less under the lower."""
    base_area = 0.0
    for side in range(2):
        rightmost = bitset.before(sets, side, len(points))
        leftmost = 0 if bitset.before(sets, side, 1) == 0 else bitset.after(sets, side, 0)
        base_area += (1 - 2 * side) * _area_under_hull(points, tangents, side, rightmost)
        base_area -= (1 - 2 * side) * _area_under_hull(points, tangents, side, leftmost)
    return base_area


@helper
def _part(
    turns: Floats, events: Indices, limit: float, n_stretches: int
) -> tuple[Floats, Indices, Indices]:
    """The turns and events stretch by stretch, and the rows at which those start and end."""
    parted_turns = empty(len(turns) + n_stretches + 1, np.float64)
    parted_events, edges = empty(len(parted_turns), np.int32), empty(n_stretches + 1, np.int32)
    row = edges[0] = 0
    for stretch in range(n_stretches):
        first, last = (stretch - 1) * limit, limit if stretch == n_stretches - 1 else 0.0
        parted_turns[row], parted_events[row] = first, -1
        row += 1
        for index in range(len(turns)):
            parted_turns[row], parted_events[row] = turns[index], events[index]
            row += (first < turns[index]) & (turns[index] <= last)
        edges[stretch + 1] = row
    return parted_turns[:row], parted_events[:row], edges


@kernel(plain_us=lambda points, *_: 60 * len(points))
def find_events(arranged: Floats, middle: float, half_width: float, aperture: float) -> FrameEvents:
    """Prepare the frame whose up direction is `middle` counterclockwise from +y."""
    cosine = math.cos(middle) if middle != math.pi / 2 else 0.0
    turned, _ = turn_and_sort(arranged, cosine, math.sin(middle))
    points = _sieve_for_frame(turned, aperture)
    assert points.shape[1] == 2
    tangents = find_tangents(points)
    n_stretches = 2 if len(points) >= WORTH_STRETCHES else 1
    sets = bitset.empty_sets(_N_SETS * n_stretches, len(points))
    limit = math.tan(half_width)
    cosine, sine = math.sin(aperture / 2), math.cos(aperture / 2)  # of g

    all_turns = empty(most_events(len(points)), np.float64)
    all_events = empty(len(all_turns), np.int32)
    count = 0
    for kind in range(_N_SETS):
        for member in range(len(points)):
            start, end = _lifetime(points, tangents, kind, member, cosine, sine)
            lives = (start < end) & (start < limit) & (end > -limit)
            for stretch in range(n_stretches):
                first = (stretch - 1) * limit
                is_present = (start <= first) & (first < end)
                bitset.preset(sets, _N_SETS * stretch + kind, member, is_present)
            all_turns[count], all_events[count] = start, pack_event(member, kind, 0)
            count += lives & (start > -limit)
            all_turns[count], all_events[count] = end, pack_event(member, kind, 1)
            count += lives & (end < limit)
    bitset.settle(sets)

    convex_area = 0.0
    for side in range(2):
        convex_area += (1 - 2 * side) * _area_under_hull(points, tangents, side, len(points) - 1)
    base_areas = empty(n_stretches, np.float64)
    for stretch in range(n_stretches):
        base_areas[stretch] = _base_area(points, tangents, sets_of(sets, stretch))

    turns, events, edges = _part(all_turns[:count], all_events, limit, n_stretches)
    return FrameEvents(
        points, middle, aperture, convex_area, turns, events, edges, sets, base_areas
    )


@kernel(plain_us=lambda frame, _: 4 * len(frame.turns) / len(frame.base_areas))
def sort_stretch(frame: FrameEvents, stretch: int) -> None:
    first, stop = frame.edges[stretch], frame.edges[stretch + 1]
    sort_together(frame.turns[first:stop], frame.events[first:stop])
