"""A roof as a raster of heights."""

from typing import NamedTuple

import numpy as np

from orthohull._buildings.roofs.grids import Grid, filled, highest, number_cells, scipy
from orthohull._types import Bools, Floats, Ints

# Gradients are taken over a cell and a half, and a slope of 45° weighs as much as a wall.
_BLUR, _FULL_SLOPE = 1.5, 1.0
# The walls' direction is averaged over about a house's width, in metres.
_HOUSE = 4.0
# The drop that stands for the outer walls.
_STOREY = 3.0


class Surface(NamedTuple):
    side: float  # Of a cell, in metres.
    is_roof: Bools
    cells: Ints  # The row and column of each cell of the roof.
    heights: Floats  # NaN off the roof and on its rim, where walls and gutters are.
    angles: Floats  # For each of `cells`, the direction of the walls, up to a right angle.


def surface_of(xyz: Floats, grid: Grid, side: float) -> Surface | None:
    """None if the points span no area."""
    ndimage = scipy("ndimage")
    is_seen = np.isfinite(grid.lowest(xyz[:, 2]))
    is_roof = is_seen | ndimage.binary_closing(is_seen, np.ones((3, 3)))
    # Interpolation keeps a sloping face plane, which the highest point of each cell would not.
    tops = highest(xyz, number_cells(xyz[:, :2], side), xyz[:, 2])
    try:
        height_at = scipy("interpolate").LinearNDInterpolator(grid.places.T[tops], xyz[tops, 2])
    except scipy("spatial").QhullError:
        return None
    cells = np.argwhere(is_roof)
    heights = np.full(grid.shape, np.nan)
    heights[is_roof] = height_at(cells)
    is_known = np.isfinite(heights)
    if not is_known.any():
        return None
    heights = filled(heights, is_known)
    angles = _wall_angles(np.where(is_roof, heights, heights.min() - _STOREY), side)
    heights[~ndimage.binary_erosion(is_known)] = np.nan
    return Surface(side, is_roof, cells, heights, angles[is_roof])


def _wall_angles(heights: Floats, side: float) -> Floats:
    """Roofs slope, step and end square to the walls. Four times the angle makes those all one."""
    blur = scipy("ndimage").gaussian_filter
    slopes = (blur(heights, _BLUR, (1, 0)) + 1j * blur(heights, _BLUR, (0, 1))) / side
    votes = np.minimum(np.abs(slopes), _FULL_SLOPE) * np.exp(4j * np.angle(slopes))
    return np.asarray(np.angle(blur(votes, _HOUSE / side)) / 4)
