"""Join the input points that a hull's pieces miss.

Each side may pass a rounding inside a point that it hides. Where the hull is about that thin,
the two sides then cross, and the pieces leave the point out. It lines up with the point that hides
it, so it belongs on a whisker.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sorting_order
from orthohull._hull.kernels.gaps import width_between
from orthohull._hull.kernels.pieces import BRIDGE, CONTINUES, JOINT, OPENS, WHISKER, place_of, put
from orthohull._hull.kernels.staircases import Boundary, merging_reach
from orthohull._hull.kernels.stations import (
    ARRIVE,
    LEAVE,
    OUTER,
    UPPER,
    Place,
    place,
    reach_after,
    thickness,
    y_of,
)
from orthohull._types import Indices, Records

# A stray's whisker starts at one of this many vertices on either side of it in x.
_CANDIDATES = 16


@inline
def _is_in_slab(stations: Records, at: int, x: float, y: float, reach: float) -> bool:
    """Whether a point is in the polygon or on the whisker that leaves a station."""
    start, end = place(stations, at, LEAVE), place(stations, at + 1, ARRIVE)
    share = (x - start.x) / (end.x - start.x)
    bottom = start.y + share * (end.y - start.y)
    leaving, ahead = thickness(stations, at, LEAVE), thickness(stations, at + 1, ARRIVE)
    height = leaving + share * (ahead - leaving)
    reach = reach_after(stations, at, reach)
    exists = height > 0 or leaving == ahead == 0
    return exists and 0 <= share <= 1 and bottom - reach <= y <= bottom + height + reach


@helper
def find_strays(stations: Records, boundary: Boundary) -> Indices:
    """The turned points that are beyond the reach of every piece."""
    points, reach = boundary.turned, merging_reach(boundary)
    strays = empty(len(points), np.int32)
    count = first = 0
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        while first + 1 < len(stations) and stations[first + 1]["x"] < x - reach:
            first += 1
        at, is_held = first, False
        while not is_held and at < len(stations) and stations[at]["x"] <= x + reach:
            bottom, top = place(stations, at, OUTER), y_of(stations, at, UPPER + OUTER)
            is_held = (
                bottom.x >= x - reach and bottom.y <= top and bottom.y - reach <= y <= top + reach
            ) or (at + 1 < len(stations) and _is_in_slab(stations, at, x, y, reach))
            at += 1
        strays[count] = index
        count += not is_held
    return strays[:count]


@helper
def put_strays(table: Records, count: int, strays: Indices, boundary: Boundary) -> int:
    """A whisker to each stray from the nearest vertex that lines up with it."""
    keys = empty(count if len(strays) else 0, np.float64)
    for row in range(len(keys)):
        keys[row] = table[row]["x"]
    order, reach, beside = sorting_order(keys), merging_reach(boundary), 0
    for index in strays:
        stray = Place(boundary.turned[index, 0], boundary.turned[index, 1], int(np.int64(index)))
        while beside < len(keys) and keys[beside] < stray.x:
            beside += 1
        anchor, least = stray, (math.inf, math.inf)
        first, stop = max(beside - _CANDIDATES, 0), min(beside + _CANDIDATES, len(keys))
        for position in range(first, stop + 1):  # The last is the stray before this one.
            row = order[position] if position < stop else count - 1
            if table[row]["kind"] != BRIDGE and table[row]["role"] != JOINT:
                other = place_of(table, row)
                width = max(width_between(other, stray, boundary.rays), reach)
                misfit = width, abs(other.x - stray.x) + abs(other.y - stray.y)
                if misfit < least:
                    anchor, least = other, misfit
        if least[1] <= reach:  # A piece's tip is there, and a whisker would round to nothing.
            continue
        count = put(table, put(table, count, anchor, WHISKER, OPENS), stray, WHISKER, CONTINUES)
    return count
