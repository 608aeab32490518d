"""Points in cells. Cells lie at multiples of their side, so that no point moves another's cell."""

from typing import Any, NamedTuple

import numpy as np

from orthohull._errors import InputError, require
from orthohull._types import Bools, Floats, Ints

# The work takes about 40 bytes for each cell.
_MOST_CELLS = 100_000_000
# With this many points to a cell, few cells are empty by chance.
_ENOUGH_POINTS = 10


def scipy(part: str) -> Any:
    return require(f"scipy.{part}", "geo", "finding or splitting roofs")


class Grid(NamedTuple):
    """Every square in the box around some points."""

    shape: tuple[int, int]
    cell: Ints  # Of each point, in the flattened grid.
    places: Floats  # A row of x and a row of y, in cells. Whole numbers are the cells' centres.

    def lowest(self, z: Floats, chosen: Bools | slice = slice(None)) -> Floats:
        """The least height in each cell, or infinity."""
        least = np.full(self.shape, np.inf)
        np.minimum.at(least.ravel(), self.cell[chosen], z[chosen])
        return least


def grid_over(xyz: Floats, side: float) -> Grid:
    places = np.stack([xyz[:, 0], xyz[:, 1]]) / side
    places -= np.floor(places.min(axis=1, keepdims=True))
    rows, columns = places.astype(np.int64)
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    if shape[0] * shape[1] > _MOST_CELLS:
        raise InputError(
            f"points that span {shape[0] * side:,.0f} by {shape[1] * side:,.0f} m are too wide "
            "to search for roofs at once: cut them into tiles"
        )
    return Grid(shape, rows * shape[1] + columns, places - 0.5)


def filled(heights: Floats, is_known: Bools) -> Floats:
    """Each cell that is not known takes the height of the nearest that is."""
    nearest = scipy("ndimage").distance_transform_edt(
        ~is_known, return_distances=False, return_indices=True
    )
    return np.asarray(heights[tuple(nearest)])


def number_cells(coordinates: Floats, side: float) -> Ints:
    """Each point's square or cube, counting only those that hold a point, in order of place."""
    keys = np.zeros(len(coordinates), np.int64)
    for axis in coordinates.T:
        steps = np.floor(axis / side).astype(np.int64)
        keys = keys * (np.ptp(steps) + 1) + (steps - steps.min())
    return np.unique(keys, return_inverse=True)[1]


def highest(xyz: Floats, cell: Ints, ranks: Floats) -> Ints:
    """The point of highest rank in each cell, in the cells' order. Ties go to the lowest."""
    top = np.full(cell.max(initial=0) + 1, -np.inf)
    np.maximum.at(top, cell, ranks)
    rows = np.flatnonzero(ranks == top[cell])
    rows = rows[np.lexsort((*xyz[rows].T, cell[rows]))]
    return rows[np.diff(cell[rows], prepend=-1) > 0]


def components(count: int, first: Ints, second: Ints) -> Ints:
    """A label for each of `count` nodes, the same for those that links connect."""
    links = scipy("sparse").coo_array((np.ones(len(first), bool), (first, second)), (count, count))
    labels = scipy("sparse.csgraph").connected_components(links, directed=False)[1]
    return np.asarray(labels, np.int64)


def spacing_of(xyz: Floats) -> float:
    """The side of the square that holds one point, where there are points."""
    for side in 2.0, 4.0, 8.0, 16.0:
        counts = np.bincount(grid_over(xyz, side).cell)
        usual = np.median(counts[counts > 0])
        if usual >= _ENOUGH_POINTS:
            break
    return float(side / np.sqrt(usual))
