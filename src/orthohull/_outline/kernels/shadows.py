"""Find the holes and slots in which the scanner saw no ground."""

import numpy as np

from orthohull._compiled.marking import inline, kernel
from orthohull._outline.kernels.cover import cover_points
from orthohull._outline.kernels.grid import cell_along, cell_size, file_points
from orthohull._points.kernels.arranging import bounds
from orthohull._types import Bools, Floats, Ints

# In cells. Narrow gaps are judged first and alone, so that a slot off a real courtyard is found.
# A gap wider than the last but one is a shadow only if it is closed all round.
_WIDTHS = (6, 12, 24, 48, 1 << 30)
_OPEN = 1 << 31
# A slot is at least half as deep as its mouth is wide. An inside corner is a quarter as deep.
_LEAST_DEPTH = 0.5


@inline
def _narrow_down(solid: Bools, widths: Ints, start: int, stop: int, stride: int) -> None:
    """Along one row or column, give the cells between two solid ones at most that gap's width."""
    last = -1
    for place in range(start, stop, stride):
        if solid[place]:
            for between in range(last + stride if last >= 0 else place, place, stride):
                widths[between] = min(widths[between], (place - last) // stride - 1)
            last = place


@kernel(plain_us=lambda points, ground, _: 22 * len(points) + 2 * len(ground) + 1500)
def fill_shadows(points: Floats, ground: Floats, spacing: float) -> Floats:
    """Points to add: one in each cell of a shadow."""
    box = bounds(points)
    grid = file_points(points, box, cell_size(box, len(points), spacing, 0.0))
    solid, n_columns, cell = cover_points(grid), grid.n_columns, grid.cell
    size = len(solid)
    widths, judged = np.empty(size, np.int64), np.empty(size, np.int64)
    has_ground, queue = np.empty(size, np.bool_), np.empty(size, np.int64)
    widths[:], judged[:], has_ground[:] = _OPEN, 0, False
    for row in range(grid.n_rows):
        _narrow_down(solid, widths, row * n_columns, (row + 1) * n_columns, 1)
    for column in range(n_columns):
        _narrow_down(solid, widths, column, size, n_columns)
    for index in range(len(ground)):
        row = cell_along(ground[index, 1], grid.bottom, cell, grid.n_rows)
        column = cell_along(ground[index, 0], grid.left, cell, n_columns)
        has_ground[row * n_columns + column] = True

    n_filled = 0  # The filled cells stay at the head of the queue.
    for most in _WIDTHS:
        for seed in range(size):
            if widths[seed] > most or solid[seed] or judged[seed] == most:
                continue
            head, tail, queue[n_filled], judged[seed] = n_filled, n_filled + 1, seed, most
            mouth_x = mouth_y = n_seen = 0
            while head < tail:
                place, mouth = queue[head], mouth_x + mouth_y
                head += 1
                for step in (1, -1, n_columns, -n_columns):
                    beside = place + step
                    if solid[beside] or judged[beside] == most:
                        continue
                    if widths[beside] > most:
                        mouth_x, mouth_y = mouth_x + (abs(step) > 1), mouth_y + (abs(step) == 1)
                    else:
                        queue[tail], judged[beside], tail = beside, most, tail + 1
                n_seen += has_ground[place] and mouth == mouth_x + mouth_y
            mouth_square = mouth_x * mouth_x + mouth_y * mouth_y
            is_slot = most < _WIDTHS[-1] and tail - n_filled >= _LEAST_DEPTH * mouth_square
            if n_seen == 0 and (is_slot or mouth_square == 0):
                for index in range(n_filled, tail):
                    solid[queue[index]] = True
                n_filled = tail

    added = np.empty((n_filled, 2), np.float64)
    for index in range(n_filled):
        added[index, 0] = grid.left + (queue[index] % n_columns + 0.5) * cell
        added[index, 1] = grid.bottom + (queue[index] // n_columns + 0.5) * cell
    return added
