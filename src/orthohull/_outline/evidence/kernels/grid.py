"""Points filed in square cells, row by row, so that some cells of a row are one range of points."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import helper, inline
from orthohull._types import Bools, Floats, Indices

# The spacing at a point is judged from so many around it, which is good to an eighth.
_NEIGHBOURS = 20
# In cells. A point with fewer neighbours than that within this reach is a stray.
_FURTHEST = 16
# In cells. It parts the points of a lattice, which would lie three on a line and four on a circle.
JITTER = 1e-6
# Each point of a dense curve would be dug out, at the cost of all in its cell. So a cell with more
# points than the first keeps the outermost in so many directions.
_CROWD, _WAYS = 32, 8


class Grid(NamedTuple):
    points: Floats  # cell by cell
    sources: Indices  # where each came from
    starts: Indices  # of each cell, and the end of the last
    left: float
    bottom: float
    cell: float
    n_columns: int
    n_rows: int


@inline
def column_at(grid: Grid, x: float) -> int:
    return int(min(max((x - grid.left) / grid.cell, 0.0), grid.n_columns - 1.0))


@inline
def row_at(grid: Grid, y: float) -> int:
    return int(min(max((y - grid.bottom) / grid.cell, 0.0), grid.n_rows - 1.0))


@inline
def in_row(grid: Grid, row: int, left: float, right: float) -> tuple[int, int]:
    """The range of the points in the cells of a row from one x to another."""
    first = grid.starts[row * grid.n_columns + column_at(grid, left)]
    return int(first), int(grid.starts[row * grid.n_columns + column_at(grid, right) + 1])


@helper
def file_points(points: Floats, box: tuple[float, float, float, float], cell: float) -> Grid:
    """Points beyond the box go into its outer cells."""
    left, bottom, right, top = box
    n_columns, n_rows = int((right - left) / cell) + 1, int((top - bottom) / cell) + 1
    filed, sources = np.empty((len(points), 2), np.float64), np.empty(len(points), np.int32)
    starts, places = np.zeros(n_columns * n_rows + 2, np.int32), np.empty(len(points), np.int32)
    grid = Grid(filed, sources, starts, left, bottom, cell, n_columns, n_rows)
    for index in range(len(points)):
        place = row_at(grid, points[index, 1]) * n_columns + column_at(grid, points[index, 0])
        places[index] = place
        starts[np.uint32(place + 2)] += 1
    filled = 0
    for place in range(len(starts)):
        filled += starts[place]
        starts[place] = filled
    for index in range(len(points)):
        slot = np.uint32(starts[np.uint32(places[index] + 1)])
        starts[np.uint32(places[index] + 1)] += 1
        filed[slot, 0], filed[slot, 1], sources[slot] = points[index, 0], points[index, 1], index
    return grid


@helper
def thinned(grid: Grid) -> Bools:
    """Which of the points that were filed to keep: of a crowded cell, only the outermost."""
    is_kept = np.ones(len(grid.points), np.bool_)
    for place in range(grid.n_columns * grid.n_rows):
        first, stop = grid.starts[place], grid.starts[place + 1]
        if stop - first <= _CROWD:
            continue
        for point in range(first, stop):
            is_kept[grid.sources[point]] = False
        for way in range(_WAYS):
            dx, dy = (
                math.cos((way + 0.5) * math.tau / _WAYS),
                math.sin((way + 0.5) * math.tau / _WAYS),
            )
            outermost, most = first, -math.inf
            for point in range(first, stop):
                if grid.points[point, 0] * dx + grid.points[point, 1] * dy > most:
                    outermost, most = point, grid.points[point, 0] * dx + grid.points[point, 1] * dy
            is_kept[grid.sources[outermost]] = True
    return is_kept


@inline
def spacing_at_edge(grid: Grid, point: int) -> float:
    """The spacing around a point that has the others on one side."""
    column, row = column_at(grid, grid.points[point, 0]), row_at(grid, grid.points[point, 1])
    reach = 2
    while True:
        reach, count = reach + max(reach // 3, 1), 0
        left, stop = max(column - reach, 0), min(column + reach + 1, grid.n_columns)
        for other in range(max(row - reach, 0), min(row + reach + 1, grid.n_rows)):
            count += grid.starts[other * grid.n_columns + stop]
            count -= grid.starts[other * grid.n_columns + left]
        if count >= _NEIGHBOURS or reach >= _FURTHEST:
            return (2 * reach + 1) * grid.cell / math.sqrt(2 * count)
