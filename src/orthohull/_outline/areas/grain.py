"""Tell the small steps that a pixel or a jitter leaves from those that a building has.

A riser is an edge that turns one way at its start and back at its end, and is no longer than its
neighbours. Tracing leaves many of one height: in flights along an oblique wall, and singly along
one that nearly follows the pixels. A building has few, and of many heights.
"""

import numpy as np

from orthohull._outline.areas.boundaries import Boundaries, median_of
from orthohull._types import Floats

# Risers of one pixel that show a mask, if all edges are whole pixels. Of lone ones, twice as many.
_FEWEST_ON_A_LATTICE = 4
# Risers in flights that show noise without a lattice. They must face more than one way, which
# those of a staggered terrace do not.
_FEWEST_IN_FLIGHTS, _ONE_WAY = 8, 0.9
# In pixels: what reprojecting or rounding a traced polygon does to its edges.
_OFF_LATTICE = 0.1
# A shape less than this many steps wide is made of them, like a cross.
_LEAST_WIDTH = 1.5


def find_grain(edges: Boundaries) -> Floats:
    """For each shape, the height of the steps that are noise; 0 if it shows none."""
    lengths, turns, after, before = edges.lengths, edges.turns, edges.after, edges.before
    is_jog = turns * turns[after] < 0
    is_riser = is_jog & (
        lengths <= (1 + _OFF_LATTICE) * np.minimum(lengths[before], lengths[after])
    )
    bends = np.minimum(np.minimum(np.abs(turns), np.abs(turns[after])), np.pi / 2)
    heights = lengths * np.sin(bends)
    grain = median_of(heights[is_riser], edges.owners[is_riser], edges.n_shapes)

    pixel = 1 / edges.largest(1 / lengths)
    pixels = lengths / pixel[edges.owners]
    is_whole = np.abs(pixels - np.round(pixels)) <= _OFF_LATTICE + 0.005 * pixels
    is_whole &= np.abs(np.cos(turns)) <= _OFF_LATTICE
    leads_on = is_riser & is_jog[after] & is_riser[after[after]]
    is_in_flight = leads_on | leads_on[before[before]]
    is_unit = is_riser & (pixels < 1.5)
    # The steps of a turned shape all go one way round, while a bay has one of each.
    n_one_way = np.abs(edges.total(is_unit * np.sign(turns)))
    is_traced = np.maximum(n_one_way, edges.total(is_unit & is_in_flight)) >= _FEWEST_ON_A_LATTICE
    is_traced |= edges.total(is_unit) >= 2 * _FEWEST_ON_A_LATTICE
    is_traced &= edges.total(~is_whole) == 0

    n_in_flights = edges.total(is_in_flight)
    facing = [edges.total(is_in_flight * wave(2 * edges.radians)) for wave in (np.cos, np.sin)]
    is_noisy = (n_in_flights >= _FEWEST_IN_FLIGHTS) & (np.hypot(*facing) < _ONE_WAY * n_in_flights)
    grain = np.where(is_traced, pixel, np.where(is_noisy, grain, 0.0))
    # Chance makes few risers in a building, so very many are noise however thin the shape is.
    is_wide = (edges.width >= _LEAST_WIDTH * grain) | (n_in_flights >= 3 * _FEWEST_IN_FLIGHTS)
    return np.where(is_wide, grain, 0.0)
