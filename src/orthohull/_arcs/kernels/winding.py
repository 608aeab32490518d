"""What a closed curve of arcs winds around counterclockwise.

A chain of arcs winds once around a place, less once for each empty wedge that fits there. So it
winds once around just what no wedge reaches.

That region's border is found in vertical slabs, in each of which the arcs lie one above the
other. A crossing that rounding hides or moves then costs only the sliver beside it.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.sorting import sort_together, sorting_order
from orthohull._types import Floats, Indices, Ints

# Columns of a piece, an arc that is monotone in x and y: its ends; the unit normal towards its
# centre at the left end; its curvature; +1 if it runs to the right and bulges up, else -1.
LEFT_X, LEFT_Y, RIGHT_X, RIGHT_Y, NORMAL_X, NORMAL_Y, CURVATURE, SIGN = range(8)
PIECE = 4

# A piece, and the range of x in which it is on the border.
Run = tuple[int, float, float]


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
def _extend(runs: list[Run], latest: Ints, piece: int, left: float, right: float) -> None:
    """Note that a piece is on the border between two x."""
    if latest[piece] >= 0 and runs[latest[piece]][2] == left:
        runs[latest[piece]] = (piece, runs[latest[piece]][1], right)
    else:
        latest[piece] = len(runs)
        runs.append((piece, left, right))


@helper
def _untangle(
    pieces: Floats, tangle: Indices, slab: Floats, below: float, runs: list[Run], latest: Ints
) -> None:
    """Add the runs of some pieces that may cross in a slab, given the winding `below` them."""
    cuts = [slab[0], slab[1]]
    for one in range(len(tangle)):
        for other in range(one):
            for x in _crossings(pieces[tangle[one]], pieces[tangle[other]]):
                if slab[0] < x < slab[1]:
                    cuts.append(x)
    edges = np.array(cuts)
    sorting_order(edges)
    heights, stack = np.empty(len(tangle), np.float64), tangle.copy()
    for cut in range(len(edges) - 1):
        left, right = edges[cut], edges[cut + 1]
        for layer in range(len(stack)):  # Off the middle, where symmetric arcs would touch.
            heights[layer] = _height(pieces[stack[layer]], left + 0.46 * (right - left))
        sort_together(heights, stack)
        winding = below
        for piece in stack:
            if left < right and max(winding, winding + pieces[piece, SIGN]) == 1:
                _extend(runs, latest, int(piece), left, right)
            winding += pieces[piece, SIGN]


@inline
def _insert(lows: Floats, highs: Floats, active: Indices, hole: int, low: float) -> int:
    """Make room for `low` among the sorted `lows` before `hole`, and return its place."""
    while hole and lows[hole - 1] > low:
        lows[hole], highs[hole], active[hole] = lows[hole - 1], highs[hole - 1], active[hole - 1]
        hole -= 1
    return hole


@kernel(plain_us=lambda pieces, edges: 100 * len(pieces))
def find_border(pieces: Floats, edges: Floats) -> Floats:
    """The (m, 5) parts of pieces that border the region: left x and y, right x and y, piece.

    The pieces are sorted by LEFT_X, and `edges` are the sorted x of their ends.
    """
    runs = [(0, 0.0, 0.0) for _ in range(0)]
    latest = np.full(len(pieces), -1, np.int64)
    active = np.empty(len(pieces), np.int32)
    lows, highs = np.empty(len(pieces), np.float64), np.empty(len(pieces), np.float64)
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
            if winding + rises >= 1 and stop > first + 1:
                _untangle(pieces, active[first:stop], edges[slab : slab + 2], winding, runs, latest)
            elif winding + rises == 1:
                _extend(runs, latest, int(active[first]), left, right)
            first, winding = stop, winding + change
    border = np.empty((len(runs), 5), np.float64)
    for row, (index, left, right) in enumerate(runs):
        border[row, LEFT_X], border[row, LEFT_Y] = left, _height(pieces[index], left)
        border[row, RIGHT_X], border[row, RIGHT_Y] = right, _height(pieces[index], right)
        border[row, PIECE] = index
    return border


@kernel(plain_us=lambda segments, *_: 6 * len(segments))
def winding_numbers(segments: Floats, xs: Floats, ys: Floats) -> Ints:
    """How often (m, 2, 2) segments that form closed lines wind around places sorted by x."""
    windings = np.zeros(len(xs), np.int64)
    for segment in segments:
        x, y, next_x, next_y = segment[0, 0], segment[0, 1], segment[1, 0], segment[1, 1]
        for place in range(
            np.searchsorted(xs, min(x, next_x)), np.searchsorted(xs, max(x, next_x))
        ):
            if y + (next_y - y) * (xs[place] - x) / (next_x - x) < ys[place]:
                windings[place] += 1 if next_x > x else -1
    return windings
