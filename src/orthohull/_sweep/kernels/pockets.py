r"""The area of a valid polygon's hull at many angles, with no sort and no boundary for each.

The hull is the convex hull less what wedges take from its *pockets*. A wedge that misses the
polygon comes in through one *lid*, with both its sides. So a pocket is open to just one staircase,
whose two rays have the lid between them, and only the pocket's own edges can stop that.

    v   *------.            u and v are the heights across the two rays, as in `ramps`. The
    |    \     '--.         staircase is the lower envelope of the edges that fall to the right,
    |  lid \       |        and of a level line from the end of each fall.
    +-- u    \_____*
"""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import add_compensated, unit_vector
from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.envelope import SEGMENT, lower_envelope, v_at
from orthohull._points.kernels.arranging import turn_and_sort
from orthohull._types import Bools, Floats, Indices, Records

Vector = tuple[float, float]


class Pockets(NamedTuple):
    ring: Floats  # counterclockwise, from a corner of the convex hull and back to it
    lids: Indices  # a row for each pocket: its first and last vertex in the ring
    convex_area: float
    segments: Records  # room for one pocket's


@inline
def _turn_at(points: Floats, one: int, middle: int, other: int) -> float:
    """Twice the triangle's area, positive if it is counterclockwise."""
    x, y = points[one, 0], points[one, 1]
    ahead = (points[middle, 0] - x) * (points[other, 1] - y)
    return float(ahead - (points[middle, 1] - y) * (points[other, 0] - x))


@helper
def _find_corners(points: Floats) -> Bools:
    """Which points are corners of the convex hull, by Andrew's two chains."""
    by_x, order = turn_and_sort(points, 1.0, 0.0)
    is_corner, chain = np.zeros(len(points), np.bool_), empty(len(points), np.int32)
    for side in (1.0, -1.0):
        size = 0
        for place in range(len(points)):
            while size > 1 and side * _turn_at(by_x, chain[size - 2], chain[size - 1], place) <= 0:
                size -= 1
            chain[size], size = place, size + 1
        for link in range(size):
            is_corner[order[chain[link]]] = True
    return is_corner


@helper
def find_pockets(outer: Floats) -> Pockets:
    """`outer` is a ring that does not cross itself, without its repeated end. It may be empty."""
    size, is_corner = len(outer), _find_corners(outer)
    first = latest = -1
    twice = lost = 0.0
    for vertex in range(size):
        if is_corner[vertex]:
            first = vertex if first < 0 else first
            if latest >= 0:
                twice, lost = add_compensated(twice, lost, _turn_at(outer, first, latest, vertex))
            latest = vertex
    ring, lids = empty((size + 1, 2), np.float64), empty((size // 2, 2), np.int32)
    n_pockets = latest = 0
    for place in range(size + 1 if size else 0):
        vertex = (first + place if twice > 0 else first - place) % size
        ring[place, 0], ring[place, 1] = outer[vertex, 0], outer[vertex, 1]
        if is_corner[vertex]:
            if place > latest + 1:
                lids[n_pockets, 0], lids[n_pockets, 1], n_pockets = latest, place, n_pockets + 1
            latest = place
    return Pockets(ring, lids[:n_pockets], abs(twice + lost) / 2, empty(size + 1, SEGMENT))


@inline
def _rays_around(
    rays: Floats, x: float, y: float, cosine: float, sine: float
) -> tuple[Vector, Vector]:
    """The two that have (x, y) between them, once they are turned into the plane's axes."""
    x, y = x * cosine + y * sine, y * cosine - x * sine
    low = 0 if x > 0 else len(rays) // 2
    high = low + len(rays) // 2
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if rays[middle, 0] * y > rays[middle, 1] * x else (low, middle)
    (a, b), (c, d) = (rays[low, 0], rays[low, 1]), (rays[high, 0], rays[high, 1])
    return (a * cosine - b * sine, a * sine + b * cosine), (
        c * cosine - d * sine,
        c * sine + d * cosine,
    )


@inline
def _heights(chain: Floats, vertex: int, one: Vector, other: Vector) -> Vector:
    """u and v, from the chain's first vertex."""
    x, y = chain[vertex, 0] - chain[0, 0], chain[vertex, 1] - chain[0, 1]
    return one[0] * y - one[1] * x, other[0] * y - other[1] * x


@inline
def _list_segments(segments: Records, chain: Floats, one: Vector, other: Vector, end: float) -> int:
    """Those that can lie below the level of the first vertex, before u reaches `end`."""
    count, u, v, is_hidden = 0, 0.0, 0.0, False
    for vertex in range(1, len(chain)):
        next_u, next_v = _heights(chain, vertex, one, other)
        falls = next_v < v
        if u < end and (next_u > u if falls else not is_hidden) and min(v, next_v) <= 0:
            segment, count = segments[count], count + 1
            segment["u"], segment["v"] = u, v
            segment["end_u"], segment["end_v"] = (next_u, next_v) if falls else (end, v)
        u, v, is_hidden = next_u, next_v, next_u >= u and not falls
    return count


@helper
def area_by_pockets(pockets: Pockets, rays: Floats, turn: float) -> float:
    """What `trace_shape` gives, to the rounding."""
    cosine, sine = unit_vector(turn)
    area, lost, segments = pockets.convex_area, 0.0, pockets.segments
    for pocket in range(len(pockets.lids)):
        chain = pockets.ring[pockets.lids[pocket, 0] : pockets.lids[pocket, 1] + 1]
        x, y = chain[-1, 0] - chain[0, 0], chain[-1, 1] - chain[0, 1]
        one, other = _rays_around(rays, x, y, cosine, sine)
        end_u, end_v = _heights(chain, len(chain) - 1, one, other)
        if end_u <= 0 or end_v >= 0:
            continue
        pieces = lower_envelope(segments[: _list_segments(segments, chain, one, other, end_u)])
        skew = one[0] * other[1] - one[1] * other[0]
        for number in range(len(pieces)):
            left, right = max(pieces[number]["left"], 0.0), min(pieces[number]["right"], end_u)
            if left < right:
                middle = (left + right) / 2
                depth = v_at(segments[pieces[number]["segment"]], middle) - end_v * (middle / end_u)
                area, lost = add_compensated(area, lost, depth * (left - right) / skew)
    return area + lost
