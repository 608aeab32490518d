"""Escapes: the empty angles at each point, and likewise through each divide.

An escape is a maximal range of directions in which its owner sees no point. Through a divide, it is
the range of directions of the lines that separate the two sets. A wedge that fits inside puts the
point on its staircase, or opens an overlap in the divide. That holds for any aperture and any turn,
so the events, the counts, the maxima and the chain of arcs all start from here.

Each end has a slack: how far the rounding can turn the line through its two points.
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.growing import with_room_for
from orthohull._compiled.marking import inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.trigonometry import slope_angle
from orthohull._points.kernels.arranging import turn_and_sort
from orthohull._sweep.kernels.tangents import (
    LEFT,
    LOWER,
    RIGHT,
    UPPER,
    find_tangents,
    inner_tangent,
    offset,
    tangent,
)
from orthohull._types import Floats, Indices, Records

ESCAPE = np.dtype(
    [
        ("start", "f8"),  # radians counterclockwise from +x, in [0, 2π)
        ("end", "f8"),  # above the start
        ("start_slack", "f8"),
        ("end_slack", "f8"),
        ("owner", "i4"),  # a point, or for a divide n plus the number of points on its left
        ("start_from", "i4"),  # Each end is the direction from one point to another.
        ("start_to", "i4"),
        ("end_from", "i4"),
        ("end_to", "i4"),
        ("earlier", "i4"),  # the same owner's escape found before this one, or -1
    ]
)
# Rows for each point, enough for most sets. What stays unused is never touched, and costs nothing.
_USUAL_ROOM = 5
# Radians that no rounding adds to a direction.
_CLEAR = 1e-9


class Probe(NamedTuple):
    """The points in turned axes, where one sweep finds the escapes that hold the vertical."""

    turn: float
    points: Floats
    order: Indices  # their positions among the arranged ones
    tangents: Indices


class Search(NamedTuple):
    """What the probes look for, and what they have found."""

    aperture: float
    rounding: float
    with_divides: bool
    latest: Indices  # the row of each owner's last escape, or -1
    escapes: Records
    n_found: int


class Bound(NamedTuple):
    """A line through two points in x order, and the half turns from its slope to its direction."""

    left: int
    right: int
    half_turns: int


@inline
def probe_count(aperture: float) -> int:
    """So many vertical lines, evenly turned, that every escape holds one well inside it."""
    return math.ceil(math.pi / (0.9 * aperture))


@inline
def _is_left_out(tangents: Indices, point: int, side: int) -> bool:
    """A probe gives no tangents to the points whose escapes it does not want."""
    return max(tangent(tangents, side, LEFT, point), tangent(tangents, side, RIGHT, point)) < 0


@inline
def _bounds_at_point(tangents: Indices, point: int, side: int) -> tuple[Bound, Bound]:
    """The two ends of the empty angle that holds the up (UPPER) or down direction."""
    left, right = tangent(tangents, side, LEFT, point), tangent(tangents, side, RIGHT, point)
    on_left, on_right = Bound(left, point, 1), Bound(point, right, 2 * side)
    # The first and the last point see around to their tangent on the other side.
    if right < 0:
        on_right = Bound(tangent(tangents, 1 - side, LEFT, point), point, 4 * side - 1)
    if left < 0:
        on_left = Bound(point, tangent(tangents, 1 - side, RIGHT, point), 2 - 2 * side)
    return (on_right, on_left) if side == UPPER else (on_left, on_right)


@inline
def _direction(points: Floats, bound: Bound, rounding: float) -> tuple[float, float]:
    """A bound's direction and slack."""
    x, y = offset(points, bound.left, bound.right)
    sine = rounding / max(math.sqrt(x * x + y * y), rounding)
    return slope_angle(x, y) + bound.half_turns * math.pi, sine if sine < 1e-6 else math.asin(sine)


@inline
def _is_too_narrow(points: Floats, start: Bound, end: Bound, cosine: float, reach: float) -> bool:
    """A quick test, without trigonometry, that an angle is clearly below acos(cosine)."""
    start_x, start_y = offset(points, start.left, start.right)
    end_x, end_y = offset(points, end.left, end.right)
    start_square, end_square = start_x**2 + start_y**2, end_x**2 + end_y**2
    return (
        end.half_turns - start.half_turns == 1
        and min(start_square, end_square) > reach * reach
        and start_x * end_y < start_y * end_x
        and -(start_x * end_x + start_y * end_y) > cosine * math.sqrt(start_square * end_square)
    )


@inline
def _within_a_turn(radians: float) -> float:
    """As `% math.tau`, which is a slow call."""
    return radians - math.tau * math.floor(radians / math.tau)


@inline
def _is_known(escapes: Records, row: int, direction: float, margin: float) -> bool:
    """Whether an escape in the list from `row` holds a direction, `margin` slacks inside it."""
    while row >= 0:
        escape = escapes[np.uint32(row)]
        inside = _within_a_turn(direction - escape["start"])
        clear = margin * (_CLEAR + escape["start_slack"] + escape["end_slack"])
        if clear <= inside < escape["end"] - escape["start"] - clear:
            return True
        row = escape["earlier"]
    return False


@inline
def _innermost(
    points: Floats, tangents: Indices, split: int, side: int, bound: Bound, rounding: float
) -> Bound:
    """Of the points along an inner tangent, the two next to the divide: only it parts them."""
    x, y = offset(points, bound.left, bound.right)
    reach = rounding * math.sqrt(x * x + y * y)
    left, right = split, split + 1
    for hand in range(2):
        row, inner = (2 * side + RIGHT, right) if hand == RIGHT else (2 * (1 - side) + LEFT, left)
        outer = bound.right if hand == RIGHT else bound.left
        while inner != outer:
            rest_x, rest_y = offset(points, inner, outer)
            if abs(x * rest_y - y * rest_x) <= reach:
                break
            inner = tangents[row, inner]
        left, right = (left, inner) if hand == RIGHT else (inner, right)
    return Bound(left, right, bound.half_turns)


@inline
def _from_and_to(bound: Bound, order: Indices) -> tuple[int, int]:
    left, right = order[bound.left], order[bound.right]
    return (right, left) if bound.half_turns % 2 else (left, right)


@kernel(plain_us=lambda arranged, *_: 40 * len(arranged))
def make_probe(arranged: Floats, number: int, aperture: float) -> Probe:
    turn = number * math.pi / probe_count(aperture)
    points, order = turn_and_sort(arranged, math.cos(turn), math.sin(turn))
    return Probe(turn, points, order, find_tangents(points))


@kernel(plain_us=lambda *_: 10)
def start_search(n_points: int, aperture: float, rounding: float, with_divides: bool) -> Search:
    latest = empty((1 + with_divides) * n_points, np.int32)
    latest[:] = -1
    room = (1 + with_divides) * _USUAL_ROOM * n_points
    return Search(aperture, rounding, with_divides, latest, empty(room, ESCAPE), 0)


@kernel(plain_us=lambda search, probe: 50 * len(probe.points))
def add_escapes(search: Search, probe: Probe) -> Search:
    """Add the new escapes that hold a probe's vertical."""
    aperture, rounding, with_divides, latest, escapes, count = search
    turn, points, order, tangents = probe
    assert points.shape[1] == 2
    n, n_kinds = len(points), 4 if with_divides else 2
    escapes = with_room_for(escapes, count, n_kinds * n)
    narrow_cosine, reach = math.cos(0.99 * aperture), 400 * rounding / aperture
    for kind in range(n_kinds):
        is_divide, side = kind >= 2, kind % 2
        for member in range(n - is_divide):
            if is_divide:
                left, right = inner_tangent(points, tangents, member, UPPER)
                start = Bound(left, right, side)
                left, right = inner_tangent(points, tangents, member, LOWER)
                end = Bound(left, right, side + 1)
                owner = n + (member + 1 if side == UPPER else n - 1 - member)
            elif _is_left_out(tangents, member, side):
                continue
            else:
                start, end = _bounds_at_point(tangents, member, side)
                owner = order[member]
            if _is_too_narrow(points, start, end, narrow_cosine, reach):
                continue
            vertical = (side + 0.5) * math.pi
            if _is_known(escapes, latest[owner], turn + vertical, 2.0):
                continue  # Most are, and this spares them the trigonometry.
            low, low_slack = _direction(points, start, rounding)
            high, high_slack = _direction(points, end, rounding)
            if high - low + low_slack + high_slack < aperture or high <= low:
                continue
            if is_divide and min(vertical - low, high - vertical) < 0.04 * aperture:
                continue  # Rounding may have ordered its points. Another probe lies well inside.
            if _is_known(escapes, latest[owner], turn + 0.5 * (low + high), 0.0):
                continue
            escape = escapes[count]
            escape["start"] = _within_a_turn(low + turn)
            escape["end"] = escape["start"] + (high - low)
            escape["start_slack"], escape["end_slack"] = low_slack, high_slack
            escape["owner"], escape["earlier"] = owner, latest[owner]
            if is_divide:
                start = _innermost(points, tangents, member, UPPER, start, rounding)
                end = _innermost(points, tangents, member, LOWER, end, rounding)
            escape["start_from"], escape["start_to"] = _from_and_to(start, order)
            escape["end_from"], escape["end_to"] = _from_and_to(end, order)
            latest[owner] = count
            count += 1
    return Search(aperture, rounding, with_divides, latest, escapes, count)


@kernel(plain_us=lambda points, aperture, *_: 90 * len(points) * probe_count(aperture))
def find_escapes(arranged: Floats, aperture: float, rounding: float, with_divides: bool) -> Records:
    """Every escape at least `aperture` wide, slack included, of two or more distinct points.

    `escapes.escapes_of` takes the same steps on threads.
    """
    search = start_search(len(arranged), aperture, rounding, with_divides)
    for number in range(probe_count(aperture) if len(arranged) > 1 else 0):
        search = add_escapes(search, make_probe(arranged, number, aperture))
    return search.escapes[: search.n_found]
