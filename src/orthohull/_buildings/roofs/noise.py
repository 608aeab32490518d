"""Points that lie far from every surface."""

import numpy as np

from orthohull._buildings.roofs.grids import components, number_cells, scipy
from orthohull._types import Bools, Floats, Ints

# Cubes that touch form a body, so whatever is twice this far from all else is a body of its own.
_CUBE = 5.0
# A roof whose walls were not scanned is a body too, but its cubes are about as full as the rest.
_LEAST_FILL = 0.1
_FEWEST_POINTS = 4
# In cubes. No ground lies 15 m under a surface, and no roof floats 40 m over one.
_BURIED, _FLOATING = 3, 8
# A roof hides some of the ground from the scanner, and a yard is open to the sky. Noise is neither.
_MOST_SHARED = 0.9


def find_noise(xyz: Floats) -> Bools:
    """The points of bodies that are tiny, far thinner than the scan, or far off a surface."""
    if len(xyz) == 0:
        return np.zeros(0, bool)
    cube = number_cells(xyz, _CUBE)
    counts = np.bincount(cube)
    member = np.empty(len(counts), np.int64)
    member[cube] = np.arange(len(xyz))
    places = np.floor(xyz[member] / _CUBE)
    tree = scipy("spatial").KDTree(places, balanced_tree=False)
    body = components(len(counts), *tree.query_pairs(1, p=np.inf, output_type="ndarray").T)
    points, cubes = np.bincount(body, counts), np.bincount(body)
    usual = points.max() / cubes[points == points.max()].min()
    is_noise: Bools = (points < _FEWEST_POINTS) | (points < _LEAST_FILL * usual * cubes)
    is_noise |= _are_stacked(places, body, points, _BURIED)
    is_noise |= _are_stacked(-places[::-1], body[::-1], points, _FLOATING)
    return is_noise[body][cube]


def _are_stacked(places: Floats, body: Ints, sizes: Ints, gap: int) -> Bools:
    """The bodies that lie over `gap` cubes under larger ones. Cubes are sorted by x, y and z."""
    steps = np.diff(places, axis=0)
    is_covered = ~steps[:, :2].any(axis=1)
    is_top = np.append(~is_covered | (body[1:] != body[:-1]), True)
    is_deep = is_covered & (steps[:, 2] > gap) & (sizes[body[1:]] > sizes[body[:-1]])
    return np.bincount(body, np.append(is_deep, False)) > _MOST_SHARED * np.bincount(body, is_top)
