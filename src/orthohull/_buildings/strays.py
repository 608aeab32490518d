"""Tell strays and vegetation from the buildings that they are filed with. Lengths are metres."""

import numpy as np

from orthohull._buildings.roofs.grids import number_cells, scipy
from orthohull._types import Bools, Floats

# One point stands for each cube of this side, so that a dense scan is judged like a usual one.
_CUBE = 0.4
_NEIGHBOURS = 8
# Roofs, tiles and gutters included, stay this near a plane. Leaves do not.
_ROUGHNESS = 0.08
# By chance a few leaves do too, but not this share of all around them.
_AGREEMENT = 0.75
# Ridges, eaves, walls and chimneys are rough, but lie this near to something smooth in the plan,
# and no higher above it than this.
_REACH, _CHIMNEY = 1.0, 5.0
# Nothing can be told if a point's neighbours spread over a shed's roof, or if little is smooth.
_WIDEST_RING, _LEAST_SMOOTH = 1.0, 1 / 3
_POINTS_AT_ONCE = 1 << 16


def are_on_surfaces(xyz: Floats) -> Bools:
    """Which of the points that are filed as buildings lie on or beside something smooth."""
    if len(xyz) == 0:
        return np.ones(0, bool)
    cubes = number_cells(xyz, _CUBE)
    middles = np.column_stack([np.bincount(cubes, axis) / np.bincount(cubes) for axis in xyz.T])
    if len(middles) <= _NEIGHBOURS:
        return np.ones(len(xyz), bool)

    is_smooth, radius = _smooth_points(middles)
    if radius > _WIDEST_RING or is_smooth.mean() < _LEAST_SMOOTH:
        return np.ones(len(xyz), bool)
    smooth, rough = middles[is_smooth], middles[~is_smooth]
    in_plan = scipy("spatial").KDTree(smooth[:, :2], balanced_tree=False)
    _, near = in_plan.query(rough[:, :2], _NEIGHBOURS, distance_upper_bound=max(_REACH, 2 * radius))
    tops = np.append(smooth[:, 2], -np.inf)[near].max(axis=1)
    is_kept = is_smooth.copy()
    is_kept[~is_smooth] = rough[:, 2] <= tops + _CHIMNEY
    return np.asarray(is_kept[cubes])


def _smooth_points(xyz: Floats) -> tuple[Bools, float]:
    """Also gives the usual distance to the last of a point's neighbours."""
    tree = scipy("spatial").KDTree(xyz, balanced_tree=False)
    near = np.empty((len(xyz), _NEIGHBOURS + 1), np.int32)
    is_flat, radii = np.empty(len(xyz), bool), np.empty(len(xyz))
    for start in range(0, len(xyz), _POINTS_AT_ONCE):
        some = slice(start, start + _POINTS_AT_ONCE)
        distances, near[some] = tree.query(xyz[some], _NEIGHBOURS + 1)
        is_flat[some], radii[some] = _roughness(xyz[near[some]]) < _ROUGHNESS, distances[:, -1]
    usual = float(np.median(radii))
    # A lone point and a far wall lie in one plane.
    is_flat &= radii < 3 * usual
    is_smooth = np.zeros(len(xyz), bool)
    is_smooth[near[is_flat & (is_flat[near].mean(axis=1) >= _AGREEMENT)]] = True
    return is_smooth & (radii < 3 * usual), usual


def _roughness(patches: Floats) -> Floats:
    """The RMS distance of each of (n, k, 3) patches from its best plane."""
    offsets = patches - patches.mean(axis=1, keepdims=True)
    least = np.linalg.eigvalsh(offsets.transpose(0, 2, 1) @ offsets)[:, 0]
    return np.asarray(np.sqrt(np.maximum(least, 0) / patches.shape[1]))
