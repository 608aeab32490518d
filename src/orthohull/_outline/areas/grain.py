"""Tell the small steps that a pixel or a jitter leaves from those that a building has.

A riser is an edge that turns one way at its start and back at its end, and is no longer than its
neighbours. Tracing leaves many of one height: in flights along an oblique wall, and singly along
one that nearly follows the pixels. A building has few, and of many heights.
"""

import numpy as np

from orthohull._outline.areas.boundaries import Boundaries, median_of
from orthohull._types import Bools, Floats

# Risers of one pixel that show a mask, if all edges are whole pixels. Of lone ones, twice as many.
_FEWEST_ON_A_LATTICE = 4
# Risers in flights that show noise without a lattice. They must face more than one way, which
# those of a staggered terrace do not.
_FEWEST_IN_FLIGHTS, _ONE_WAY = 8, 0.9
# More than these are noise, whichever way they face and however thin the shape is.
_MOST_IN_A_BUILDING = 32
# What rounding does to a traced polygon's edges, in pixels, and reprojecting, as a share.
_OFF_LATTICE, _STRETCH = 0.1, 0.005
# A pixel that is square in degrees is so much higher than wide at 70° north.
_MOST_OBLONG = 3.0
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

    sides = _pixel_sides(edges)
    pixel, pixels = edges.largest(sides), lengths / sides
    is_whole = _are_whole(pixels) & (np.abs(np.cos(turns)) <= _OFF_LATTICE)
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
    has_very_many = n_in_flights >= _MOST_IN_A_BUILDING
    grain = np.where(is_traced, pixel, np.where(is_noisy | has_very_many, grain, 0.0))
    # A traced shape is at least a pixel wide. Steps that are higher still are a maze's own bends.
    is_noise = has_very_many & (is_traced | (edges.width >= grain))
    return np.where((edges.width >= _LEAST_WIDTH * grain) | is_noise, grain, 0.0)


def _pixel_sides(edges: Boundaries) -> Floats:
    """For each edge, the side of a pixel along it, were the shape traced from a mask."""
    owners = edges.owners
    firsts = edges.radians[np.searchsorted(owners, np.arange(edges.n_shapes))]
    is_along = np.abs(np.cos(edges.radians - firsts[owners])) > 0.7
    one, other = (edges.largest(side / edges.lengths) for side in (is_along, ~is_along))
    square = 1 / np.maximum(one, other)
    is_oblong = edges.total(~_are_whole(edges.lengths / square[owners])) > 0
    is_oblong &= np.minimum(one, other) * square * _MOST_OBLONG >= 1
    return np.where(
        is_oblong[owners], 1 / np.where(is_along, one[owners], other[owners]), square[owners]
    )


def _are_whole(pixels: Floats) -> Bools:
    return np.abs(pixels - np.round(pixels)) <= _OFF_LATTICE + _STRETCH * pixels
