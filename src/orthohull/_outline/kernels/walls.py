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
from orthohull._types import Bools, Floats, Ints

# The heading of a wall that has been removed.
GONE = -1


class Walls(NamedTuple):
    """The first wall is on the outer ring."""

    height: Floats
    heading: Ints
    before: Ints
    after: Ints


class Scales(NamedTuple):
    """The measures that decide what is detail."""

    tolerance: float
    spacing: float
    disorder: float  # from 0 for a lattice to 1 for random points
    corner_price: float  # in missing points
    clearance: float  # the least distance between two walls
    rounding: float


@helper
def new_walls(count: int) -> Walls:
    links = np.empty((3, count), np.int64)
    return Walls(np.empty(count, np.float64), links[0], links[1], links[2])


@helper
def trace_walls(solid: Bools, grid: Grid) -> Walls:
    """The boundary of a cover."""
    width = grid.n_columns
    right, above, beyond = solid[1:], solid[width:], solid[width + 1 :]
    n_corners = 0
    for place in range(len(beyond)):
        n_corners += solid[place] ^ right[place] ^ above[place] ^ beyond[place]
    walls = new_walls(n_corners)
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
                walls.height[count], walls.heading[count] = (-y, x, y, -x)[heading], heading
                walls.before[count], walls.after[count] = count - 1, count + 1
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
        walls.before[first], walls.after[count - 1] = count - 1, first
    return walls


@helper
def remaining(walls: Walls) -> Walls:
    """A copy without the walls that are gone. Each ring's walls stay together and in order."""
    numbers = np.empty(len(walls.height), np.int32)
    count = 0
    for wall in range(len(numbers)):
        numbers[wall] = count
        count += walls.heading[wall] != GONE
    kept = new_walls(count)
    for wall in range(len(numbers)):
        if walls.heading[wall] != GONE:
            new = numbers[wall]
            kept.height[new], kept.heading[new] = walls.height[wall], walls.heading[wall]
            kept.before[new] = numbers[walls.before[wall]]
            kept.after[new] = numbers[walls.after[wall]]
    return kept


@inline
def ends_convex(walls: Walls, wall: int) -> bool:
    return bool((walls.heading[walls.after[wall]] - walls.heading[wall]) & 3 == 1)


@inline
def span(walls: Walls, wall: int) -> tuple[float, float]:
    """Where a wall starts and ends, along its heading."""
    before = walls.before[wall]
    start, end = walls.height[before], walls.height[walls.after[wall]]
    start = -start if ends_convex(walls, before) else start
    return start, end if ends_convex(walls, wall) else -end


@inline
def length(walls: Walls, wall: int) -> float:
    start, end = span(walls, wall)
    return end - start


@inline
def room(
    walls: Walls, wall: int, way: float, wish: float, clearance: float, merging: bool
) -> float:
    """How far, up to `wish`, a wall can move outward (`way` 1) or inward (-1) and keep clear.

    If it is `merging`, the walls one step up from it are not in its way.
    """
    start, end = span(walls, wall)
    heading = walls.heading[wall]
    mates = walls.before[walls.before[wall]], walls.after[walls.after[wall]]
    nearest = math.inf
    for other in range(len(walls.height)):
        is_alike = walls.heading[other] == heading
        height = walls.height[other] if is_alike else -walls.height[other]
        distance = way * (height - walls.height[wall])
        is_parallel = is_alike | (walls.heading[other] == heading ^ 2)
        if is_parallel & (distance > 0) & (distance < wish + clearance):
            first, last = span(walls, other)
            first, last = (first, last) if is_alike else (-last, -first)
            is_mate = merging and is_alike and (other == mates[0] or other == mates[1])
            if first < end + clearance and last > start - clearance and not is_mate:
                nearest = min(nearest, distance)
    return min(wish, max(nearest - clearance, 0.0))


@inline
def area_and_perimeter(walls: Walls) -> tuple[float, float]:
    area = perimeter = 0.0
    for wall in range(len(walls.height)):
        perimeter += length(walls, wall)
        if walls.heading[wall] % 2 == 0:
            area += walls.height[wall] * length(walls, wall)
    return area, perimeter
