"""Drop points that are on no staircase, before anything is sorted.

Some lines through a point part the plane around it into cones. If every wedge contains a whole
cone, and every cone holds another point, no wedge at that point is empty.

Point q lies in p's cone between lines d and d + 1 if it is higher across line d and lower
across line d + 1; in the opposite cone, the reverse. So bin the heights across d, and keep for
each bin the least height across d + 1 in the bins above it and the greatest in the bins below.
Those *records* prove a point interior with two look-ups a line.
Any subset of the points gives valid records, and any range gives valid bins.

`lines` is (n_lines + 1, 2): unit vectors counterclockwise, the last opposite to the first.
"""

import math

import numpy as np
from numpy.typing import NDArray

from orthohull._compiled.arithmetic import EPSILON, stagger
from orthohull._compiled.marking import helper, inline, kernel, on_arrays
from orthohull._compiled.memory import empty
from orthohull._points.kernels.arranging import Arrangement, arrange, bounds
from orthohull._types import Bools, Floats

Box = tuple[float, float, float, float]  # left, bottom, right, top
Line = tuple[float, float]  # a unit vector
Bins = NDArray[np.uint32]

# Fewer points than this are quicker to sweep than to sieve.
WORTH_SIEVING = 128
ABOVE, BELOW = 0, 1
MOST_BINS = 16384
# Points in a block that stays in the cache.
_CACHED = 16384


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
def bin_of(height: float, low: float, scale: float, n_bins: int) -> np.uint32:
    return np.uint32(np.int32(min(max((height - low) * scale, 0.0), n_bins - 1.0)))


@inline
def height_range(box: Box, x: float, y: float) -> tuple[float, float]:
    """The least and greatest height of a box across the line along (x, y)."""
    left, bottom, right, top = box
    return (
        min(x * bottom, x * top) - max(y * left, y * right),
        max(x * bottom, x * top) - min(y * left, y * right),
    )


@helper
def bulk_box(xy: Floats) -> tuple[Box, float]:
    """The box of the bulk of the points, and a margin well above any rounding."""
    left, bottom, right, top = bounds(xy)
    margin = 256 * EPSILON * max(max(-left, right), max(-bottom, top)) + 1e-300
    left, right = _bulk_range(xy, 0, left, right)
    bottom, top = _bulk_range(xy, 1, bottom, top)
    return (left, bottom, right, top), margin


def _find_bins_on_arrays(
    bins: Bins, xy: Floats, line: Line, low: float, scale: float, n: int
) -> None:
    bins[: len(xy)] = np.clip((_heights(xy, line) - low) * scale, 0.0, n - 1.0)


def _heights(xy: Floats, line: Line) -> Floats:
    return line[0] * xy[:, 1] - line[1] * xy[:, 0]


@inline
@on_arrays(_find_bins_on_arrays)
def _find_bins(bins: Bins, xy: Floats, line: Line, low: float, scale: float, n: int) -> None:
    """In a loop of its own, this vectorises."""
    assert xy.shape[1] == 2
    x, y = line
    for row in range(len(xy)):
        bins[row] = bin_of(x * xy[row, 1] - y * xy[row, 0], low, scale, n)


def _note_heights_on_arrays(records: Floats, bins: Bins, xy: Floats, line: Line) -> None:
    np.minimum.at(records[:, ABOVE], bins[: len(xy)], _heights(xy, line))
    np.maximum.at(records[:, BELOW], bins[: len(xy)], _heights(xy, line))


@inline
@on_arrays(_note_heights_on_arrays)
def _note_heights(records: Floats, bins: Bins, xy: Floats, line: Line) -> None:
    assert xy.shape[1] == records.shape[1] == 2
    x, y = line
    for row in range(len(xy)):
        own, height = bins[row], x * xy[row, 1] - y * xy[row, 0]
        records[own, ABOVE] = min(records[own, ABOVE], height)
        records[own, BELOW] = max(records[own, BELOW], height)


def _mark_open_on_arrays(
    is_needed: Bools, records: Floats, bins: Bins, xy: Floats, line: Line
) -> None:
    heights, own = _heights(xy, line), records[bins[: len(xy)]]
    is_needed[: len(xy)] |= (heights <= own[:, ABOVE]) | (heights >= own[:, BELOW])


@inline
@on_arrays(_mark_open_on_arrays)
def _mark_open(is_needed: Bools, records: Floats, bins: Bins, xy: Floats, line: Line) -> None:
    assert xy.shape[1] == records.shape[1] == 2
    x, y = line
    for row in range(len(xy)):
        own, height = bins[row], x * xy[row, 1] - y * xy[row, 0]
        is_needed[row] |= (height <= records[own, ABOVE]) | (height >= records[own, BELOW])


@helper
def fill_records(
    records: Floats, xy: Floats, lines: Floats, line: int, box: Box, margin: float
) -> tuple[float, float]:
    """Fill a line's (n_bins, 2) records; return the bins' start and scale."""
    assert xy.shape[1] == records.shape[1] == 2
    n_bins, bins = len(records), empty(min(len(xy), _CACHED), np.uint32)
    low, high = height_range(box, lines[line, 0], lines[line, 1])
    scale = 1 / max((high - low) / n_bins, margin)
    for slot in range(n_bins):
        records[slot, ABOVE], records[slot, BELOW] = math.inf, -math.inf
    for start in range(0, len(xy), _CACHED):
        block = xy[start : start + _CACHED]
        _find_bins(bins, block, (lines[line, 0], lines[line, 1]), low, scale, n_bins)
        _note_heights(records, bins, block, (lines[line + 1, 0], lines[line + 1, 1]))
    # A bin's record skips the bin next to it, so a witness is clear of the cone's sides.
    least = next_least = math.inf
    most = next_most = -math.inf
    for slot in range(n_bins):
        mirror = n_bins - 1 - slot
        own_least, own_most = records[mirror, ABOVE], records[slot, BELOW]
        records[mirror, ABOVE], records[slot, BELOW] = least + margin, most - margin
        least, next_least = min(least, next_least), own_least
        most, next_most = max(most, next_most), own_most
    return float(low), float(scale)


@kernel(plain_us=lambda xy, lines, _: (0.2 + 0.3 * len(lines)) * len(xy))
def survives(xy: Floats, lines: Floats, most_bins: int) -> Bools:
    """Which of some finite points the others do not prove interior."""
    assert xy.shape[1] == 2
    box, margin = bulk_box(xy)
    n_lines, n_bins = len(lines) - 1, min(len(xy) // 8 + 32, most_bins)
    records, ranges = empty((n_lines, n_bins, 2), np.float64), empty((n_lines, 2), np.float64)
    for line in range(n_lines):
        ranges[line, 0], ranges[line, 1] = fill_records(records[line], xy, lines, line, box, margin)
    needed, bins = np.zeros(len(xy), np.bool_), empty(min(len(xy), _CACHED), np.uint32)
    for start in range(0, len(xy), _CACHED):
        block, is_needed = xy[start : start + _CACHED], needed[start:]
        for line in range(n_lines):
            own, following = (
                (lines[line, 0], lines[line, 1]),
                (lines[line + 1, 0], lines[line + 1, 1]),
            )
            _find_bins(bins, block, own, ranges[line, 0], ranges[line, 1], n_bins)
            _mark_open(is_needed, records[line], bins, block, following)
    return needed


@helper
def arrange_survivors(xy: Floats, lines: Floats) -> Arrangement:
    """What `arrange` makes of the points that matter."""
    if len(xy) < WORTH_SIEVING:
        kept = xy
    else:
        needed = survives(xy, lines, MOST_BINS)
        copy, count = empty((len(xy), 2), np.float64), 0
        for row in range(len(xy)):
            copy[count, 0], copy[count, 1] = xy[row, 0], xy[row, 1]
            count += needed[row]
        kept = copy[:count]
    return arrange(kept)
