"""Where party walls may stand: straight lines across a roof that follow a valley or a step."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from orthohull._buildings.roofs.grids import scipy
from orthohull._buildings.terraces.surface import Surface
from orthohull._types import Bools, Floats, Ints

# A turn of 2° moves the ends of a 10 m wall by half a cell.
_ANGLES = np.radians(np.arange(0, 90, 2))
# Plots are seldom further than this from square to the street.
_SKEW = np.radians(10)
# The depth of a house, in metres.
_SHORTEST, _LONGEST = 4.0, 25.0
# A crease is measured against the roof this many cells to each side.
_REACH = 2
# It counts from a scanner's error, in metres, and by half at twice that.
_FAINT = 0.05
# Depth orders the walls up to about this, so that one chimney does not outweigh a valley.
_DEEP = 0.5
# A wall runs across a row. Where the roof is this many times as long as the wall, a crease along
# a part of it will do: the side of a dormer, a chimney, or an extension.
_ROW, _SHARE_IN_ROW = 1.5, 0.2
# Otherwise it takes a crease along most of the wall. Two houses of 4.5 by 12 m are still a pair.
_PAIR, _SHARE_IN_PAIR = 0.75, 0.6


class Wall(NamedTuple):
    clarity: float  # The deeper its crease, and the more of its length in it, the greater.
    line: Floats  # Points along it, in cells.
    normal: Floats


class _Chords(NamedTuple):
    """The roof, sliced into parallel strips one cell wide that run from edge to edge."""

    normal: Floats
    of_cell: Ints
    sizes: Ints
    order: Ints  # The cells, chord by chord.

    def mean(self, values: Floats | Ints | Bools) -> Floats:
        return np.bincount(self.of_cell, values) / self.sizes


def possible_walls(surface: Surface) -> Iterator[Wall]:
    for angle in _ANGLES:
        is_square = np.cos(4 * (surface.angles - angle)) > np.cos(4 * _SKEW)
        if is_square.any():
            one, other = _slice(surface.cells, angle), _slice(surface.cells, angle + np.pi / 2)
            yield from _creased(surface, one, other, is_square)
            yield from _creased(surface, other, one, is_square)


def _slice(cells: Ints, angle: float) -> _Chords:
    cosine, sine = np.cos(angle), np.sin(angle)
    rows, columns = cells.T
    strip, along = np.floor(rows * cosine + columns * sine), columns * cosine - rows * sine
    order = np.lexsort((along, strip))
    is_new = (np.diff(strip[order]) != 0) | (np.diff(along[order]) > 3)
    chord = np.zeros(len(cells), np.int64)
    chord[order[1:]] = np.cumsum(is_new)
    return _Chords(np.array([cosine, sine]), chord, np.bincount(chord), order)


def _creased(
    surface: Surface, chords: _Chords, crossing: _Chords, is_square: Bools
) -> Iterator[Wall]:
    lengths = chords.sizes * surface.side
    elongation = chords.mean(crossing.sizes[crossing.of_cell]) / chords.sizes
    is_fit = (lengths >= _SHORTEST) & (lengths <= _LONGEST) & (elongation >= _PAIR)
    is_fit &= chords.mean(is_square) > 0.5
    looked_at = is_fit[chords.of_cell]
    depths, leans = np.full((2, len(surface.cells)), np.nan)
    depths[looked_at], leans[looked_at] = _creases(
        surface.heights, surface.cells[looked_at], chords.normal
    )
    # Where one side is off the roof, a cell counts half against the wall.
    weights = chords.mean(np.where(np.isnan(depths), 0.5, 1))
    depths, leans = np.nan_to_num(depths), np.nan_to_num(leans)
    creases = depths / (depths + _FAINT)
    clarities = chords.mean(depths / (depths + _DEEP)) / weights
    shares = chords.mean(creases) / weights
    pulls = chords.mean(creases * leans) / weights
    needed = np.where(elongation >= _ROW, _SHARE_IN_ROW, _SHARE_IN_PAIR)
    ends = np.cumsum(chords.sizes)
    for chord in np.flatnonzero(shares > needed):
        cells = surface.cells[chords.order[ends[chord] - chords.sizes[chord] : ends[chord]]]
        # A crease lies at the foot of a step, on average half the reach from the wall.
        shift = pulls[chord] / shares[chord] * _REACH / 2
        across = cells @ chords.normal
        line = cells + np.outer(across.mean() + shift - across, chords.normal)
        yield Wall(clarities[chord], line, chords.normal)


def _creases(heights: Floats, cells: Ints, normal: Floats) -> tuple[Floats, Floats]:
    """How far each cell lies under its two sides, and from -1 to 1 which of them is higher.

    A cell lies so in a valley and at the foot of a step, but not on a ridge or any plane.
    """

    def rises(direction: Floats) -> Iterator[Floats]:
        for reach in -_REACH, _REACH:
            places = (cells + reach * direction).T
            there = scipy("ndimage").map_coordinates(heights, places, order=1, cval=np.nan)
            yield there - heights[tuple(cells.T)]

    left, right = rises(normal)
    behind, ahead = rises(np.array([-normal[1], normal[0]]))
    # Leaves, and the ragged edge of a step that runs the other way, bend along the wall too.
    depths = np.maximum(left + right - np.nan_to_num(np.abs(behind + ahead)) / 2 - _FAINT, 0)
    leans = np.clip((right - left) / np.maximum(left + right, _FAINT), -1, 1)
    return depths, leans
