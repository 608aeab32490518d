"""Cross the gaps between a hull's pieces.

The gap of an overlap gets a bridge, which only `connected` shows. Any other is no wider than
merging left it, and gets a whisker, so the geometry has as many pieces as the hull counts.
"""

import math

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._compiled.sorting import sorting_order
from orthohull._hull.kernels.pieces import BRIDGE, CONTINUES, OPENS, WHISKER, place_of, put
from orthohull._hull.kernels.sides import APEX
from orthohull._hull.kernels.staircases import Overlaps
from orthohull._hull.kernels.stations import (
    ARRIVE,
    LEAVE,
    OUTER,
    UPPER,
    Place,
    crossing,
    place,
    thickness,
    y_of,
)
from orthohull._types import Floats, Records


@inline
def width_between(start: Place, end: Place, rays: Floats) -> float:
    """How far two places are from lining up with a direction."""
    x, y, width = end.x - start.x, end.y - start.y, math.inf
    for ray in range(len(rays) // 2):
        width = min(width, abs(x * rays[ray, 1] - y * rays[ray, 0]))
    return width


@inline
def _brink(stations: Records, at: int, row: int, slab: int, other: float) -> Place:
    """Where a gap starts or ends: at a station's `row`, or in the slab beside it."""
    if other > 0:
        return crossing(stations, slab)
    lower_is_on_it = y_of(stations, at, row) <= y_of(stations, at, UPPER + OUTER)
    return place(stations, at, row if lower_is_on_it else UPPER + row)


@inline
def _list_gaps(table: Records, first: int, stations: Records) -> int:
    """Add each gap as three vertices: its start, room for a bend, and its end."""
    count, is_open = first, False
    for at in range(len(stations) - 1):
        leaving, ahead = thickness(stations, at, LEAVE), thickness(stations, at + 1, ARRIVE)
        if leaving >= 0 and ahead >= 0:
            continue
        if not is_open:
            put(table, count, _brink(stations, at, LEAVE, at, leaving), BRIDGE, OPENS)
        is_open = thickness(stations, at + 1, OUTER) < 0
        if not is_open:
            end = _brink(stations, at + 1, ARRIVE, at, ahead)
            count = put(table, count + 2, end, BRIDGE, CONTINUES)
    return count


@helper
def put_gaps(
    table: Records, count: int, stations: Records, rays: Floats, overlaps: Overlaps
) -> int:
    first, stop = count, _list_gaps(table, count, stations)
    n_gaps = (stop - first) // 3
    is_thin = empty(n_gaps, np.bool_)
    widths = empty(n_gaps, np.float64)
    for gap in range(n_gaps):
        start, end = place_of(table, first + 3 * gap), place_of(table, first + 3 * gap + 2)
        is_thin[gap] = False
        widths[gap] = width_between(start, end, rays) if n_gaps > len(overlaps.steps) else 0.0
    for gap in sorting_order(widths)[: max(n_gaps - len(overlaps.steps), 0)]:
        is_thin[gap] = True
    one, other = rays[overlaps.sector], rays[overlaps.sector + 1]
    for gap in range(n_gaps):
        start, end = place_of(table, first + 3 * gap), place_of(table, first + 3 * gap + 2)
        kind = WHISKER if is_thin[gap] else BRIDGE
        count = put(table, count, start, kind, OPENS)
        if kind == BRIDGE:  # along two sides of the overlap
            x, y = end.x - start.x, end.y - start.y
            length = (x * other[1] - y * other[0]) / (one[0] * other[1] - one[1] * other[0])
            bend = Place(start.x + length * one[0], start.y + length * one[1], APEX)
            count = put(table, count, bend, kind, CONTINUES)
        count = put(table, count, end, kind, CONTINUES)
    return count
