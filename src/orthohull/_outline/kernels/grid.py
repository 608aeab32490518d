"""The points, turned so that walls run along the axes, and filed in square cells."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import empty
from orthohull._points.kernels.sieve import Box
from orthohull._types import Floats, Indices

# An opening is a square of this many cells a side without a point. A margin as wide stays empty.
OPENING = 3
# Cells are made larger rather than exceed these, which bound memory and time.
_CELLS_PER_POINT, SPARE_CELLS = 16, 1 << 18


class Grid(NamedTuple):
    """Cell c = row * n_columns + column holds points[starts[c]:starts[c + 1]]."""

    points: Floats
    starts: Indices
    left: float
    bottom: float
    cell: float
    n_columns: int
    n_rows: int


@helper
def turn(points: Floats, cosine: float, sine: float) -> tuple[Floats, Box]:
    """The points in axes turned to (cosine, sine), and their bounds there."""
    turned = empty((len(points), 2), np.float64)
    left = bottom = math.inf
    right = top = -math.inf
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        x, y = x * cosine + y * sine, y * cosine - x * sine
        turned[index, 0], turned[index, 1] = x, y
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
    return turned, (left, bottom, right, top)


@inline
def cell_along(value: float, origin: float, cell: float, count: int) -> int:
    """The column of an x or the row of a y; the nearest one, beyond the grid."""
    return int(min(max((value - origin) * (1 / cell), 0.0), count - 1.0))


@inline
def cell_size(box: Box, n_points: int, spacing: float, tolerance: float) -> float:
    left, bottom, right, top = box
    most_cells = _CELLS_PER_POINT * n_points + SPARE_CELLS
    cell = max(spacing, tolerance / (OPENING + 1))
    cell = max(cell, math.sqrt((right - left) * (top - bottom) / most_cells))
    return max(cell, 2 * OPENING * (right - left + top - bottom) / most_cells)


@helper
def file_points(points: Floats, box: Box, cell: float) -> Grid:
    """`box` has the points' bounds."""
    left, bottom, right, top = box
    margin = (OPENING + 0.5) * cell
    left, bottom = left - margin, bottom - margin
    n_columns = cell_along(right, left, cell, 1 << 30) + 1 + OPENING
    n_rows = cell_along(top, bottom, cell, 1 << 30) + 1 + OPENING
    starts = empty(n_columns * n_rows + 1, np.int32)
    starts[:] = 0
    places = np.empty(len(points), np.uint32)
    for index in range(len(points)):
        row = cell_along(points[index, 1], bottom, cell, n_rows)
        places[index] = row * n_columns + cell_along(points[index, 0], left, cell, n_columns)
        starts[places[index]] += 1
    total = 0
    for place in range(len(starts)):
        total += starts[place]
        starts[place] = total
    filed = empty((len(points), 2), np.float64)
    for index in range(len(points)):
        starts[places[index]] -= 1
        slot = np.uint32(starts[places[index]])
        filed[slot, 0], filed[slot, 1] = points[index, 0], points[index, 1]
    return Grid(filed, starts, left, bottom, cell, n_columns, n_rows)


@inline
def gather(
    grid: Grid, heading: int, start: float, end: float, low: float, high: float, found: Floats
) -> int:
    """Put the points of a box in `found`, as (along, height), and count them.

    The box runs from `start` to `end` along a heading, and from `low` to `high` to its right.
    """
    forward = 1.0 if heading < 2 else -1.0
    outward = 1.0 if heading == 1 or heading == 2 else -1.0
    axis = heading % 2
    along = min(forward * start, forward * end), max(forward * start, forward * end)
    across = min(outward * low, outward * high), max(outward * low, outward * high)
    xs, ys = (across, along) if axis else (along, across)
    first_column = cell_along(xs[0], grid.left, grid.cell, grid.n_columns)
    last_column = cell_along(xs[1], grid.left, grid.cell, grid.n_columns)
    first_row = cell_along(ys[0], grid.bottom, grid.cell, grid.n_rows)
    count, other_axis = np.uint64(0), np.uint32(1 - axis)  # unsigned: no check for negative indices
    for row in range(first_row, cell_along(ys[1], grid.bottom, grid.cell, grid.n_rows) + 1):
        place = row * grid.n_columns
        first, stop = grid.starts[place + first_column], grid.starts[place + last_column + 1]
        for index in range(np.uint32(first), np.uint32(stop)):
            position = forward * grid.points[index, np.uint32(axis)]
            height = outward * grid.points[index, other_axis]
            found[count, 0], found[count, 1] = position, height
            is_in = (start <= position) & (position <= end) & (low <= height) & (height <= high)
            count += np.uint64(is_in)
    return int(np.int64(count))
