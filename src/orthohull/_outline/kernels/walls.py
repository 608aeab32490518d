"""A right-angled polygon as rings of walls, with the inside on their left.

A wall is a heading (0 to 3: along +x, +y, -x, -y) and a height, measured outward. Its
neighbours' heights are its ends, so moving a wall keeps every angle right.

                     after
                  <---------+  convex
        inside              |
                     before | wall        ---> height
                  +---------+
"""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.grid import Grid
from orthohull._outline.kernels.records import record_type
from orthohull._types import Bools, Records

# The heading of a wall that has been removed.
GONE = -1


# The first wall is on the outer ring. So that a wall finds those near it quickly, each is listed
# in a lane, a cell wide, by its axis and position. Record k also holds the start of lane k's list.
WALL = record_type("height", "heading before after lane next_in_lane first_in_lane")
Walls = Records
_NO_WALL = -1


class Scales(NamedTuple):
    """The measures that decide what is detail."""

    tolerance: float
    spacing: float
    disorder: float  # from 0 for a lattice to 1 for random points
    corner_price: float  # in missing points
    clearance: float  # the least distance between two walls
    rounding: float
    cell: float


@helper
def trace_walls(solid: Bools, grid: Grid) -> Walls:
    """The boundary of a cover, not yet in lanes."""
    width = grid.n_columns
    right, above, beyond = solid[1:], solid[width:], solid[width + 1 :]
    n_corners = 0
    for place in range(len(beyond)):
        n_corners += solid[place] ^ right[place] ^ above[place] ^ beyond[place]
    walls = np.empty(n_corners, WALL)
    # Cells with a wall below them that no ring has passed yet.
    waiting = np.empty(len(above), np.bool_)
    for place in range(len(above)):
        waiting[place] = above[place] & ~solid[place]
    steps = (1, width, -1, -width)
    count = 0
    for below in range(len(waiting)):
        if not waiting[below]:
            continue
        # Walk on solid cells, with the outside on the right hand, from the start of a wall.
        first, place, heading, is_new = count, below + width, 0, True
        while heading != 0 or waiting[place - width]:
            if is_new:
                row, column = divmod(place, width)
                x = grid.left + (column + (heading == 1)) * grid.cell
                y = grid.bottom + (row + (heading == 2)) * grid.cell
                walls[count]["height"], walls[count]["heading"] = (-y, x, y, -x)[heading], heading
                walls[count]["before"], walls[count]["after"] = count - 1, count + 1
                count += 1
            if heading == 0:
                waiting[place - width] = False
            ahead, outward = place + steps[heading], (heading + 3) % 4
            is_new = True
            if not solid[ahead]:
                heading = (heading + 1) % 4
            elif solid[ahead + steps[outward]]:
                place, heading = ahead + steps[outward], outward
            else:
                place, is_new = ahead, False
        walls[first]["before"], walls[count - 1]["after"] = count - 1, first
    return walls


@inline
def _lane(heading: int, height: float, cell: float) -> int:
    """Before it is wrapped round to fit the number of walls."""
    position = height if heading == 1 or heading == 2 else -height
    return 2 * math.floor(position / cell) + (heading & 1)


@inline
def _enter_lane(walls: Walls, wall: int, cell: float) -> None:
    lane = _lane(walls[wall]["heading"], walls[wall]["height"], cell) % len(walls)
    walls[wall]["lane"], walls[wall]["next_in_lane"] = lane, walls[lane]["first_in_lane"]
    walls[lane]["first_in_lane"] = wall


@helper
def move(walls: Walls, wall: int, height: float, cell: float) -> None:
    lane, following = walls[walls[wall]["lane"]], walls[wall]["next_in_lane"]
    other = lane["first_in_lane"]
    if other == wall:
        lane["first_in_lane"] = following
    else:
        while walls[other]["next_in_lane"] != wall:
            other = walls[other]["next_in_lane"]
        walls[other]["next_in_lane"] = following
    walls[wall]["height"] = height
    _enter_lane(walls, wall, cell)


@helper
def remaining(walls: Walls, cell: float) -> Walls:
    """A copy without the walls that are gone. Each ring's walls stay together and in order."""
    numbers = np.empty(len(walls), np.int64)
    count = 0
    for wall in range(len(walls)):
        numbers[wall] = count
        count += walls[wall]["heading"] != GONE
    kept = np.empty(count, WALL)
    for wall in range(len(walls)):
        old = walls[wall]
        if old["heading"] != GONE:
            new = kept[numbers[wall]]
            new["height"], new["heading"] = old["height"], old["heading"]
            new["before"], new["after"] = numbers[old["before"]], numbers[old["after"]]
            new["first_in_lane"] = _NO_WALL
    for wall in range(count):
        _enter_lane(kept, wall, cell)
    return kept


@inline
def ends_convex(walls: Walls, wall: int) -> bool:
    return bool((walls[walls[wall]["after"]]["heading"] - walls[wall]["heading"]) & 3 == 1)


@inline
def span(walls: Walls, wall: int) -> tuple[float, float]:
    """Where a wall starts and ends, along its heading."""
    before = walls[wall]["before"]
    start, end = walls[before]["height"], walls[walls[wall]["after"]]["height"]
    start = -start if ends_convex(walls, before) else start
    return start, end if ends_convex(walls, wall) else -end


@inline
def length(walls: Walls, wall: int) -> float:
    start, end = span(walls, wall)
    return end - start


@helper
def room(walls: Walls, wall: int, way: float, wish: float, scales: Scales, merging: bool) -> float:
    """How far, up to `wish`, a wall can move outward (`way` 1) or inward (-1) and keep clear.

    If it is `merging`, the walls one step up from it are not in its way.
    """
    start, end = span(walls, wall)
    own, clearance, nearest = walls[wall], scales.clearance, math.inf
    heading, behind, ahead = own["heading"], walls[own["before"]], walls[own["after"]]
    near = _lane(heading, own["height"], scales.cell)
    far = _lane(heading, own["height"] + way * (wish + 2 * clearance), scales.cell)
    for step in range(min(abs(far - near) // 2 + 1, len(walls))):
        other = walls[(min(near, far) + 2 * step) % len(walls)]["first_in_lane"]
        while other != _NO_WALL:
            is_alike = walls[other]["heading"] == heading
            height = walls[other]["height"] if is_alike else -walls[other]["height"]
            distance = way * (height - own["height"])
            is_parallel = is_alike | (walls[other]["heading"] == heading ^ 2)
            if is_parallel & (distance > 0) & (distance < wish + clearance):
                first, last = span(walls, other)
                first, last = (first, last) if is_alike else (-last, -first)
                is_next = (other == behind["before"]) | (other == ahead["after"])
                is_mate = merging & is_alike & is_next
                if first < end + clearance and last > start - clearance and not is_mate:
                    nearest = min(nearest, distance)
            other = walls[other]["next_in_lane"]
    return min(wish, max(nearest - clearance, 0.0))


@inline
def enclosed_area(walls: Walls) -> float:
    area = 0.0
    for wall in range(len(walls)):
        if walls[wall]["heading"] % 2 == 0:
            area += walls[wall]["height"] * length(walls, wall)
    return area


@inline
def perimeter(walls: Walls) -> float:
    total = 0.0
    for wall in range(len(walls)):
        total += length(walls, wall)
    return total
