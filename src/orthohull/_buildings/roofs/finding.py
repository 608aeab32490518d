"""Which points of a tile are roofs: those above the ground, in or among smooth patches."""

from typing import NamedTuple

import numpy as np

from orthohull._buildings.roofs.grids import grid_over, highest, number_cells, scipy, spacing_of
from orthohull._buildings.roofs.ground import find_ground, heights_above
from orthohull._buildings.roofs.noise import find_noise
from orthohull._buildings.roofs.patches import find_patches
from orthohull._types import Bools, Floats

# Lengths are in metres. A door is this high; cars and most fences are lower.
_LOWEST_ROOF = 2.0
# One point stands for each cell, so the cost and the constants do not vary with a dense scan.
_CELL = 0.5
# Each cell votes. One in a patch gives 1, and one that let a pulse through gives this, which is
# mild because eaves and glass do so too. From -0.25 to -0.6 do equally well.
_OPEN_VOTE = -0.4
# The vote of a rough cell that stopped its pulses, at these spacings. In a dense scan a roof would
# have shown a patch; in a thin one, a small roof has too few points to.
_SPACINGS, _SOLID_VOTES = (0.5, 2.0), (-0.1, 0.3)
# In a scan without early echoes, a rough cell may as well be open.
_BLIND_VOTES = (-0.25, 0.0)
# Votes are averaged over this many spacings, but no further than half a house.
_BLUR, _WIDEST_BLUR = 2.5, 3.0
# The least average that counts as a majority. From 0.01 to 0.04 do equally well.
_MAJORITY = 0.025
# Eaves, gutters and parapets lie this near to the roof.
_EAVES = 1.0
# How far a roof's other points in a cell may lie above the one that stands for it.
_RELIEF = 0.3


class Found(NamedTuple):
    is_roof: Bools
    is_ground: Bools


def find_roofs(
    xyz: Floats, is_ground: Bools | None = None, *, is_last: Bools | None = None
) -> Found:
    """Classify all the points of a tile, which are finite and in metres.

    The ground is found unless `is_ground` marks some. `is_last` marks the last echo of each pulse.
    """
    is_roof = np.zeros(len(xyz), bool)
    is_ground = is_roof.copy() if is_ground is None else is_ground.copy()
    kept = np.flatnonzero(~find_noise(xyz))
    if len(kept) == 0:
        return Found(is_roof, is_ground)
    xyz = xyz[kept]
    is_last = is_last[kept] if is_last is not None and is_last[kept].any() else ~is_roof[kept]
    spacing = spacing_of(xyz[is_last])
    if not is_ground[kept].any():
        is_ground[kept] = find_ground(xyz, max(2.0, 2 * spacing))
    heights = heights_above(xyz, is_ground[kept], max(1.0, spacing))
    raised = np.flatnonzero((heights > _LOWEST_ROOF) & ~is_ground[kept])
    if len(raised):
        is_roof[kept[raised]] = _roofs_among(xyz[raised], is_last[raised], max(spacing, _CELL))
    return Found(is_roof, is_ground)


def _roofs_among(xyz: Floats, is_last: Bools, spacing: float) -> Bools:
    cell = number_cells(xyz[:, :2], _CELL)
    is_open = np.bincount(cell, ~is_last) > 0
    # Under a tree, the roof is the highest place where a pulse ended. At the eaves, none may have.
    tops = highest(xyz, cell, np.where(is_last, xyz[:, 2], xyz[:, 2].min() - 1))
    surface, is_end = xyz[tops], is_last[tops]
    in_patch = np.zeros(len(tops), bool)
    in_patch[is_end] = find_patches(surface[is_end], is_open[is_end], spacing)
    solid = np.interp(spacing, _SPACINGS, _SOLID_VOTES if is_open.any() else _BLIND_VOTES)
    votes = np.select([in_patch, is_open], [1.0, _OPEN_VOTE], solid)
    is_roof = in_patch | (is_end & (_average(surface, votes, spacing) > _MAJORITY))
    tree = scipy("spatial").KDTree(surface[is_roof], balanced_tree=False)
    distances, _ = tree.query(surface[~is_roof], distance_upper_bound=max(_EAVES, spacing))
    is_roof[~is_roof] = np.isfinite(distances)
    return np.asarray(is_roof[cell] & (xyz[:, 2] <= surface[cell, 2] + _RELIEF))


def _average(xyz: Floats, votes: Floats, spacing: float) -> Floats:
    """The mean vote around each point. Where nothing is raised, the vote is 0."""
    ndimage = scipy("ndimage")
    side = min(_BLUR * spacing, _WIDEST_BLUR) / 2
    grid = grid_over(xyz, side)
    sums = np.bincount(grid.cell, votes, np.prod(grid.shape)).reshape(grid.shape)
    means = ndimage.gaussian_filter(sums, 2, truncate=3) * (spacing / side) ** 2
    return np.asarray(ndimage.map_coordinates(means, grid.places, order=1, mode="nearest"))
