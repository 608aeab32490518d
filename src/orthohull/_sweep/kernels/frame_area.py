"""Play one frame's events, keeping what its two wedges take from the convex hull's area.

Between events that is constant + cosine * cos 2β + sine * sin 2β. Every change is a
parallelogram along the wedge's sides e1 and e2, of area (a × e1)(b × e2) / sin(aperture):

    a point r joins the step (p, q)             a = q − r, b = r − p
    a divide opens between steps (p, q), (r, s)    a = q − r, b = s − p
    a point joins at a staircase's end          minus half of it, a = b = the new step

Each is zero at its own event, so events that rounding swaps cost no more than rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled import bitset
from orthohull._compiled.arithmetic import add_compensated
from orthohull._compiled.marking import inline, kernel
from orthohull._compiled.memory import AHEAD, prefetch
from orthohull._compiled.trigonometry import arctangent
from orthohull._sweep.kernels.frame_events import (
    DIVIDE_DELAY,
    DIVIDES,
    FrameEvents,
    sets_of,
    trapezoid,
    unpack_event,
)
from orthohull._sweep.kernels.tangents import LOWER, UPPER, offset
from orthohull._types import Floats, Ints, Records

# The area is constant + cosine * cos 2β + sine * sin 2β.
TERMS = np.dtype([("constant", "f8"), ("cosine", "f8"), ("sine", "f8")])

Vector = tuple[float, float]


class Products(NamedTuple):
    """The dot, cross and complex product of a and b, summed: an area is linear in them."""

    dot: float
    cross: float
    real: float
    imaginary: float


_NOTHING = Products(0.0, 0.0, 0.0, 0.0)
# The points of a frame that has fewer are in the cache anyway.
_WORTH_PREFETCH = 4096


@inline
def _plus(total: Products, weight: float, a: Vector, b: Vector) -> Products:
    (a_x, a_y), (b_x, b_y) = a, b
    xx, yy, xy, yx = a_x * b_x, a_y * b_y, a_x * b_y, a_y * b_x
    return Products(
        total.dot + weight * (xx + yy),
        total.cross + weight * (xy - yx),
        total.real + weight * (xx - yy),
        total.imaginary + weight * (xy + yx),
    )


@inline
def _overlap(points: Floats, sets: Ints, divide: int) -> Products:
    p, q = bitset.before(sets, UPPER, divide + 1), bitset.after(sets, UPPER, divide)
    r, s = bitset.before(sets, LOWER, divide + 1), bitset.after(sets, LOWER, divide)
    if min(min(p, q), min(r, s)) < 0:
        return _NOTHING
    return _plus(_NOTHING, 1.0, offset(points, r, q), offset(points, p, s))


@inline
def _joining(points: Floats, sets: Ints, side: int, point: int) -> Products:
    """What the area gains when a point joins a staircase."""
    left, right = bitset.before(sets, side, point), bitset.after(sets, side, point)
    if left < 0 or right < 0:
        step = offset(points, point, max(max(left, right), 0))
        return _plus(_NOTHING, -0.5 if max(left, right) >= 0 else 0.0, step, step)
    before, beyond = offset(points, left, point), offset(points, point, right)
    gain = _plus(_NOTHING, 1.0, beyond, before)
    # The overlaps under the old step now end at the point. In exact order there is at most one.
    divide = -1 if bitset.is_empty(sets, DIVIDES) else bitset.before(sets, DIVIDES, right)
    while divide >= left:
        far_left = bitset.before(sets, 1 - side, divide + 1)
        far_right = bitset.after(sets, 1 - side, divide)
        if far_left >= 0 and far_right >= 0:
            on_right = divide >= point  # A coin toss, so the corners are picked by arithmetic.
            a = offset(points, point + (far_left - point) * on_right, right)
            b = offset(points, left, far_right + (point - far_right) * on_right)
            gain = _plus(gain, -1.0, a, b)
        divide = bitset.before(sets, DIVIDES, divide)
    # For the lower wedge a and b trade places, which only turns the cross product's sign.
    return Products(gain.dot, gain.cross * (1 - 2 * side), gain.real, gain.imaginary)


@inline
def _accumulate(
    total: Products, lost: Products, weight: float, term: Products
) -> tuple[Products, Products]:
    dot, lost_dot = add_compensated(total.dot, lost.dot, weight * term.dot)
    cross, lost_cross = add_compensated(total.cross, lost.cross, weight * term.cross)
    real, lost_real = add_compensated(total.real, lost.real, weight * term.real)
    imaginary, rest = add_compensated(total.imaginary, lost.imaginary, weight * term.imaginary)
    return Products(dot, cross, real, imaginary), Products(lost_dot, lost_cross, lost_real, rest)


@inline
def _first_state(points: Floats, sets: Ints, base_area: float) -> tuple[Products, Products]:
    """The sums at the frame's start. A plain area counts as twice itself in the cross product."""
    total, lost = Products(0.0, -2 * base_area, 0.0, 0.0), _NOTHING
    for kind in range(3):
        right = bitset.before(sets, kind, len(points))
        while right >= 0:
            left = bitset.before(sets, kind, right)
            if kind == DIVIDES:
                total, lost = _accumulate(total, lost, 1.0, _overlap(points, sets, right))
            elif left >= 0:
                step = offset(points, left, right)
                under_chord = Products(
                    0.0, (2 - 4 * kind) * trapezoid(points, left, right), 0.0, 0.0
                )
                total, lost = _accumulate(total, lost, 1.0, _plus(under_chord, -0.5, step, step))
            right = left
    return total, lost


@inline
def _expect(points: Floats, sets: Ints, event: int) -> None:
    member, _, _ = unpack_event(event)
    for near in range(member - 6, member + 7, 4):  # Its neighbours too, four to a cache line.
        prefetch(points, near)
    for kind in range(3):
        bitset.expect(sets, kind, member)


@kernel(plain_us=lambda frame, *_: 50 * len(frame.turns) / len(frame.base_areas))
def play_stretch(frame: FrameEvents, stretch: int, terms: Records) -> None:
    """Fill a sorted stretch's rows of the frame's TERMS, and change its turns to angles.

    Both are for middle + β.
    """
    points, middle, aperture = frame.points, frame.middle, frame.aperture
    first, stop = frame.edges[stretch], frame.edges[stretch + 1]
    turns, events, terms = frame.turns[first:stop], frame.events[first:stop], terms[first:stop]
    sets = sets_of(frame.sets, stretch)
    assert points.shape[1] == 2
    half_cosecant = 0.5 / math.sin(aperture)
    half_cotangent = half_cosecant * math.cos(aperture)
    cosine, sine = half_cosecant * math.cos(2 * middle), half_cosecant * math.sin(2 * middle)
    total, lost = _first_state(points, sets, frame.base_areas[stretch])
    for index in range(len(events)):
        if len(points) > _WORTH_PREFETCH:
            _expect(points, sets, events[min(index + AHEAD, len(events) - 1)])
        if index:
            member, kind, leaves = unpack_event(events[index])
            if kind == DIVIDES:
                change = _overlap(points, sets, member)
                turns[index] += DIVIDE_DELAY * (2 * leaves - 1)  # It has served its order.
            else:
                change = _joining(points, sets, kind, member)
            bitset.toggle(sets, kind, member)
            total, lost = _accumulate(total, lost, 1.0 - 2 * leaves, change)
        real, imaginary = total.real + lost.real, total.imaginary + lost.imaginary
        dot, cross, row = total.dot + lost.dot, total.cross + lost.cross, terms[index]
        row["constant"] = half_cotangent * dot + 0.5 * cross
        row["cosine"], row["sine"] = (
            real * cosine - imaginary * sine,
            real * sine + imaginary * cosine,
        )
    for index in range(len(turns)):
        turns[index] = middle + arctangent(turns[index])
