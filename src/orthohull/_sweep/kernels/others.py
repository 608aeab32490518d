"""The escapes of other points among a hull's own, and how many of them the hull holds.

An other point is outside the hull while an empty wedge fits in one of its escapes. It is seen by
no point, so only its tangents differ from those of `tangents.py`, and `add_escapes` does the rest.
"""

import math

import numpy as np

from orthohull._compiled.marking import inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sort_together
from orthohull._points.kernels.arranging import turn_and_sort
from orthohull._sweep.kernels.counts import N_KINDS, OUT, Changes
from orthohull._sweep.kernels.escapes import Probe, probe_count
from orthohull._sweep.kernels.tangents import LEFT, LOWER, offset
from orthohull._types import Bools, Floats, Indices, Ints


@inline
def _is_convex(points: Floats, chain: Indices, link: int, point: int, convex: int) -> bool:
    """Whether the chain stays convex if it goes on to a point from this link."""
    if link <= 0:
        return True
    edge_x, edge_y = offset(points, chain[np.uint32(link - 1)], chain[np.uint32(link)])
    next_x, next_y = offset(points, chain[np.uint32(link)], point)
    return convex * (edge_x * next_y - edge_y * next_x) > 0


@inline
def _touched_link(points: Floats, chain: Indices, last: int, point: int, convex: int) -> int:
    """Where a point's tangent touches the chain. That is often near its end, so strides double."""
    low, high, stride = last, last + 1, 1
    while not _is_convex(points, chain, low, point, convex):
        low, high, stride = max(low - stride, 0), low, 2 * stride
    while high - low > 1:
        middle = (low + high) // 2
        if _is_convex(points, chain, middle, point, convex):
            low = middle
        else:
            high = middle
    return low


@kernel(plain_us=lambda arranged, *_: 40 * len(arranged))
def probe_others(arranged: Floats, is_own: Bools, number: int, aperture: float) -> Probe:
    """As `make_probe`, with tangents from the others to the hull's own points, and no more."""
    turn = number * math.pi / probe_count(aperture)
    points, order = turn_and_sort(arranged, math.cos(turn), math.sin(turn))
    assert points.shape[1] == 2
    n = len(points)
    tangents, chain, joins = empty((4, n), np.int32), empty(n, np.int32), empty(n, np.bool_)
    for point in range(n):
        joins[point] = is_own[order[point]]
    for row in range(4):
        step = 1 if row % 2 == LEFT else -1
        convex, last = step if row // 2 == LOWER else -step, -1
        for point in range(0 if step > 0 else n - 1, n if step > 0 else -1, step):
            link = _touched_link(points, chain, last, point, convex)
            tangents[row, point] = -1 if joins[point] or link < 0 else chain[link]
            if joins[point]:
                last = link + 1
                chain[last] = point
    return Probe(turn, points, order, tangents)


@kernel(plain_us=lambda changes, *_: 10 * len(changes.angles))
def count_outside(changes: Changes, owners: Indices, weights: Ints) -> tuple[Floats, Ints]:
    """The radians from 0 at which the weight of the points outside may change, and that weight.

    `owners` has each escape's point. `changes` is used up.
    """
    angles, codes, escapes = changes
    for row in range(len(angles)):
        codes[row] = 2 * owners[escapes[row]] + (codes[row] % N_KINDS == OUT)
    sort_together(angles, codes)
    starts, totals = empty(len(angles) + 1, np.float64), empty(len(angles) + 1, np.int64)
    n_wedges = empty(len(weights), np.int32)  # that fit at each point
    n_wedges[:] = 0
    starts[0], totals[0], piece = 0.0, 0, 0
    for row in range(len(angles)):
        point, leaves = int(codes[row]) // 2, int(codes[row]) % 2
        if n_wedges[point] == leaves:  # The first wedge to enter, or the last to leave.
            if angles[row] > starts[piece]:
                piece += 1
                starts[piece], totals[piece] = angles[row], totals[piece - 1]
            totals[piece] += (1 - 2 * leaves) * weights[point]
        n_wedges[point] += 1 - 2 * leaves
    return starts[: piece + 1], totals[: piece + 1]
