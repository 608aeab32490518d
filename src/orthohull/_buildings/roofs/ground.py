"""The ground, and the height of points above it.

The filter is the progressive opening of Zhang and others (2003), in the form of Pingel, Clarke and
McBride (2013). An opening shaves off whatever is narrower than its window. As the window grows, a
hill is lowered a little at each step, but a building drops all at once.
"""

import numpy as np

from orthohull._buildings.roofs.grids import components, filled, grid_over, scipy
from orthohull._types import Bools, Floats

# Kerbs and grass rise this far, in metres, above the lowest point of a cell.
_BUMP = 0.3
# A step may lower the ground by this share of the window's reach: Pingel's default.
_SLOPE = 0.15
# But no more than the height of a low hall, or wide buildings would pass for ground.
_HALL = 4.0
# A building that is wider than this in every direction is taken for ground.
_WIDEST = 150.0
# A cell this far under nearly all those around it holds a false echo.
_PIT = 1.0
# The lie of the land is the ground, blurred by about the size of a house.
_LANDFORM = 15.0
# The width of a road, in metres. A roof seldom lies level with the ground for so long.
_ROAD = 8.0
# The steepest grade of a main road.
_GRADE = 0.05


def heights_above(xyz: Floats, is_ground: Bools, side: float) -> Floats:
    """Above the nearest ground, smoothed where none was seen. `side` is that of a cell."""
    grid = grid_over(xyz, side)
    lowest = grid.lowest(xyz[:, 2], is_ground)
    is_seen = np.isfinite(lowest)
    terrain = filled(lowest, is_seen)
    terrain = np.where(is_seen, terrain, scipy("ndimage").uniform_filter(terrain, 5))
    return np.asarray(xyz[:, 2] - terrain.ravel()[grid.cell])


def find_ground(xyz: Floats, side: float) -> Bools:
    """`side` is that of a cell, which should hold a few pulses."""
    ndimage = scipy("ndimage")
    grid = grid_over(xyz, side)
    lowest = grid.lowest(xyz[:, 2])
    third_lowest = ndimage.rank_filter(lowest, 2, size=5, mode="constant", cval=np.inf)
    is_pit = np.isfinite(third_lowest) & (lowest < third_lowest - _PIT)
    lowest[is_pit] = np.inf
    # A slope hides the uphill side of a house, so look again with the lie of the land taken out.
    rough = filled(lowest, _bare_cells(lowest, side))
    trend = ndimage.gaussian_filter(rough, _LANDFORM / side, mode="nearest")
    is_bare = _bare_cells(lowest - trend, side)
    is_bare |= _reached_by_road(lowest, is_bare, side)
    terrain = filled(lowest - trend, is_bare) + trend
    # On a slope, a cell's ground rises to the lowest point of the next cell.
    ceiling = np.where(is_bare, ndimage.maximum_filter(terrain, 3), terrain) + _BUMP
    floor = terrain - _PIT
    z = xyz[:, 2]
    return np.asarray((floor.ravel()[grid.cell] <= z) & (z <= ceiling.ravel()[grid.cell]))


def _bare_cells(lowest: Floats, side: float) -> Bools:
    is_bare: Bools = np.isfinite(lowest)
    surface = filled(lowest, is_bare)
    for reach in range(1, min(int(_WIDEST / 2 / side) + 1, max(lowest.shape))):
        opened = scipy("ndimage").grey_opening(surface, 2 * reach + 1, mode="nearest")
        is_bare &= surface - opened <= min(_BUMP + _SLOPE * reach * side, _HALL)
        surface = opened
    return is_bare


def _reached_by_road(lowest: Floats, is_bare: Bools, side: float) -> Bools:
    """Embankments and ramps are as narrow as buildings, but run level into the ground."""
    cells = np.arange(lowest.size).reshape(lowest.shape)
    first = np.concatenate([cells[:-1].ravel(), cells[:, :-1].ravel()])
    second = np.concatenate([cells[1:].ravel(), cells[:, 1:].ravel()])
    heights, bare = np.where(np.isfinite(lowest), lowest, np.nan).ravel(), is_bare.ravel()
    is_level = np.abs(heights[first] - heights[second]) <= _GRADE * side
    first, second = first[is_level], second[is_level]
    is_raised = ~bare[first] & ~bare[second]
    part = components(lowest.size, first[is_raised], second[is_raised])
    entrances = np.where(bare[first], second, first)[bare[first] != bare[second]]
    widths = side * np.bincount(part[np.unique(entrances)], minlength=lowest.size)
    return np.asarray(widths[part] >= _ROAD).reshape(lowest.shape)
