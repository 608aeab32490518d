"""The sieve for very many points: close whole cells of a grid, and look each point up once."""

import math
from typing import NamedTuple

import numpy as np

from orthohull._compiled.marking import inline, kernel, on_arrays
from orthohull._compiled.memory import empty, prefetch
from orthohull._points.kernels.sieve import (
    ABOVE,
    BELOW,
    bin_of,
    bulk_box,
    fill_records,
    height_range,
)
from orthohull._types import Bools, Floats, Ints

# Points in a block that stays in the fastest cache.
_BLOCK = 512


class Grid(NamedTuple):
    """A square of cells, row by row. The outermost are open, and stand for all beyond them."""

    is_open: Bools
    left: float
    bottom: float
    columns_per_unit: float
    rows_per_unit: float


@inline
def _widen(records: Floats, start: float, step: float, span: int) -> None:
    """Take start + step * b from each record b, and make it stand for `span` bins from there on."""
    assert records.shape[1] == 2
    for slot in range(len(records)):
        records[slot, ABOVE] -= start + step * slot + min(step, 0.0)
        records[slot, BELOW] -= start + step * slot + max(step, 0.0)
    # The outermost bins have no end.
    records[0, ABOVE], records[-1, BELOW] = math.inf, -math.inf
    spanned = 1
    while spanned < span:
        ahead = records[min(spanned, span - spanned) :]
        for slot in range(len(ahead)):
            records[slot, ABOVE] = max(records[slot, ABOVE], ahead[slot, ABOVE])
            records[slot, BELOW] = min(records[slot, BELOW], ahead[slot, BELOW])
        spanned *= 2


@kernel(plain_us=lambda witnesses, lines, side, _: 2.5 * side**2 * len(lines))
def open_cells(witnesses: Floats, lines: Floats, side: int, n_bins: int) -> Grid:
    """Cells are open where the witnesses do not prove them wholly interior."""
    box, margin = bulk_box(witnesses)
    left, bottom, right, top = box
    width = max((right - left) / side, margin)
    height = max((top - bottom) / side, margin)
    cells = empty(side * side, np.bool_)
    for row in range(side):
        for column in range(side):
            cells[row * side + column] = min(row, column) == 0 or max(row, column) == side - 1
    records = empty((n_bins, 2), np.float64)
    first_cell = (left - margin, bottom - margin, left + width + margin, bottom + height + margin)
    for line in range(len(lines) - 1):
        low, scale = fill_records(records, witnesses, lines, line, box, margin)
        x, y = lines[line, 0], lines[line, 1]
        # The heights across two close lines rise and fall together, so their worst cases in a cell
        # never meet. Take from the second what the first explains, and judge the cell by the rest.
        cosine = x * lines[line + 1, 0] + y * lines[line + 1, 1]
        rest_x, rest_y = lines[line + 1, 0] - cosine * x, lines[line + 1, 1] - cosine * y
        least, most = height_range(first_cell, x, y)
        least_rest, most_rest = height_range(first_cell, rest_x, rest_y)
        _widen(records, cosine * low, cosine / scale, int((most - least) * scale) + 2)
        step, rest_step = float(y * width), float(rest_y * width)  # from one column to the next
        for row in range(side):
            start, rest = float(least + x * row * height), rest_x * row * height
            lower, upper = float(least_rest + rest), float(most_rest + rest)
            for column in range(side):
                own, fall = bin_of(start - step * column, low, scale, n_bins), rest_step * column
                above, below = records[own, ABOVE], records[own, BELOW]
                is_open = (lower - fall <= above) | (upper - fall >= below)
                cells[np.uint32(row * side + column)] |= is_open
    return Grid(cells, left, bottom, 1 / width, 1 / height)


def _in_open_cells_on_arrays(xy: Floats, first_row: int, grid: Grid) -> tuple[Floats, Ints]:
    cells, left, bottom, x_scale, y_scale = grid
    side = math.isqrt(len(cells))
    column = np.fmin(np.fmax((xy[:, 0] - left) * x_scale, 0), side - 1).astype(np.int32)
    row = np.fmin(np.fmax((xy[:, 1] - bottom) * y_scale, 0), side - 1).astype(np.int32)
    found = np.flatnonzero(cells.take(row * side + column))
    return xy.take(found, axis=0), first_row + found.astype(np.int64)


@kernel(plain_us=lambda xy, *_: 20 + 0.02 * len(xy))
@on_arrays(_in_open_cells_on_arrays)
def in_open_cells(xy: Floats, first_row: int, grid: Grid) -> tuple[Floats, Ints]:
    """The points in open cells, and their rows. NaN and infinity are among them."""
    assert xy.shape[1] == 2
    cells, left, bottom, x_scale, y_scale = grid
    side = np.int32(math.sqrt(len(cells)))
    last = side - 1.0
    found = empty(len(xy) + 1, np.uint32)
    places = empty(_BLOCK, np.uint32)
    count = np.uint64(0)
    for start in range(0, len(xy), _BLOCK):
        block = xy[start : start + _BLOCK]
        # Two loops without branches: the first vectorises, the second never mispredicts.
        for index in range(len(block)):
            column = (block[index, 0] - left) * x_scale
            row = (block[index, 1] - bottom) * y_scale
            column = column if column > 0.0 else 0.0  # unlike max(), this sends NaN to 0
            row = row if row > 0.0 else 0.0
            places[index] = np.int32(min(row, last)) * side + np.int32(min(column, last))
        for index in range(len(block)):
            prefetch(block, index + 2 * _BLOCK)
            found[count] = start + index
            count += np.uint64(cells[places[index]])
    kept = empty((int(count), 2), np.float64)
    rows = empty(len(kept), np.int64)
    for index in range(len(kept)):
        kept[index, 0], kept[index, 1] = xy[found[index], 0], xy[found[index], 1]
        rows[index] = first_row + found[index]
    return kept, rows
