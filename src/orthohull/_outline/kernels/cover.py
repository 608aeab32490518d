"""The cells that the object covers: one piece, which nowhere touches itself at a corner.

A cover is flat, row by row, like the cells of its grid.
"""

import numpy as np

from orthohull._compiled.forest import find_root
from orthohull._compiled.marking import helper, inline
from orthohull._outline.kernels.grid import OPENING, Grid
from orthohull._types import Bools, Indices


@helper
def cover_points(grid: Grid) -> Bools:
    """Every cell that lies in no opening, and what it takes to join those."""
    width, size = grid.n_columns, grid.n_columns * grid.n_rows
    solid = np.empty(size, np.bool_)
    ends = grid.starts[1:]
    for place in range(size):
        solid[place] = ends[place] > grid.starts[place]
    # Grow up and right, then shrink back. The empty margin keeps the rows apart.
    spare = np.empty(size, np.bool_)
    for stride in (1, width):
        for _ in range(OPENING - 1):
            _combine(solid[stride:], solid, spare, True)
    for stride in (1, width):
        for _ in range(OPENING - 1):
            _combine(solid[: size - stride], solid[stride:], spare, False)
    _join_pieces(solid, width)
    _fill_pinches(solid, width)
    return solid


@inline
def _combine(cells: Bools, others: Bools, spare: Bools, either: bool) -> None:
    """The two overlap in memory; going through `spare` lets both loops vectorise."""
    for place in range(len(cells)):
        spare[place] = cells[place] | others[place] if either else cells[place] & others[place]
    for place in range(len(cells)):
        cells[place] = spare[place]


@inline
def _label_pieces(solid: Bools, width: int, pieces: Indices) -> int:
    """Make `pieces` a forest of the solid cells, and count its trees."""
    count = run = 0
    for place in range(width, len(solid)):
        if solid[place]:
            if not solid[place - 1]:
                run = place
                count += 1
            pieces[place] = run
            if solid[place - width] and (run == place or not solid[place - width - 1]):
                root, other = find_root(pieces, run), find_root(pieces, place - width)
                pieces[max(root, other)] = min(root, other)
                count -= root != other
    return count


@helper
def _join_pieces(solid: Bools, width: int) -> None:
    """Spread from all pieces at once, and lay a corridor wherever two first meet."""
    size = len(solid)
    pieces = np.empty(size, np.int32)
    n_pieces = _label_pieces(solid, width, pieces)
    if n_pieces == 1:
        return
    came_from, queue = np.empty(size, np.int32), np.empty(size, np.int32)
    head = tail = 0
    for place in range(size):
        came_from[place] = place if solid[place] else -1
        queue[tail] = place
        tail += solid[place]
    while n_pieces > 1:
        place = queue[head]
        head += 1
        for beside in (place - 1, place + 1, place - width, place + width):
            if not (width <= beside < size - width and 0 < beside % width < width - 1):
                continue
            if came_from[beside] < 0:
                came_from[beside], pieces[beside], queue[tail] = place, pieces[place], beside
                tail += 1
                continue
            root, other = find_root(pieces, place), find_root(pieces, beside)
            if root != other:
                pieces[max(root, other)] = min(root, other)
                n_pieces -= 1
                for end in (np.int64(place), beside):
                    while not solid[end]:
                        solid[end] = True
                        end = came_from[end]


@inline
def _fill_pinches(solid: Bools, width: int) -> None:
    """Fill every 2 × 2 block that has just one diagonal solid."""
    right, above, beyond = solid[1:], solid[width:], solid[width + 1 :]
    pinched = True
    while pinched:
        pinched = False
        for place in range(len(beyond)):
            own = solid[place]
            if (own != right[place]) & (own != above[place]) & (own == beyond[place]):
                solid[place] = right[place] = above[place] = beyond[place] = pinched = True
