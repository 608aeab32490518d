"""Both sides of a hull, taken together at each x where either has a corner.

Such an x is a *station*. There each side arrives at one height, may run vertically to an outermost
one, and leaves at a third. Heights that agree within the rounding are made equal, so that all
later steps compare exactly.
"""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._hull.kernels.sides import APEX, CORNER, put_corner, vertical_rounding, y_at
from orthohull._types import Records

# A station's six corners. The upper side's come UPPER after the lower side's.
ARRIVE, OUTER, LEAVE, UPPER = 0, 1, 2, 3
_ABSENT = -1.0  # a thickness: nothing is there


class Place(NamedTuple):
    x: float
    y: float
    source: int  # as in CORNER


@inline
def _visit(side: Records, corner: int, x: float, outward: float, station: Records) -> int:
    """Fill one side's three rows of a station; return its last corner up to `x`."""
    arrival = outermost = corner + 1
    while corner + 1 < len(side) and side[corner + 1]["x"] == x:
        corner += 1
        if outward * side[corner]["y"] > outward * side[outermost]["y"]:
            outermost = corner
    arriving = side[arrival]["run"] if arrival else 1.0
    leaving = side[corner + 1]["run"] if corner + 1 < len(side) else 1.0
    passing_y = y_at(side, corner, x) if arrival > corner else 0.0
    for row in range(UPPER):
        chosen = side[arrival if row == ARRIVE else outermost if row == OUTER else corner]
        y, source = (passing_y, APEX) if arrival > corner else (chosen["y"], chosen["source"])
        put_corner(station, row, x, y, leaving if row == LEAVE else arriving, source)
    return corner


@inline
def _unify(station: Records, rounding: float) -> None:
    """Make one corner of those that nearly coincide: an input point, if one of them is."""
    reach = max(
        vertical_rounding(station[ARRIVE]["run"], station[UPPER + ARRIVE]["run"], rounding),
        vertical_rounding(station[LEAVE]["run"], station[UPPER + LEAVE]["run"], rounding),
    )
    settled = 0
    for least_source in (0, APEX):
        for number in range(2 * UPPER):
            leader = station[number]
            if settled >> number & 1 or leader["source"] < least_source:
                continue
            y, source = leader["y"], leader["source"]
            for row in range(2 * UPPER):
                if not settled >> row & 1 and abs(station[row]["y"] - y) <= reach:
                    station[row]["y"], station[row]["source"] = y, source
                    settled |= 1 << row
            if settled == (1 << 2 * UPPER) - 1:
                return


@helper
def find_stations(lower: Records, upper: Records, rounding: float) -> Records:
    """The (n_stations, 6) CORNER of all stations."""
    stations = empty((len(lower) + len(upper), 2 * UPPER), CORNER)
    below = above = -1
    count = 0
    while below + 1 < len(lower) and above + 1 < len(upper):
        x, station = min(lower[below + 1]["x"], upper[above + 1]["x"]), stations[count]
        below = _visit(lower, below, x, -1.0, station[:UPPER])
        above = _visit(upper, above, x, 1.0, station[UPPER:])
        _unify(station, rounding)
        count += 1
    return stations[:count]


@inline
def place(stations: Records, at: int, row: int) -> Place:
    corner = stations[np.uint32(at), row]
    return Place(corner["x"], corner["y"], corner["source"])


@inline
def y_of(stations: Records, at: int, row: int) -> float:
    y: float = stations[np.uint32(at), row]["y"]
    return y


@inline
def thickness(stations: Records, at: int, row: int) -> float:
    """Upper minus lower side at a station. Nothing arrives at the first or leaves the last."""
    last = len(stations) - 1
    if at < 0 or at > last or (at == 0 and row == ARRIVE) or (at == last and row == LEAVE):
        return _ABSENT
    return y_of(stations, at, UPPER + row) - y_of(stations, at, row)


@inline
def crossing(stations: Records, at: int) -> Place:
    """Where the sides cross between this station and the next."""
    leaving, ahead = thickness(stations, at, LEAVE), thickness(stations, at + 1, ARRIVE)
    share = leaving / (leaving - ahead)
    start, end = place(stations, at, LEAVE), place(stations, at + 1, ARRIVE)
    return Place(start.x + share * (end.x - start.x), start.y + share * (end.y - start.y), APEX)
