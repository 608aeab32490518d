"""Points that lie far from every surface."""

import numpy as np

from orthohull._buildings.roofs.grids import components, number_cells, scipy
from orthohull._types import Bools, Floats

# Cubes that touch form a body, so whatever is twice this far from all else is a body of its own.
_CUBE = 5.0
# A roof whose walls were not scanned is a body too, but its cubes are about as full as the rest.
_LEAST_FILL = 0.1
_FEWEST_POINTS = 4


def find_noise(xyz: Floats) -> Bools:
    """The points of bodies that are tiny, or far thinner than the scan."""
    if len(xyz) == 0:
        return np.zeros(0, bool)
    cube = number_cells(xyz, _CUBE)
    counts = np.bincount(cube)
    member = np.empty(len(counts), np.int64)
    member[cube] = np.arange(len(xyz))
    tree = scipy("spatial").KDTree(np.floor(xyz[member] / _CUBE), balanced_tree=False)
    body = components(len(counts), *tree.query_pairs(1, p=np.inf, output_type="ndarray").T)
    points, cubes = np.bincount(body, counts), np.bincount(body)
    usual = points.max() / cubes[points == points.max()].min()
    is_noise: Bools = (points < _FEWEST_POINTS) | (points < _LEAST_FILL * usual * cubes)
    return is_noise[body][cube]
