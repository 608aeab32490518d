"""Tell the steps that pixels leave from those that a building has.

A riser is an edge of one pixel that turns one way at its start and back at its end. Tracing a
turned building leaves them on walls of both directions, and all going the same way round. A clean
bay or cross has as many each way, and a staggered terrace has them on walls of one direction only.
In doubt, a polygon is not traced.
"""

import numpy as np

from orthohull._outline.rings import Rings
from orthohull._types import Bools, Floats

# So many more risers must go one way round than the other: one for each wall of a rectangle.
_FEWEST_ONE_WAY = 4
# So many make a ragged blob, unless they balance exactly, as those of a symmetric plan do.
_FEWEST_RAGGED = 12
# More than these are a mask's, whichever way they go. A cross with two steps at each corner has 16.
_MOST_IN_A_BUILDING = 19
# In pixels: what rounding does to the edges of a traced polygon, as a rule and at worst.
# Reprojecting stretches them by a share.
_OFF_LATTICE, _FAR_OFF_LATTICE, _STRETCH = 0.1, 0.3, 0.005
# A pixel that is square in degrees is so much higher than wide at 70° north.
_MOST_OBLONG = 3.0
# In pixels. A narrower shape with few risers is made of its steps, like a pinwheel.
_LEAST_WIDTH = 2.0


def find_grain(rings: Rings) -> Floats:
    """For each shape, the longer side of the pixel that it was traced from; 0 if it shows none."""
    radians, owners, turns = rings.radians, rings.owners, rings.turns
    is_along = np.abs(np.cos(radians - radians[rings.shape_starts[owners]])) > 0.7
    sides = _pixel_sides(rings, is_along)
    pixels = rings.lengths / sides
    is_riser = rings.is_jog & (pixels < 1.5)
    n_risers, pixel = rings.total(is_riser), rings.largest(sides)
    n_one_way = np.abs(rings.total(is_riser * np.sign(turns)))
    is_turned = (n_one_way >= _FEWEST_ONE_WAY) | ((n_one_way > 0) & (n_risers >= _FEWEST_RAGGED))
    is_turned &= (rings.width >= _LEAST_WIDTH * pixel) & (rings.total(~_are_whole(pixels)) == 0)
    n_off = rings.total(~_are_whole(pixels, _FAR_OFF_LATTICE))
    has_many = (n_risers > _MOST_IN_A_BUILDING) & (10 * n_off <= n_risers)
    n_along = rings.total(is_riser & is_along)
    is_traced = (is_turned | has_many) & (n_along > 0) & (n_along < n_risers)
    is_traced &= rings.largest(np.abs(np.cos(turns))) <= _OFF_LATTICE
    return np.where(is_traced, pixel, 0.0)


def _pixel_sides(rings: Rings, is_along: Bools) -> Floats:
    """For each edge, the side of a pixel along it, were the shape traced from a mask."""
    owners, lengths = rings.owners, np.maximum(rings.lengths, 1e-150)
    one, other = (rings.largest(side / lengths) for side in (is_along, ~is_along))
    shortest = 1 / np.maximum(one, other)
    is_oblong = rings.total(~_are_whole(lengths / shortest[owners])) > 0
    is_oblong &= np.minimum(one, other) * shortest * _MOST_OBLONG >= 1
    least = np.where(
        is_oblong[owners], 1 / np.where(is_along, one[owners], other[owners]), shortest[owners]
    )
    # Rounding makes some a little longer than the shortest.
    is_one, kinds = lengths < 1.5 * least, 2 * owners + (is_along & is_oblong[owners])
    totals, counts = np.bincount(kinds, is_one * lengths), np.bincount(kinds, is_one)
    return np.asarray(totals[kinds] / counts[kinds])


def _are_whole(pixels: Floats, off: float = _OFF_LATTICE) -> Bools:
    return np.abs(pixels - np.round(pixels)) <= off + _STRETCH * pixels
