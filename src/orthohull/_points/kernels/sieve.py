"""Drop points that are on no staircase, before anything is sorted.

Some lines through a point cut the plane around it into cones. If every wedge contains a whole
cone, and every cone holds another point, no wedge at that point is empty.

Point q lies in p's cone between lines d and d + 1 if it is higher across line d and lower
across line d + 1; in the opposite cone, the reverse. So bin the heights across d, and keep for
each bin the least height across d + 1 in the bins above it and the greatest in the bins below.
Those *records* prove a point interior with two look-ups a line, and likewise a whole grid cell.
Any subset of the points gives valid records, and any range gives valid bins.

`lines` is (n_lines + 1, 2): unit vectors counterclockwise, the last opposite to the first.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.arithmetic import EPSILON, stagger
from orthohull._compiled.marking import helper, inline, kernel
from orthohull._compiled.memory import empty, prefetch
from orthohull._points.kernels.arranging import Arrangement, arrange, bounds
from orthohull._types import Bools, Floats, Ints

Box = tuple[float, float, float, float]  # left, bottom, right, top


class Grid(NamedTuple):
    """A square of cells, row by row. The outermost are open, and stand for all beyond them."""

    is_open: Bools
    left: float
    bottom: float
    columns_per_unit: float
    rows_per_unit: float


# Fewer points than this are quicker to sweep than to sieve.
WORTH_SIEVING = 128
_ABOVE, _BELOW = 0, 1
MOST_BINS = 16384
# Points in a block that stays in the fastest cache, and in the next.
_BLOCK, _CACHED = 512, 16384


@helper
def _bulk_range(xy: Floats, axis: int, low: float, high: float) -> tuple[float, float]:
    """Narrow a coordinate's range to where most points are, so that outliers cost no bins."""
    size = min(len(xy) // 4 + 1, 256)
    n_spared = size // 32 + 1
    ends = empty((n_spared, 2), np.float64)  # the least and the greatest few, without a sort
    for slot in range(n_spared):
        ends[slot, 0], ends[slot, 1] = math.inf, -math.inf
    for index in range(size):
        lower = upper = xy[int(stagger(index) * len(xy)), axis]
        for slot in range(n_spared):
            ends[slot, 0], lower = min(ends[slot, 0], lower), max(ends[slot, 0], lower)
            ends[slot, 1], upper = max(ends[slot, 1], upper), min(ends[slot, 1], upper)
    lower, upper = ends[-1, 0], ends[-1, 1]
    return max(low, lower - 0.6 * (upper - lower)), min(high, upper + 0.6 * (upper - lower))


@inline
def _bin(height: float, low: float, scale: float, n_bins: int) -> np.uint32:
    return np.uint32(np.int32(min(max((height - low) * scale, 0.0), n_bins - 1.0)))


@inline
def _height_range(box: Box, x: float, y: float) -> tuple[float, float]:
    """The least and greatest height of a box across the line along (x, y)."""
    left, bottom, right, top = box
    return (
        min(x * bottom, x * top) - max(y * left, y * right),
        max(x * bottom, x * top) - min(y * left, y * right),
    )


@helper
def _bulk_box(xy: Floats) -> tuple[Box, float]:
    """The box of the bulk of the points, and a margin well above any rounding."""
    left, bottom, right, top = bounds(xy)
    margin = 256 * EPSILON * max(max(-left, right), max(-bottom, top)) + 1e-300
    left, right = _bulk_range(xy, 0, left, right)
    bottom, top = _bulk_range(xy, 1, bottom, top)
    return (left, bottom, right, top), margin


@inline
def _find_bins(
    bins: NDArray[np.uint32], xy: Floats, lines: Floats, line: int, low: float, scale: float, n: int
) -> None:
    """In a loop of its own, this vectorises."""
    assert xy.shape[1] == 2
    x, y = lines[line, 0], lines[line, 1]
    for row in range(len(xy)):
        bins[row] = _bin(x * xy[row, 1] - y * xy[row, 0], low, scale, n)


@helper
def _fill_records(
    records: Floats, xy: Floats, lines: Floats, line: int, box: Box, margin: float
) -> tuple[float, float]:
    """Fill a line's (n_bins, 2) records; return the bins' start and scale."""
    assert xy.shape[1] == records.shape[1] == 2
    n_bins, bins = len(records), empty(min(len(xy), _CACHED), np.uint32)
    next_x, next_y = lines[line + 1, 0], lines[line + 1, 1]
    low, high = _height_range(box, lines[line, 0], lines[line, 1])
    scale = 1 / max((high - low) / n_bins, margin)
    for slot in range(n_bins):
        records[slot, _ABOVE], records[slot, _BELOW] = math.inf, -math.inf
    for start in range(0, len(xy), _CACHED):
        block = xy[start : start + _CACHED]
        _find_bins(bins, block, lines, line, low, scale, n_bins)
        for row in range(len(block)):
            own, height = bins[row], next_x * block[row, 1] - next_y * block[row, 0]
            records[own, _ABOVE] = min(records[own, _ABOVE], height)
            records[own, _BELOW] = max(records[own, _BELOW], height)
    # A bin's record skips the bin next to it, so a witness is clear of the cone's sides.
    least = next_least = math.inf
    most = next_most = -math.inf
    for slot in range(n_bins):
        mirror = n_bins - 1 - slot
        own_least, own_most = records[mirror, _ABOVE], records[slot, _BELOW]
        records[mirror, _ABOVE], records[slot, _BELOW] = least + margin, most - margin
        least, next_least = min(least, next_least), own_least
        most, next_most = max(most, next_most), own_most
    return low, scale


@kernel(
    plain_us=lambda xy, witnesses, lines, _: 2 * (len(xy) + 2 * len(witnesses)) * (len(lines) - 1)
)
def survives(xy: Floats, witnesses: Floats, lines: Floats, most_bins: int) -> Bools:
    """Which of the finite points `xy` the witnesses do not prove interior."""
    assert xy.shape[1] == 2
    box, margin = _bulk_box(witnesses)
    n_lines, n_bins = len(lines) - 1, min(len(witnesses) // 8 + 32, most_bins)
    records, ranges = empty((n_lines, n_bins, 2), np.float64), empty((n_lines, 2), np.float64)
    for line in range(n_lines):
        ranges[line, 0], ranges[line, 1] = _fill_records(
            records[line], witnesses, lines, line, box, margin
        )
    needed, bins = empty(len(xy), np.bool_), empty(min(len(xy), _CACHED), np.uint32)
    for start in range(0, len(xy), _CACHED):
        block, is_needed = xy[start : start + _CACHED], needed[start:]
        for line in range(n_lines):
            _find_bins(bins, block, lines, line, ranges[line, 0], ranges[line, 1], n_bins)
            next_x, next_y, own = lines[line + 1, 0], lines[line + 1, 1], records[line]
            assert own.shape[1] == block.shape[1] == 2
            for row in range(len(block)):
                height = next_x * block[row, 1] - next_y * block[row, 0]
                is_open = (height <= own[bins[row], _ABOVE]) | (height >= own[bins[row], _BELOW])
                is_needed[row] = is_open | (is_needed[row] & (line > 0))
    return needed


@helper
def arrange_survivors(xy: Floats, lines: Floats) -> Arrangement:
    """What `arrange` makes of the points that matter."""
    if len(xy) < WORTH_SIEVING:
        kept = xy
    else:
        needed = survives(xy, xy, lines, MOST_BINS)
        copy, count = empty((len(xy), 2), np.float64), 0
        for row in range(len(xy)):
            copy[count, 0], copy[count, 1] = xy[row, 0], xy[row, 1]
            count += needed[row]
        kept = copy[:count]
    return arrange(kept)


@kernel(plain_us=lambda sample, lines, side: (4 * len(sample) + 5 * side**2) * len(lines))
def open_cells(sample: Floats, lines: Floats, side: int) -> Grid:
    """Cells are open where the sample does not prove them wholly interior."""
    box, margin = _bulk_box(sample)
    left, bottom, right, top = box
    width = max((right - left) / side, margin)
    height = max((top - bottom) / side, margin)
    cells = empty(side * side, np.bool_)
    for row in range(side):
        for column in range(side):
            cells[row * side + column] = min(row, column) == 0 or max(row, column) == side - 1
    n_bins = 8 * side
    records = empty((n_bins, 2), np.float64)
    first_cell = (left - margin, bottom - margin, left + width + margin, bottom + height + margin)
    for line in range(len(lines) - 1):
        low, scale = _fill_records(records, sample, lines, line, box, margin)
        x, y = lines[line, 0], lines[line, 1]
        next_x, next_y = lines[line + 1, 0], lines[line + 1, 1]
        least, most = _height_range(first_cell, x, y)
        next_least, next_most = _height_range(first_cell, next_x, next_y)
        for row in range(side):
            for column in range(side):
                rise = x * row * height - y * column * width
                next_rise = next_x * row * height - next_y * column * width
                above = records[_bin(most + rise, low, scale, n_bins), _ABOVE]
                below = records[_bin(least + rise, low, scale, n_bins), _BELOW]
                cells[np.uint32(row * side + column)] |= (next_least + next_rise <= above) | (
                    next_most + next_rise >= below
                )
    return Grid(cells, left, bottom, 1 / width, 1 / height)


@kernel(plain_us=lambda xy, *_: 3 * len(xy))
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
