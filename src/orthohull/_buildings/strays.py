"""Tell strays and vegetation from the buildings that they are filed with. Lengths are metres."""

import numpy as np

from orthohull._buildings.roofs.grids import number_cells, scipy
from orthohull._compiled.threads import thread_count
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
        distances, near[some] = tree.query(xyz[some], _NEIGHBOURS + 1, workers=thread_count())
        is_flat[some], radii[some] = _are_flat(xyz.T[:, near[some]]), distances[:, -1]
    usual = float(np.median(radii))
    # A lone point and a far wall lie in one plane.
    is_flat &= radii < 3 * usual
    is_smooth = np.zeros(len(xyz), bool)
    is_smooth[near[is_flat & (is_flat[near].mean(axis=1) >= _AGREEMENT)]] = True
    return is_smooth & (radii < 3 * usual), usual


def _are_flat(patches: Floats) -> Bools:
    """Which of (3, n, k) patches lie within the roughness of a plane, as a root mean square.

    Then their scatter matrix, less that much on its diagonal, is not positive definite. Its minors
    tell that in a tenth of the time that its eigenvalues take.
    """
    x, y, z = patches - patches.mean(axis=2, keepdims=True)
    xx, yy, zz = (np.vecdot(each, each) - len(x.T) * _ROUGHNESS**2 for each in (x, y, z))
    xy, xz, yz = np.vecdot(x, y), np.vecdot(x, z), np.vecdot(y, z)
    minor = xx * yy - xy * xy
    determinant = zz * minor + 2 * xy * xz * yz - xx * yz * yz - yy * xz * xz
    return np.asarray((xx <= 0) | (minor <= 0) | (determinant <= 0))
