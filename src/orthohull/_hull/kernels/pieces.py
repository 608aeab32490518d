"""Part what lies between the two sides into polygons, whiskers and lone points, in linear time.

Each function adds rows of VERTEX to a table after its first `count`, and returns the new count.
"""

import math

import numpy as np

from orthohull._compiled.marking import inline
from orthohull._hull.kernels.stations import (
    ARRIVE,
    LEAVE,
    OUTER,
    UPPER,
    Place,
    crossing,
    place,
    run_after,
    thickness,
    y_of,
)
from orthohull._types import Records

VERTEX = np.dtype(
    [("x", "f8"), ("y", "f8"), ("source", "i4"), ("kind", "i1"), ("role", "i1")], align=True
)
# The kind of its part. A tied point is one that a whisker has reached since.
POLYGON, WHISKER, LONE_POINT, BRIDGE, TIED_POINT = range(5)
# Its role: it opens a part, or continues one. A joint lies within an edge, where another part
# touches. Once coordinates are rounded, only a shared vertex keeps the two in contact.
OPENS, CONTINUES, JOINT = range(3)


@inline
def put(table: Records, count: int, where: Place, kind: int, role: int) -> int:
    vertex = table[np.uint32(count)]
    vertex["x"], vertex["y"], vertex["source"] = where.x, where.y, where.source
    vertex["kind"], vertex["role"] = kind, role
    return count + 1


@inline
def place_of(table: Records, row: int) -> Place:
    vertex = table[np.uint32(row)]
    return Place(vertex["x"], vertex["y"], int(np.int64(vertex["source"])))


@inline
def _put_upright(table: Records, count: int, stations: Records, at: int, to: int, kind: int) -> int:
    """Go up from the latest vertex to a station's row `to`, with a joint at each row between."""
    while True:
        nearest = to
        for row in range(2 * UPPER):
            if table[count - 1]["y"] < y_of(stations, at, row) < y_of(stations, at, nearest):
                nearest = row
        role = CONTINUES if nearest == to else JOINT
        count = put(table, count, place(stations, at, nearest), kind, role)
        if nearest == to:
            return count


@inline
def _put_turn(table: Records, count: int, stations: Records, at: int, side: int) -> int:
    """Add the vertices, if any, that one side of a polygon has at a station."""
    arrival, departure = place(stations, at, side + ARRIVE), place(stations, at, side + LEAVE)
    if arrival.y != departure.y:
        count = put(table, count, arrival, POLYGON, CONTINUES)
    elif run_after(stations, at - 1, side) == run_after(stations, at, side):
        has_whisker = y_of(stations, at, side + OUTER) != arrival.y
        return put(table, count, arrival, POLYGON, JOINT) if has_whisker else count
    return put(table, count, departure, POLYGON, CONTINUES)


@inline
def put_polygons(table: Records, count: int, stations: Records, roof: Records) -> int:
    """Counterclockwise from the left. `roof` is room for the open polygon's upper side."""
    n_roof, first = 0, count
    for at in range(len(stations)):
        arriving, leaving = thickness(stations, at, ARRIVE), thickness(stations, at, LEAVE)
        floor = max(y_of(stations, at, ARRIVE), y_of(stations, at, LEAVE))
        ceiling = min(y_of(stations, at, UPPER + ARRIVE), y_of(stations, at, UPPER + LEAVE))
        if arriving > 0 and leaving > 0 and ceiling > floor:
            count = _put_turn(table, count, stations, at, 0)
            n_roof = _put_turn(roof, n_roof, stations, at, UPPER)
            continue
        if count > first:
            tip = crossing(stations, at - 1) if arriving < 0 else place(stations, at, ARRIVE)
            count = put(table, count, tip, POLYGON, CONTINUES)
            if arriving > 0:
                count = _put_upright(table, count, stations, at, UPPER + ARRIVE, POLYGON)
            for back in range(n_roof - 1, 0, -1):
                count = put(table, count, place_of(roof, back), POLYGON, roof[back]["role"])
            n_roof, first = 0, count
        if leaving > 0 or thickness(stations, at + 1, ARRIVE) > 0:
            tip = crossing(stations, at) if leaving < 0 else place(stations, at, LEAVE)
            count, n_roof = (
                put(table, count, tip, POLYGON, OPENS),
                put(roof, 0, tip, POLYGON, OPENS),
            )
            if leaving > 0:
                n_roof = _put_upright(roof, n_roof, stations, at, UPPER + LEAVE, POLYGON)
    return count


@inline
def put_upright_whiskers(table: Records, count: int, stations: Records) -> int:
    """What the polygons on either hand leave uncovered of each station's segment."""
    for at in range(len(stations)):
        reached = OUTER
        lower = ARRIVE if y_of(stations, at, ARRIVE) <= y_of(stations, at, LEAVE) else LEAVE
        for bottom in (lower, ARRIVE + LEAVE - lower, UPPER + OUTER):
            if bottom != UPPER + OUTER and thickness(stations, at, bottom) <= 0:
                continue
            if y_of(stations, at, bottom) > y_of(stations, at, reached):
                count = put(table, count, place(stations, at, reached), WHISKER, OPENS)
                count = _put_upright(table, count, stations, at, bottom, WHISKER)
            top = bottom if bottom == UPPER + OUTER else UPPER + bottom
            reached = top if y_of(stations, at, top) > y_of(stations, at, reached) else reached
    return count


@inline
def put_other_whiskers(table: Records, count: int, stations: Records) -> int:
    run = math.nan  # of the whisker that arrives at this station
    for at in range(len(stations)):
        if thickness(stations, at, LEAVE) != 0 or thickness(stations, at + 1, ARRIVE) != 0:
            run = math.nan
            continue
        start = place(stations, at, LEAVE)
        if run != run_after(stations, at, 0) or y_of(stations, at, ARRIVE) != start.y:
            count = put(table, count, start, WHISKER, OPENS)
        elif thickness(stations, at, OUTER) > 0:
            table[count - 1]["role"] = JOINT
        else:
            count -= 1
        count = put(table, count, place(stations, at + 1, ARRIVE), WHISKER, CONTINUES)
        run = run_after(stations, at, 0)
    return count


@inline
def put_lone_points(table: Records, count: int, stations: Records) -> int:
    for at in range(len(stations)):
        if thickness(stations, at, OUTER) == 0:
            arriving, leaving = thickness(stations, at, ARRIVE), thickness(stations, at, LEAVE)
            to_left = arriving > 0 or (arriving == 0 and thickness(stations, at - 1, LEAVE) >= 0)
            to_right = leaving > 0 or (leaving == 0 and thickness(stations, at + 1, ARRIVE) >= 0)
            if not (to_left or to_right):
                count = put(table, count, place(stations, at, OUTER), LONE_POINT, OPENS)
    return count
