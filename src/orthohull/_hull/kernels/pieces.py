"""Cut what lies between the two sides into polygons, whiskers and lone points, in linear time.

A *station* is an x at which either side has a vertex. There each side arrives at one height,
may run vertically to an outermost one, and leaves at a third. Heights that agree within the
rounding are made equal first, so the assembly compares exactly.
"""

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._hull.kernels.sides import RUN, SOURCE, X, Y, vertical_rounding, y_at
from orthohull._types import Floats

Vertex = tuple[float, float, float]  # x, y, source

# A station's six vertices. The upper side's come UPPER after the lower side's.
ARRIVE, OUTER, LEAVE, UPPER = 0, 1, 2, 3
_ABSENT = -1.0  # a thickness: nothing is there


@helper
def _visit(side: Floats, vertex: int, x: float, outward: float, station: Floats) -> int:
    """Fill one side's three rows of a station; return its last vertex up to `x`."""
    arrival = vertex + 1
    while vertex + 1 < len(side) and side[vertex + 1, X] == x:
        vertex += 1
    outermost = arrival
    for other in range(arrival, vertex + 1):
        if outward * side[other, Y] > outward * side[outermost, Y]:
            outermost = other
    for row, chosen in enumerate((arrival, outermost, vertex)):
        passes = arrival > vertex
        station[row, X] = x
        station[row, Y] = y_at(side, vertex, x) if passes else side[chosen, Y]
        station[row, SOURCE] = -1.0 if passes else side[chosen, SOURCE]
    station[ARRIVE, RUN] = side[arrival, RUN] if arrival else 1.0
    station[LEAVE, RUN] = side[vertex + 1, RUN] if vertex + 1 < len(side) else 1.0
    return vertex


@inline
def _unify(station: Floats, rounding: float) -> None:
    """Make one vertex of those that nearly coincide: an input point, if one of them is."""
    reach = max(
        vertical_rounding(station[ARRIVE, RUN], station[UPPER + ARRIVE, RUN], rounding),
        vertical_rounding(station[LEAVE, RUN], station[UPPER + LEAVE, RUN], rounding),
    )
    settled = 0
    for least_source in (0.0, -1.0):
        for leader in range(6):
            if settled >> leader & 1 or station[leader, SOURCE] < least_source:
                continue
            for row in range(6):
                if not settled >> row & 1 and abs(station[row, Y] - station[leader, Y]) <= reach:
                    station[row, Y], station[row, SOURCE] = (
                        station[leader, Y],
                        station[leader, SOURCE],
                    )
                    settled |= 1 << row


@helper
def find_stations(lower: Floats, upper: Floats, rounding: float) -> Floats:
    """The (n_stations, 6, 4) vertices of all stations, with the columns of a side."""
    stations = np.empty((len(lower) + len(upper), 6, 4), np.float64)
    below = above = -1
    count = 0
    while below + 1 < len(lower) and above + 1 < len(upper):
        x = min(lower[below + 1, X], upper[above + 1, X])
        below = _visit(lower, below, x, -1.0, stations[count, :UPPER])
        above = _visit(upper, above, x, 1.0, stations[count, UPPER:])
        _unify(stations[count], rounding)
        count += 1
    return stations[:count]


@inline
def _vertex(stations: Floats, at: int, row: int) -> Vertex:
    return stations[at, row, X], stations[at, row, Y], stations[at, row, SOURCE]


@inline
def thickness(stations: Floats, at: int, row: int) -> float:
    """Upper minus lower side at a station. Nothing arrives at the first or leaves the last."""
    last = len(stations) - 1
    if at < 0 or at > last or (at == 0 and row == ARRIVE) or (at == last and row == LEAVE):
        return _ABSENT
    return float(stations[at, UPPER + row, Y] - stations[at, row, Y])


@inline
def _crossing(stations: Floats, at: int) -> Vertex:
    """Where the sides cross between this station and the next."""
    start, end = thickness(stations, at, LEAVE), thickness(stations, at + 1, ARRIVE)
    share = start / (start - end)
    x, y, _ = _vertex(stations, at, LEAVE)
    next_x, next_y, _ = _vertex(stations, at + 1, ARRIVE)
    return x + share * (next_x - x), y + share * (next_y - y), -1.0


@inline
def _put(table: Floats, count: int, vertex: Vertex) -> int:
    table[count, X], table[count, Y], table[count, SOURCE] = vertex
    return count + 1


@inline
def _put_turn(table: Floats, count: int, stations: Floats, at: int, side: int) -> int:
    """Add the corners, if any, that one side of a polygon makes at a station."""
    arrival, departure = _vertex(stations, at, side + ARRIVE), _vertex(stations, at, side + LEAVE)
    if arrival[Y] != departure[Y]:
        return _put(table, _put(table, count, arrival), departure)
    if stations[at, side + ARRIVE, RUN] != stations[at, side + LEAVE, RUN]:
        return _put(table, count, arrival)
    return count


@helper
def find_polygons(stations: Floats) -> Floats:
    """The polygons' corners, counterclockwise: (m, 4) of x, y, source and polygon number."""
    corners = np.empty((4 * len(stations) + 1, 4), np.float64)
    roof = np.empty((2 * len(stations) + 1, 4), np.float64)  # the open polygon's upper side
    count = n_roof = n_closed = n_polygons = 0
    for at in range(len(stations)):
        arriving, leaving = thickness(stations, at, ARRIVE), thickness(stations, at, LEAVE)
        ahead = thickness(stations, at + 1, ARRIVE)
        floor = max(stations[at, ARRIVE, Y], stations[at, LEAVE, Y])
        ceiling = min(stations[at, UPPER + ARRIVE, Y], stations[at, UPPER + LEAVE, Y])
        if arriving > 0 and leaving > 0 and ceiling > floor:
            count = _put_turn(corners, count, stations, at, 0)
            n_roof = _put_turn(roof, n_roof, stations, at, UPPER)
            continue
        if count > n_closed:
            tip = _crossing(stations, at - 1) if arriving < 0 else _vertex(stations, at, ARRIVE)
            count = _put(corners, count, tip)
            if arriving > 0:
                count = _put(corners, count, _vertex(stations, at, UPPER + ARRIVE))
            for back in range(n_roof - 1, -1, -1):
                count = _put(corners, count, (roof[back, X], roof[back, Y], roof[back, SOURCE]))
            if count - n_closed < 3:  # Merging flattened it. As a triangle, it is found invalid.
                count = _put(corners, count, tip)
            for corner in range(n_closed, count):
                corners[corner, 3] = n_polygons
            n_roof, n_closed, n_polygons = 0, count, n_polygons + 1
        if leaving > 0 or ahead > 0:
            tip = _crossing(stations, at) if leaving < 0 else _vertex(stations, at, LEAVE)
            count = _put(corners, count, tip)
            if leaving > 0:
                n_roof = _put(roof, n_roof, _vertex(stations, at, UPPER + LEAVE))
    return corners[:count]


@inline
def _put_vertical_whiskers(ends: Floats, count: int, stations: Floats, at: int) -> int:
    """Add what the polygons on either hand leave uncovered of a station's segment."""
    reached = _vertex(stations, at, OUTER)
    arrival_is_lower = stations[at, ARRIVE, Y] <= stations[at, LEAVE, Y]
    for turn in range(2):
        row = ARRIVE if arrival_is_lower == (turn == 0) else LEAVE
        if thickness(stations, at, row) > 0:
            if stations[at, row, Y] > reached[Y]:
                count = _put(ends, _put(ends, count, reached), _vertex(stations, at, row))
            if stations[at, UPPER + row, Y] > reached[Y]:
                reached = _vertex(stations, at, UPPER + row)
    top = _vertex(stations, at, UPPER + OUTER)
    return _put(ends, _put(ends, count, reached), top) if top[Y] > reached[Y] else count


@inline
def _joined(stations: Floats, at: int) -> tuple[bool, bool]:
    """Whether the hull goes on from a station to the left, and to the right."""
    arriving, leaving = thickness(stations, at, ARRIVE), thickness(stations, at, LEAVE)
    return (
        arriving > 0 or (arriving == 0 and thickness(stations, at - 1, LEAVE) >= 0),
        leaving > 0 or (leaving == 0 and thickness(stations, at + 1, ARRIVE) >= 0),
    )


@helper
def find_thin_parts(stations: Floats) -> tuple[Floats, Floats]:
    """The whiskers' ends, in pairs, and the lone points: each (m, 3) of x, y and source."""
    ends = np.empty((8 * len(stations), 3), np.float64)
    lone = np.empty((len(stations), 3), np.float64)
    n_ends = n_lone = 0
    growing = -1  # the right end of the whisker that arrives at this station
    for at in range(len(stations)):
        n_ends = _put_vertical_whiskers(ends, n_ends, stations, at)
        to_left, to_right = _joined(stations, at)
        if thickness(stations, at, OUTER) == 0 and not to_left and not to_right:
            n_lone = _put(lone, n_lone, _vertex(stations, at, OUTER))
        if thickness(stations, at, LEAVE) != 0 or thickness(stations, at + 1, ARRIVE) != 0:
            growing = -1
            continue
        turns = (
            stations[at, ARRIVE, Y] != stations[at, LEAVE, Y]
            or stations[at, ARRIVE, RUN] != stations[at, LEAVE, RUN]
        )
        if growing < 0 or turns:
            growing = _put(ends, n_ends, _vertex(stations, at, LEAVE))
            n_ends += 2
        _put(ends, growing, _vertex(stations, at + 1, ARRIVE))
    return ends[:n_ends], lone[:n_lone]


@inline
def _brink(stations: Floats, at: int, row: int) -> Vertex:
    """The vertex of a station at which the crossed sides arrive or leave."""
    lower_is_on_it = stations[at, row, Y] <= stations[at, UPPER + OUTER, Y]
    return _vertex(stations, at, row if lower_is_on_it else UPPER + row)


@helper
def find_bridges(stations: Floats) -> Floats:
    """Pairs of vertices, (m, 3): where one component ends, and where the next one begins."""
    ends = np.empty((2 * len(stations), 3), np.float64)
    count = 0
    for at in range(len(stations) - 1):
        leaving, ahead = thickness(stations, at, LEAVE), thickness(stations, at + 1, ARRIVE)
        if leaving >= 0 and ahead >= 0:
            continue
        if count % 2 == 0:
            start = _crossing(stations, at) if leaving > 0 else _brink(stations, at, LEAVE)
            count = _put(ends, count, start)
        if thickness(stations, at + 1, OUTER) >= 0:
            end = _crossing(stations, at) if ahead > 0 else _brink(stations, at + 1, ARRIVE)
            count = _put(ends, count, end)
    return ends[: count - count % 2]
