"""Scans of roofs with known heights on sloping ground, for the tests of `buildings`."""

import numpy as np
import shapely
from shapely import affinity, box

from synthetic.towns import CORNER, GROUND, ROOF

SIDE, TREE = 60, 5
# A footprint, and its flat roof's height. The first two cross the lines x = 30 and y = 30.
HOUSES = [
    (affinity.rotate(box(22, 6, 38, 15), 20), 6.0),
    (affinity.rotate(box(5, 24, 21, 42) - box(10, 30, 16, 36), -10), 9.0),
    (affinity.rotate(box(40, 40, 50, 47), 35), 4.0),
]


def ground_level(xy):
    return 100 + 0.02 * xy[..., 0]


def scan(houses=HOUSES, density=6.0, seed=0):
    """Rows of x, y, z and class. A height may be a function of the points on the roof."""
    random = np.random.default_rng(seed)
    xy = random.uniform(0, SIDE, (int(density * SIDE**2), 2))
    z, codes = ground_level(xy), np.full(len(xy), GROUND)
    for footprint, height in houses:
        on = shapely.contains_xy(footprint, *xy.T)
        level = ground_level(np.array(footprint.centroid.coords[0]))
        z[on], codes[on] = level + (height(xy[on]) if callable(height) else height), ROOF
    return np.column_stack([xy + CORNER, z + random.normal(0, 0.02, len(z)), codes]).round(3)


def crown(x, y, height, code=TREE, radius=3.0):
    """A ball of leaves, whose middle is that high above the ground."""
    offsets = np.random.default_rng(1).uniform(-radius, radius, (1200, 3))
    offsets = offsets[np.linalg.norm(offsets, axis=1) < radius]
    middle = [x + CORNER[0], y + CORNER[1], ground_level(np.array([x, y])) + height]
    return np.column_stack([offsets + middle, np.full(len(offsets), code)]).round(3)


def placed(shape):
    return affinity.translate(shape, *CORNER)
