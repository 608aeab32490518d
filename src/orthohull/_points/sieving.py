"""One pass over the input that checks it and drops the points that cannot matter."""

import math
from functools import lru_cache, reduce
from typing import TypeVar

import numpy as np

from orthohull._compiled.arithmetic import GOLDEN
from orthohull._compiled.threads import run_all
from orthohull._errors import InputError
from orthohull._inputs.in_place import PointsInPlace
from orthohull._points.directions import sieve_lines
from orthohull._points.kernels.arranging import LARGEST_COORDINATE, first_unusable
from orthohull._points.kernels.cells import Grid, in_open_cells, open_cells
from orthohull._points.kernels.sieve import MOST_BINS, WORTH_SIEVING, survives
from orthohull._types import Floats, Ints

Array = TypeVar("Array", Floats, Ints)

# From this many points on, a grid made from a sample drops most of them with one look-up each.
WORTH_A_GRID = 1 << 16
_ROWS_PER_TASK = 1 << 18
_WORTH_FANS = 1 << 15
_LARGEST_SAMPLE = 1 << 18
_WORTH_THREADS = 1 << 21
# With more, the cones are so narrow that a sample leaves them empty where all points would not.
_FEW_LINES = 5
# With more, it pays to pass over the input twice.
_MANY_LINES = 16
# With more, it pays to try an eighth as many first.
_WORTH_A_TRIAL = 32


def check_usable(xy: Floats, rows: Ints | None = None, first_row: int = 0) -> None:
    """Refuse NaN, infinity and huge numbers, naming the row: `rows` numbers `xy` if given."""
    position = first_unusable(read_only(xy))
    if position < 0:
        return
    row = first_row + (position if rows is None else int(rows[position]))
    x, y = xy[position]
    if math.isfinite(x) and math.isfinite(y):
        cause = f"beyond the limit of {LARGEST_COORDINATE:g}"
    else:
        cause = "NaN" if math.isnan(x) or math.isnan(y) else "infinite"
    raise InputError(f"row {row}: a coordinate of ({x:g}, {y:g}) is {cause}")


def read_only(array: Array) -> Array:
    """Numba compiles anew for read-only arrays, so users' arrays always go in as such."""
    view = array.view()
    view.setflags(write=False)
    return view


def spread_sample(points: PointsInPlace, size: int) -> Floats:
    """One point from each of `size` equal runs of rows, staggered so as not to echo scan lines."""
    rows = (_staggered(size) * (points.size / max(size, 1))).astype(np.int64)
    return points.take(np.minimum(rows, points.size - 1, out=rows))


@lru_cache(maxsize=4)
def _staggered(size: int) -> Floats:
    steps = np.arange(size) * GOLDEN
    return np.asarray(np.arange(size) + (steps - np.floor(steps)))


def sieve(points: Floats | PointsInPlace, lines: Floats, first_row: int = 0) -> tuple[Floats, Ints]:
    """A copy of the points that the cones of `lines` do not prove interior, and their rows.

    `first_row` only numbers the rows in errors.
    """
    if not isinstance(points, PointsInPlace):
        points = PointsInPlace.of_array(points)
    grid, is_curve = None, False
    if points.size >= WORTH_A_GRID:
        grid, is_curve = _judge_sample(points, lines, first_row)
    xy, rows = (
        (points.block(0, points.size), None) if grid is None else _in_open_cells(points, grid)
    )
    check_usable(xy, rows, first_row)
    rows = np.arange(len(xy)) if rows is None else rows
    if is_curve or len(xy) < WORTH_SIEVING:
        return xy.copy(), rows
    kept = _survivors(xy, lines)
    return xy.take(kept, axis=0), rows.take(kept)


def _judge_sample(points: PointsInPlace, lines: Floats, first_row: int) -> tuple[Grid | None, bool]:
    """A grid if it is worth its pass, and whether the sieve would drop next to nothing."""
    # Sample and grid cost a small share of the pass, and leave a band of about equal width.
    boost = 1 if len(lines) <= _FEW_LINES else 3  # Narrow cones make each survivor dearer.
    size = min(int(1.5 * boost * points.size ** (2 / 3)), _LARGEST_SAMPLE)
    sample = read_only(spread_sample(points, size))
    if first_unusable(sample) >= 0:
        check_usable(points.block(0, points.size), None, first_row)
    is_narrow = len(lines) > _MANY_LINES
    grid = _grid_of(sample, sieve_lines(90) if is_narrow else lines)
    if len(in_open_cells(sample, 0, grid)[0]) > 0.8 * size:
        return None, len(lines) <= _FEW_LINES and len(_survivors(sample, lines)) == size
    if is_narrow:
        # Most of a narrow cone's area is at its far end, so the outermost points prove the most.
        outermost, rows = _in_open_cells(points, grid)
        check_usable(outermost, rows, first_row)
        grid = _grid_of(read_only(np.concatenate([sample, outermost])), lines)
    return grid, False


def _grid_of(witnesses: Floats, lines: Floats) -> Grid:
    fineness, bins_per_cell = (1.5, 8) if len(lines) <= _FEW_LINES else (0.8, 32)
    side = int(fineness * math.sqrt(min(len(witnesses), _LARGEST_SAMPLE)))
    grids = run_all(
        lambda fan: open_cells(witnesses, fan, side, bins_per_cell * side),
        _fans(lines),
        len(witnesses) >= _WORTH_FANS,
    )
    return grids[0]._replace(is_open=reduce(np.logical_or, (each.is_open for each in grids)))


def _fans(lines: Floats) -> list[Floats]:
    """The lines in runs that share their ends, each a task for a thread."""
    size = 2 if len(lines) <= _FEW_LINES else 6
    return [lines[first : first + size + 1] for first in range(0, len(lines) - 1, size)]


def _survivors(xy: Floats, lines: Floats) -> Ints:
    xy = read_only(xy)
    if len(lines) > _WORTH_A_TRIAL and len(xy) >= _WORTH_FANS:
        # What wide cones keep, narrow ones keep too. So they may have next to nothing to drop.
        n_kept = len(_survivors(xy, sieve_lines(8 * 360 / len(lines))))
        if n_kept > 0.95 * len(xy):
            return np.arange(len(xy))
    # A bin costs a narrow cone more of its length.
    most_bins = MOST_BINS * (1 if len(lines) <= _FEW_LINES else 4)
    needed = run_all(lambda fan: survives(xy, fan, most_bins), _fans(lines), len(xy) >= _WORTH_FANS)
    return np.flatnonzero(reduce(np.logical_or, needed))


def _in_open_cells(points: PointsInPlace, grid: Grid) -> tuple[Floats, Ints]:
    def some(start: int) -> tuple[Floats, Ints]:
        return in_open_cells(read_only(points.block(start, start + _ROWS_PER_TASK)), start, grid)

    parts = run_all(some, range(0, points.size, _ROWS_PER_TASK), points.size >= _WORTH_THREADS)
    kept, rows = zip(*parts, strict=True)
    return np.concatenate(kept), np.concatenate(rows)
