"""Find the input points that a hull's pieces miss.

Each side may pass a rounding inside a point that it hides. Where the hull is about that thin,
the two sides then cross, and the pieces leave the point out.
"""

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._hull.kernels.pieces import ARRIVE, LEAVE, OUTER, UPPER, thickness
from orthohull._hull.kernels.sides import RUN, X, Y, vertical_rounding
from orthohull._types import Floats, Indices


@inline
def _is_on_station(stations: Floats, at: int, y: float, reach: float) -> bool:
    bottom, top = stations[at, OUTER, Y], stations[at, UPPER + OUTER, Y]
    return bool(bottom <= top and bottom - reach <= y <= top + reach)


@inline
def _is_in_slab(stations: Floats, at: int, x: float, y: float, reach: float) -> bool:
    """Whether a point is in the polygon or on the whisker that leaves a station."""
    start, end = stations[at], stations[at + 1]
    share = (x - start[LEAVE, X]) / (end[ARRIVE, X] - start[LEAVE, X])
    bottom = start[LEAVE, Y] + share * (end[ARRIVE, Y] - start[LEAVE, Y])
    leaving, ahead = thickness(stations, at, LEAVE), thickness(stations, at + 1, ARRIVE)
    height = leaving + share * (ahead - leaving)
    reach = vertical_rounding(start[LEAVE, RUN], start[UPPER + LEAVE, RUN], reach)
    exists = height > 0 or leaving == ahead == 0
    return bool(exists and 0 <= share <= 1 and bottom - reach <= y <= bottom + height + reach)


@helper
def find_strays(stations: Floats, points: Floats, reach: float) -> Indices:
    """The positions of those `points`, sorted by x, that are beyond `reach` of every piece."""
    strays = np.empty(len(points), np.int32)
    count = first = 0
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        while first + 1 < len(stations) and stations[first + 1, OUTER, X] < x - reach:
            first += 1
        at, is_covered = first, False
        while not is_covered and at < len(stations) and stations[at, OUTER, X] <= x + reach:
            is_covered = (
                stations[at, OUTER, X] >= x - reach and _is_on_station(stations, at, y, reach)
            ) or (at + 1 < len(stations) and _is_in_slab(stations, at, x, y, reach))
            at += 1
        strays[count] = index
        count += not is_covered
    return strays[:count]
