"""What a closed curve of arcs winds around counterclockwise.

A chain of arcs winds once around a place, less once for each empty wedge that fits there. So it
winds once around just what no wedge reaches.

The area is summed in vertical slabs, in each of which the arcs lie one above the other. A
crossing that rounding hides or moves then costs only the sliver beside it.
"""

import math

import numpy as np

from orthohull._kernels.arithmetic import add_compensated
from orthohull._kernels.compiling import helper, inline, kernel
from orthohull._kernels.sorting import sort_together, sorting_order
from orthohull._types import Floats, Indices, Ints

# Columns of a piece, an arc that is monotone in x and y: its ends; the unit normal towards its
# centre at the left end; its curvature; +1 if it runs to the right and bulges up, else -1.
LEFT_X, LEFT_Y, RIGHT_X, RIGHT_Y, NORMAL_X, NORMAL_Y, CURVATURE, SIGN = range(8)


@inline
def _height(piece: Floats, x: float) -> float:
    """Solved relative to the left end, so that a nearly straight arc loses no digits."""
    if x <= piece[LEFT_X] or x >= piece[RIGHT_X]:
        return float(piece[LEFT_Y] if x <= piece[LEFT_X] else piece[RIGHT_Y])
    run = x - piece[LEFT_X]
    constant = run * (piece[CURVATURE] * run - 2 * piece[NORMAL_X])
    root = math.sqrt(max(piece[NORMAL_Y] ** 2 - piece[CURVATURE] * constant, 0.0))
    y = piece[LEFT_Y] - piece[SIGN] * constant / max(abs(piece[NORMAL_Y]) + root, 1e-300)
    low, high = min(piece[LEFT_Y], piece[RIGHT_Y]), max(piece[LEFT_Y], piece[RIGHT_Y])
    return float(min(max(y, low), high))


@helper
def _area_below(piece: Floats, left: float, right: float) -> float:
    start, end = _height(piece, left), _height(piece, right)
    chord = math.hypot(right - left, end - start)
    turn = 2 * math.asin(min(0.5 * chord * piece[CURVATURE], 1.0))
    if turn < 1e-2:
        segment = chord * chord * turn * (1 / 12 + turn * turn / 360)
    else:
        segment = 0.5 * (turn - math.sin(turn)) / piece[CURVATURE] ** 2
    return float(0.5 * (start + end) * (right - left) + piece[SIGN] * segment)


@inline
def _crossings(one: Floats, other: Floats) -> tuple[float, float]:
    """The x at which two pieces' circles cross, or NaN: found along their radical line."""
    own, foreign = one[CURVATURE], other[CURVATURE]
    x, y = other[LEFT_X] - one[LEFT_X], other[LEFT_Y] - one[LEFT_Y]
    across_x = own * (foreign * x + other[NORMAL_X]) - foreign * one[NORMAL_X]
    across_y = own * (foreign * y + other[NORMAL_Y]) - foreign * one[NORMAL_Y]
    level = own * (0.5 * foreign * (x * x + y * y) + other[NORMAL_X] * x + other[NORMAL_Y] * y)
    norm = math.hypot(across_x, across_y)
    across_x, across_y, level = across_x / norm, across_y / norm, level / norm
    half = one[NORMAL_Y] * across_x - one[NORMAL_X] * across_y
    constant = level * (own * level - 2 * (one[NORMAL_X] * across_x + one[NORMAL_Y] * across_y))
    larger = half + math.copysign(np.sqrt(half * half - own * constant), half)
    foot = one[LEFT_X] + level * across_x
    return foot - across_y * larger / own, foot - across_y * constant / larger


@helper
def _area_in_tangle(
    pieces: Floats, tangle: Indices, left: float, right: float, below: float
) -> float:
    """What some pieces that may cross add to a slab, given the winding number `below` them."""
    cuts = [left, right]
    for one in range(len(tangle)):
        for other in range(one):
            for x in _crossings(pieces[tangle[one]], pieces[tangle[other]]):
                if left < x < right:
                    cuts.append(x)
    edges = np.array(cuts)
    sorting_order(edges)
    heights, stack, area = np.empty(len(tangle), np.float64), tangle.copy(), 0.0
    for cut in range(len(edges) - 1):
        start, end = edges[cut], edges[cut + 1]
        for layer in range(len(stack)):  # Off the middle, where symmetric arcs would touch.
            heights[layer] = _height(pieces[stack[layer]], start + 0.46 * (end - start))
        sort_together(heights, stack)
        winding = below
        for piece in stack:
            sign = pieces[piece, SIGN]
            if max(winding, winding + sign) == 1:
                area -= sign * _area_below(pieces[piece], start, end)
            winding += sign
    return area


@inline
def _insert(lows: Floats, highs: Floats, active: Indices, hole: int, low: float) -> int:
    """Make room for `low` among the sorted `lows` before `hole`, and return its place."""
    while hole and lows[hole - 1] > low:
        lows[hole], highs[hole], active[hole] = lows[hole - 1], highs[hole - 1], active[hole - 1]
        hole -= 1
    return hole


@kernel
def wound_area(pieces: Floats, edges: Floats) -> float:
    """The area with a positive winding number. `edges` are the sorted x of the pieces' ends, and
    the (m, 8) pieces are sorted by LEFT_X."""
    active = np.empty(len(pieces), np.int32)
    lows, highs = np.empty(len(pieces), np.float64), np.empty(len(pieces), np.float64)
    area = lost = 0.0
    size = upcoming = 0
    for slab in range(len(edges) - 1):
        left, right = edges[slab], edges[slab + 1]
        while upcoming < len(pieces) and pieces[upcoming, LEFT_X] <= left:
            active[size], size, upcoming = upcoming, size + 1, upcoming + 1
        kept = 0
        for position in range(size):
            piece = active[position]
            if pieces[piece, RIGHT_X] > left:
                start, end = _height(pieces[piece], left), _height(pieces[piece], right)
                place = _insert(lows, highs, active, kept, min(start, end))
                lows[place], highs[place], active[place] = min(start, end), max(start, end), piece
                kept += 1
        size, first, winding = kept, 0, 0.0
        while first < size:
            stop, top, change, rises = first, lows[first], 0.0, 0.0
            while stop < size and lows[stop] <= top:
                top, sign = max(top, highs[stop]), pieces[active[stop], SIGN]
                change, rises, stop = change + sign, rises + (sign > 0), stop + 1
            if winding + rises >= 1:
                part = _area_in_tangle(pieces, active[first:stop], left, right, winding)
                area, lost = add_compensated(area, lost, part)
            first, winding = stop, winding + change
    return max(area + lost, 0.0)


@kernel
def winding_numbers(ring: Floats, xs: Floats, ys: Floats) -> Ints:
    """How often a closed polyline winds around each place. The places are sorted by x."""
    windings = np.zeros(len(xs), np.int64)
    for vertex in range(len(ring) - 1):
        x, y = ring[vertex, 0], ring[vertex, 1]
        next_x, next_y = ring[vertex + 1, 0], ring[vertex + 1, 1]
        for place in range(
            np.searchsorted(xs, min(x, next_x)), np.searchsorted(xs, max(x, next_x))
        ):
            if y + (next_y - y) * (xs[place] - x) / (next_x - x) < ys[place]:
                windings[place] += 1 if next_x > x else -1
    return windings
