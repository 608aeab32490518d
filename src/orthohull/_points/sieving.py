"""One pass over the input that checks it and drops the points that cannot matter."""

import math
from typing import TypeVar

import numpy as np

from orthohull._compiled.threads import run_all
from orthohull._errors import InputError
from orthohull._points.kernels.arranging import LARGEST_COORDINATE, first_unusable
from orthohull._points.kernels.sieve import Box, in_open_cells, open_cells, spread_sample, survivors
from orthohull._types import Bools, Floats, Ints

Array = TypeVar("Array", Floats, Ints)

# From this many points on, a grid made from a sample drops most of them with one look-up each.
WORTH_A_GRID = 1 << 16
_ROWS_PER_TASK = 1 << 18
_WORTH_THREADS = 1 << 21
# With more, the cones are so narrow that a sample leaves them empty where all points would not.
_FEW_LINES = 5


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


def sieve(xy: Floats, lines: Floats, first_row: int = 0) -> tuple[Floats, Ints]:
    """A copy of the points that the cones of `lines` do not prove interior, and their rows.

    `first_row` only numbers the rows in errors.
    """
    rows = None
    if len(xy) >= WORTH_A_GRID:
        # Sample and grid cost a small share of the pass, and leave a rim of about equal width.
        size = min(int(1.5 * len(xy) ** (2 / 3)), 1 << 18)
        sample = read_only(spread_sample(read_only(xy), size))
        if first_unusable(sample) >= 0:
            check_usable(xy, None, first_row)
        cells, grid = open_cells(sample, lines, int(1.5 * math.sqrt(size)))
        if len(in_open_cells(sample, 0, cells, grid)[1]) <= 0.8 * size:
            xy, rows = _in_open_cells(read_only(xy), cells, grid)
        elif len(lines) <= _FEW_LINES and len(survivors(sample, lines)) == size:
            check_usable(xy, None, first_row)
            return xy.copy(), np.arange(len(xy))  # A curve: the sieve would drop next to nothing.
    check_usable(xy, rows, first_row)
    kept = survivors(read_only(xy), lines)
    return xy.take(kept, axis=0), kept.astype(np.int64) if rows is None else rows.take(kept)


def _in_open_cells(xy: Floats, cells: Bools, grid: Box) -> tuple[Floats, Ints]:
    parts = run_all(
        lambda start: in_open_cells(xy[start : start + _ROWS_PER_TASK], start, cells, grid),
        range(0, len(xy), _ROWS_PER_TASK),
        len(xy) >= _WORTH_THREADS,
    )
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
