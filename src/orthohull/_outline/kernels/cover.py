"""The cells that the object covers: one piece, which nowhere touches itself at a corner.

A cover is flat, row by row, like the cells of its grid.
"""

import numpy as np

from orthohull._compiled.forest import find_root
from orthohull._compiled.marking import helper, inline
from orthohull._compiled.memory import AHEAD, empty, prefetch
from orthohull._outline.kernels.grid import OPENING, Grid
from orthohull._types import Bools, Indices

_UNREACHED, _BORDER = -1, -2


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
    pieces = empty(size, np.int32)
    n_pieces = _label_pieces(solid, width, pieces)
    if n_pieces == 1:
        return
    ways, queue = empty(size, np.uint8), empty(size, np.int32)
    head = tail = 0
    for place in range(size):
        pieces[place] = pieces[place] if solid[place] else _UNREACHED
        queue[tail] = place
        tail += solid[place]
    pieces[:width] = pieces[size - width :] = _BORDER
    for place in range(0, size, width):
        pieces[place] = pieces[place + width - 1] = _BORDER
    steps = (-1, 1, -width, width)
    while n_pieces > 1:
        place, soon = int(np.int64(queue[head])), queue[min(head + AHEAD, tail - 1)]
        head += 1
        for row in range(-1, 2):  # The front is scattered all over a large grid.
            prefetch(pieces, soon + row * width)
        piece = pieces[np.uint32(place)]
        for way in range(4):
            beside = place + steps[way]
            met = pieces[np.uint32(beside)]
            if met == _UNREACHED:
                ways[beside], pieces[beside], queue[tail] = way, piece, beside
                tail += 1
            elif met != piece and met != _BORDER:
                root, other = find_root(pieces, piece), find_root(pieces, met)
                if root != other:
                    pieces[max(root, other)] = min(root, other)
                    n_pieces -= 1
                    for end in (place, beside):
                        while not solid[end]:
                            solid[end] = True
                            end -= steps[ways[end]]


@inline
def _is_pinch(own: bool, right: bool, above: bool, beyond: bool) -> bool:
    return (own != right) & (own != above) & (own == beyond)


@inline
def _fill_pinches(solid: Bools, width: int) -> None:
    """Fill every 2 × 2 block that has just one diagonal solid."""
    pinched = True
    while pinched:
        pinched = False
        for start in range(0, len(solid) - width, width):
            own, above = solid[start : start + width], solid[start + width : start + 2 * width]
            right, beyond, has_any = own[1:], above[1:], False
            for place in range(width - 1):  # This loop vectorises, and few rows need the next.
                has_any |= _is_pinch(own[place], right[place], above[place], beyond[place])
            for place in range(width - 1 if has_any else 0):
                if _is_pinch(own[place], right[place], above[place], beyond[place]):
                    own[place] = right[place] = above[place] = beyond[place] = pinched = True
