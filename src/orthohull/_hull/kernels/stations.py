"""Both sides of a hull, taken together at each x where either has a corner.

Such an x is a *station*. There each side arrives at one height, may run vertically to an outermost
one, and leaves at a third. Heights that agree within the rounding are made equal, so that all
later steps compare exactly.
"""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.sides import APEX, vertical_rounding, y_at
from orthohull._types import Records

# A station's six corners. The upper side's come UPPER after the lower side's.
ARRIVE, OUTER, LEAVE, UPPER = 0, 1, 2, 3
STATION = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8", 2 * UPPER),
        ("run", "f8", 2),  # of the lower and the upper edge that leave it
        ("source", "i4", 2 * UPPER),
    ]
)
_ABSENT = -1.0  # a thickness: nothing is there


class Place(NamedTuple):
    x: float
    y: float
    source: int  # as in CORNER


@inline
def _visit(side: Records, corner: int, is_upper: int, station: np.void) -> int:
    """Fill one side's three corners of a station; return the side's last corner up to it."""
    x, outward = station["x"], 2.0 * is_upper - 1
    arrival = outermost = corner + 1
    while corner + 1 < len(side) and side[corner + 1]["x"] == x:
        corner += 1
        if outward * side[corner]["y"] > outward * side[outermost]["y"]:
            outermost = corner
    station["run"][is_upper] = side[corner + 1]["run"] if corner + 1 < len(side) else 1.0
    passing_y = y_at(side, corner, x) if arrival > corner else 0.0
    heights, sources = station["y"], station["source"]
    for row in range(UPPER):
        chosen = side[arrival if row == ARRIVE else outermost if row == OUTER else corner]
        heights[UPPER * is_upper + row] = passing_y if arrival > corner else chosen["y"]
        sources[UPPER * is_upper + row] = APEX if arrival > corner else chosen["source"]
    return corner


@inline
def _unify(station: np.void, reach: float) -> None:
    """Make one corner of those that nearly coincide: an input point, if one of them is."""
    heights, sources, settled = station["y"], station["source"], 0
    for least_source in (0, APEX):  # pragma: no branch (the second round settles all)
        for leader in range(2 * UPPER):
            y, source = heights[leader], sources[leader]
            if settled >> leader & 1 or source < least_source:
                continue
            for row in range(2 * UPPER):
                if not settled >> row & 1 and abs(heights[row] - y) <= reach:
                    heights[row], sources[row] = y, source
                    settled |= 1 << row
            if settled == (1 << 2 * UPPER) - 1:
                return


@helper
def find_stations(lower: Records, upper: Records, rounding: float) -> Records:
    stations = empty(len(lower) + len(upper), STATION)
    below = above = -1
    count, arriving_reach = 0, rounding
    while below + 1 < len(lower) and above + 1 < len(upper):
        station = stations[count]
        station["x"] = min(lower[below + 1]["x"], upper[above + 1]["x"])
        below, above = _visit(lower, below, 0, station), _visit(upper, above, 1, station)
        leaving_reach = reach_after(stations, count, rounding)
        _unify(station, max(arriving_reach, leaving_reach))
        count, arriving_reach = count + 1, leaving_reach
    return stations[:count]


@inline
def place(stations: Records, at: int, row: int) -> Place:
    station = stations[np.uint32(at)]
    return Place(station["x"], station["y"][row], int(np.int64(station["source"][row])))


@inline
def y_of(stations: Records, at: int, row: int) -> float:
    y: float = stations[np.uint32(at)]["y"][row]
    return y


@inline
def run_after(stations: Records, at: int, side: int) -> float:
    """That of the edge which leaves a station; `side` is 0 or UPPER."""
    run: float = stations[np.uint32(at)]["run"][side // UPPER]
    return run


@inline
def reach_after(stations: Records, at: int, reach: float) -> float:
    """The distance in y at which the two edges that leave a station are `reach` apart."""
    return vertical_rounding(run_after(stations, at, 0), run_after(stations, at, UPPER), reach)


@inline
def thickness(stations: Records, at: int, row: int) -> float:
    """Upper minus lower side at a station. Nothing arrives at the first or leaves the last."""
    last = len(stations) - 1
    if at < 0 or at > last or (at == 0 and row == ARRIVE) or (at == last and row == LEAVE):
        return _ABSENT
    heights = stations[np.uint32(at)]["y"]
    return float(heights[UPPER + row] - heights[row])


@inline
def crossing(stations: Records, at: int) -> Place:
    """Where the sides cross between this station and the next."""
    leaving, ahead = thickness(stations, at, LEAVE), thickness(stations, at + 1, ARRIVE)
    share = leaving / (leaving - ahead)
    start, end = place(stations, at, LEAVE), place(stations, at + 1, ARRIVE)
    return Place(start.x + share * (end.x - start.x), start.y + share * (end.y - start.y), APEX)
