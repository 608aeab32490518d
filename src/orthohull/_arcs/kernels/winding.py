"""What a closed curve of arcs winds around counterclockwise.

A chain of arcs winds once around a place, less once for each empty wedge that fits there. So it
winds once around just what no wedge reaches.

That region's border is found in vertical slabs, in each of which the arcs lie one above the
other. A crossing that rounding hides or moves then costs only the sliver beside it.
"""

import math

import numpy as np

from orthohull._compiled.growing import with_room_for
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import count_below, sort_together, sorting_order
from orthohull._types import Floats, Indices, Ints, Records

# An arc that is monotone in x and y.
PIECE = np.dtype(
    [
        ("left_x", "f8"),
        ("left_y", "f8"),
        ("right_x", "f8"),
        ("right_y", "f8"),
        ("normal_x", "f8"),  # the unit normal towards its centre, at the left end
        ("normal_y", "f8"),
        ("curvature", "f8"),
        ("sign", "f8"),  # +1 if it runs to the right and bulges up, else -1
    ]
)
# The part of a piece that is on the border.
RUN = np.dtype(
    [("left_x", "f8"), ("left_y", "f8"), ("right_x", "f8"), ("right_y", "f8"), ("piece", "i8")]
)


@inline
def _height(piece: np.void, x: float) -> float:
    """Solved relative to the left end, so that a nearly straight arc loses no digits."""
    if x <= piece["left_x"] or x >= piece["right_x"]:
        return float(piece["left_y"] if x <= piece["left_x"] else piece["right_y"])
    run = x - piece["left_x"]
    constant = run * (piece["curvature"] * run - 2 * piece["normal_x"])
    root = math.sqrt(max(piece["normal_y"] ** 2 - piece["curvature"] * constant, 0.0))
    y = piece["left_y"] - piece["sign"] * constant / max(abs(piece["normal_y"]) + root, 1e-300)
    low, high = min(piece["left_y"], piece["right_y"]), max(piece["left_y"], piece["right_y"])
    return float(min(max(y, low), high))


@inline
def _crossings(one: np.void, other: np.void) -> tuple[float, float]:
    """The x at which two pieces' circles cross, or NaN: found along their radical line."""
    own, foreign = one["curvature"], other["curvature"]
    x, y = other["left_x"] - one["left_x"], other["left_y"] - one["left_y"]
    across_x = own * (foreign * x + other["normal_x"]) - foreign * one["normal_x"]
    across_y = own * (foreign * y + other["normal_y"]) - foreign * one["normal_y"]
    level = own * (0.5 * foreign * (x * x + y * y) + other["normal_x"] * x + other["normal_y"] * y)
    # On Windows, NumPy's hypot and Numba's differ in the last digit.
    norm = np.sqrt(across_x * across_x + across_y * across_y)
    across_x, across_y, level = across_x / norm, across_y / norm, level / norm
    half = one["normal_y"] * across_x - one["normal_x"] * across_y
    constant = level * (own * level - 2 * (one["normal_x"] * across_x + one["normal_y"] * across_y))
    larger = half + math.copysign(np.sqrt(half * half - own * constant), half)
    foot = one["left_x"] + level * across_x
    return foot - across_y * larger / own, foot - across_y * constant / larger


@inline
def _extend(runs: Records, count: int, latest: Ints, piece: int, left: float, right: float) -> int:
    """Note that a piece is on the border between two x. Returns the new count of runs."""
    if latest[piece] < 0 or runs[latest[piece]]["right_x"] != left:
        runs[count]["piece"], runs[count]["left_x"] = piece, left
        latest[piece], count = count, count + 1
    runs[latest[piece]]["right_x"] = right
    return count


@helper
def _breaks(pieces: Records, tangle: Indices, left: float, right: float) -> Floats:
    """A slab's two ends and, in order, the x between them at which some pieces may cross."""
    breaks, count = empty(2 + len(tangle), np.float64), 2
    breaks[0], breaks[1] = left, right
    for one in range(len(tangle)):
        breaks = with_room_for(breaks, count, 2 * one)
        for other in range(one):
            for x in _crossings(pieces[tangle[one]], pieces[tangle[other]]):
                breaks[count] = x
                count += left < x < right
    sorting_order(breaks[:count])
    return breaks[:count]


@helper
def _untangle(
    pieces: Records,
    tangle: Indices,
    breaks: Floats,
    below: float,
    runs: Records,
    count: int,
    latest: Ints,
) -> int:
    """Add the runs of some pieces between their `breaks`, given the winding `below` them."""
    heights, stack = empty(len(tangle), np.float64), empty(len(tangle), np.int32)
    for layer in range(len(stack)):
        stack[layer] = tangle[layer]
    for slab in range(len(breaks) - 1):
        left, right = breaks[slab], breaks[slab + 1]
        for layer in range(len(stack)):  # Off the middle, where symmetric arcs would touch.
            heights[layer] = _height(pieces[stack[layer]], left + 0.46 * (right - left))
        sort_together(heights, stack)
        winding = below
        for piece in stack:
            if left < right and max(winding, winding + pieces[piece]["sign"]) == 1:
                count = _extend(runs, count, latest, piece, left, right)
            winding += pieces[piece]["sign"]
    return count


@inline
def _insert(lows: Floats, highs: Floats, active: Indices, hole: int, low: float) -> int:
    """Make room for `low` among the sorted `lows` before `hole`, and return its place."""
    while hole and lows[hole - 1] > low:
        lows[hole], highs[hole], active[hole] = lows[hole - 1], highs[hole - 1], active[hole - 1]
        hole -= 1
    return hole


@kernel(plain_us=lambda pieces, edges: 160 * len(pieces))
def find_border(pieces: Records, edges: Floats) -> Records:
    """Each RUN that borders the region.

    The pieces are sorted by their left x, and `edges` are the sorted x of their ends.
    """
    runs, count = empty(len(pieces), RUN), 0
    latest, active = empty(len(pieces), np.int64), empty(len(pieces), np.int32)
    lows, highs = empty(len(pieces), np.float64), empty(len(pieces), np.float64)
    latest[:] = -1
    size = upcoming = 0
    for slab in range(len(edges) - 1):
        left, right = edges[slab], edges[slab + 1]
        while upcoming < len(pieces) and pieces[upcoming]["left_x"] <= left:
            active[size], size, upcoming = upcoming, size + 1, upcoming + 1
        kept = 0
        for position in range(size):
            piece = active[position]
            if pieces[piece]["right_x"] > left:
                start, end = _height(pieces[piece], left), _height(pieces[piece], right)
                place = _insert(lows, highs, active, kept, min(start, end))
                lows[place], highs[place], active[place] = min(start, end), max(start, end), piece
                kept += 1
        size, first, winding = kept, 0, 0.0
        while first < size:
            stop, top, change, rises = first, lows[first], 0.0, 0.0
            while stop < size and lows[stop] <= top:
                top, sign = max(top, highs[stop]), pieces[active[stop]]["sign"]
                change, rises, stop = change + sign, rises + (sign > 0), stop + 1
            if winding + rises >= 1 and stop > first + 1:
                tangle = active[first:stop]
                breaks = _breaks(pieces, tangle, left, right)
                runs = with_room_for(runs, count, len(tangle) * (len(breaks) // 2))
                count = _untangle(pieces, tangle, breaks, winding, runs, count, latest)
            elif winding + rises == 1:
                runs = with_room_for(runs, count, 1) if count == len(runs) else runs
                count = _extend(runs, count, latest, active[first], left, right)
            first, winding = stop, winding + change
    for row in range(count):
        run = runs[row]
        run["left_y"] = _height(pieces[run["piece"]], run["left_x"])
        run["right_y"] = _height(pieces[run["piece"]], run["right_x"])
    return runs[:count]


@kernel(plain_us=len)
def follow(successors: Ints) -> Ints:
    """All positions, each followed by its successor until a loop closes. Uses up `successors`."""
    order, count = empty(len(successors), np.int64), 0
    for first in range(len(successors)):
        position = first
        while successors[position] >= 0:
            order[count], count = position, count + 1
            successors[position], position = -1, successors[position]
    return order


@kernel(plain_us=lambda segments, *_: 6 * len(segments))
def winding_numbers(segments: Floats, xs: Floats, ys: Floats) -> Ints:
    """How often (m, 2, 2) segments that form closed lines wind around places sorted by x."""
    windings = empty(len(xs), np.int64)
    windings[:] = 0
    for row in range(len(segments)):
        x, y = segments[row, 0, 0], segments[row, 0, 1]
        next_x, next_y = segments[row, 1, 0], segments[row, 1, 1]
        for place in range(count_below(xs, min(x, next_x)), count_below(xs, max(x, next_x))):
            if y + (next_y - y) * (xs[place] - x) / (next_x - x) < ys[place]:
                windings[place] += 1 if next_x > x else -1
    return windings
