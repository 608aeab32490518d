"""One pass over the input that checks it and drops the points that cannot matter."""

import math
from typing import TypeVar

import numpy as np

from orthohull._core.threads import run_all
from orthohull._errors import InputError
from orthohull._kernels import sieve
from orthohull._kernels.arranging import LARGEST_COORDINATE, first_unusable
from orthohull._types import Floats, Ints

Array = TypeVar("Array", Floats, Ints)

# From this many points on, a grid made from a sample drops most of them with one look-up each.
WORTH_A_GRID = 1 << 16
_ROWS_PER_TASK = 1 << 18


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


def sift(xy: Floats, lines: Floats, first_row: int = 0) -> tuple[Floats, Ints]:
    """A copy of the points that the cones of `lines` do not prove interior, and their rows.

    `first_row` only numbers the rows in errors.
    """
    rows = None
    if len(xy) >= WORTH_A_GRID:
        xy, rows = _sift_coarsely(read_only(xy), lines, first_row)
    check_usable(xy, rows, first_row)
    kept = sieve.exposed(read_only(xy), lines)
    return xy.take(kept, axis=0), kept.astype(np.int64) if rows is None else rows.take(kept)


def _sift_coarsely(xy: Floats, lines: Floats, first_row: int) -> tuple[Floats, Ints | None]:
    # Sample and grid cost a small share of the pass, and leave a rim of about equal width.
    size = min(int(len(xy) ** (2 / 3)), 1 << 18)
    sample = sieve.spread_sample(xy, size)
    if first_unusable(read_only(sample)) >= 0:
        check_usable(xy, None, first_row)
    cells, grid = sieve.open_cells(read_only(sample), lines, int(1.2 * math.sqrt(size)))
    if len(sieve.in_open_cells(read_only(sample), 0, cells, grid)[1]) > 0.8 * size:
        return xy, None
    parts = run_all(
        lambda start: sieve.in_open_cells(xy[start : start + _ROWS_PER_TASK], start, cells, grid),
        range(0, len(xy), _ROWS_PER_TASK),
    )
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
