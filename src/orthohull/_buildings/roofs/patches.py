"""Smooth patches in a surface of points."""

import numpy as np

from orthohull._buildings.roofs.grids import components, scipy
from orthohull._types import Bools, Floats, Ints

# A point and the ring around it. From 5 to 8 do equally well.
_NEIGHBOURS = 6
# Half a metre between points allows 8 cm off their plane, which is a scanner's error and a tile's
# relief. Leaves stray in proportion to the spacing, so a thinner scan can allow more.
_ROUGHNESS = 0.08
# Anything steeper than 70° is a wall.
_LEAST_COSINE = 0.35
# Neighbours further than this, in spacings, are on something else.
_REACH = 3.0
# A shed's roof, in square metres. Bushes and cars have smaller smooth parts.
_LEAST_AREA = 5.0
# Leaves seldom make two smooth rings side by side by chance.
_FEWEST_POINTS = 2 * _NEIGHBOURS
# A shed may be half edge, where pulses split. A clipped hedge lets them through all over.
_MOST_OPEN = 0.6


def find_patches(xyz: Floats, is_open: Bools, spacing: float) -> Bools:
    """The points of wide, smooth patches that the scanner did not see through."""
    if len(xyz) <= _NEIGHBOURS:
        return np.zeros(len(xyz), bool)
    tree = scipy("spatial").KDTree(xyz, balanced_tree=False)
    distances, around = tree.query(xyz, _NEIGHBOURS + 1)
    roughness, cosine = _fit_planes(xyz, around)
    is_smooth = (roughness < _ROUGHNESS * np.sqrt(spacing / 0.5)) & (cosine > _LEAST_COSINE)
    centres, ranks = np.nonzero(is_smooth[:, None] & (distances < _REACH * spacing))
    others = around[centres, ranks]
    is_link = is_smooth[others]
    patch = components(len(xyz), centres[is_link], others[is_link])
    # A point on a ridge or an edge is not smooth itself, but lies in a smooth one's plane.
    patch[others[~is_link]] = patch[centres[~is_link]]
    counts = np.bincount(patch)
    is_wide = counts >= max(_LEAST_AREA / spacing**2, _FEWEST_POINTS)
    is_roof: Bools = is_wide & (np.bincount(patch, is_open) <= _MOST_OPEN * counts)
    return is_roof[patch]


def _fit_planes(xyz: Floats, around: Ints) -> tuple[Floats, Floats]:
    """For each row of points: their deviation from a plane, and the cosine of its tilt."""

    def dot(first: Floats, second: Floats) -> Floats:
        return np.asarray(np.einsum("ij,ij->i", first, second))

    x, y, z = (near - near.mean(axis=1, keepdims=True) for near in xyz.T[:, around])
    xx, xy, yy, xz, yz = dot(x, x), dot(x, y), dot(y, y), dot(x, z), dot(y, z)
    determinant = xx * yy - xy * xy
    determinant[determinant <= 0] = np.nan  # Points along a wire are in no one plane.
    along_x, along_y = (xz * yy - yz * xy) / determinant, (yz * xx - xz * xy) / determinant
    cosine = 1 / np.sqrt(1 + along_x**2 + along_y**2)
    residuals = z - along_x[:, None] * x - along_y[:, None] * y
    return cosine * np.sqrt(dot(residuals, residuals) / (around.shape[1] - 3)), cosine
