"""Many polylines in one array, and how to thin them for a screen."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._types import Bools, Floats, Ints, Shapes


class Polylines(NamedTuple):
    xy: Floats
    is_first: Bools  # where a path begins

    def with_gaps(self) -> Floats:
        """The vertices, with a row of NaN before each path."""
        return np.insert(self.xy, np.flatnonzero(self.is_first), np.nan, axis=0)


def polylines_of(lines: Shapes) -> Polylines:
    """From an array of Shapely lines or rings."""
    xy, owners = shapely.get_coordinates(lines, return_index=True)
    return Polylines(xy, np.diff(owners, prepend=-1) != 0)


def one_polyline(xy: Floats) -> Polylines:
    return Polylines(xy, np.arange(len(xy)) == 0)


def joined(*paths: Polylines) -> Polylines:
    return Polylines(*map(np.concatenate, zip(*paths, strict=True)))


def one_per_cell(xy: Floats, cell: float, most: int) -> Ints:
    """The rows of at most `most` points: one from each cell, doubling the cells as needed."""
    rows = np.arange(len(xy))
    while True:
        rows = np.sort(rows[np.unique(_cells(xy[rows], cell), return_index=True)[1]])
        if len(rows) <= most:
            return rows
        cell *= 2


def thinned(paths: Polylines, cell: float, most: int) -> Polylines:
    """At most `most` vertices, by skipping those that stay in one cell of a fine enough grid.

    Paths that lie within one cell shrink to a single vertex, and only one of those stays there.
    """
    while True:
        cells = _cells(paths.xy, cell)
        moves = paths.is_first | (cells != np.roll(cells, 1))
        is_first, cells = paths.is_first[moves], cells[moves]
        is_dot = is_first & np.roll(is_first, -1)
        kept = ~is_dot
        kept[np.flatnonzero(is_dot)[np.unique(cells[is_dot], return_index=True)[1]]] = True
        paths = Polylines(paths.xy[moves][kept], is_first[kept])
        if len(paths.xy) <= most:
            return paths
        cell *= 2


def _cells(xy: Floats, cell: float) -> Ints:
    """Number the cells from the lowest corner, so that a large enough one holds all points."""
    column, row = ((xy - xy.min(axis=0, initial=np.inf)) / cell).astype(np.int64).T
    numbers: Ints = column << 32 | row
    return numbers
