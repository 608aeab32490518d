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
_SKEW = np.radians(8)
# The depth of a house, in metres.
_SHORTEST, _LONGEST = 4.0, 25.0
# A crease is measured against the roof this many cells to each side.
_REACH = 2
# It counts from a scanner's error, in metres, and counts in full from the height of a kerb.
_FAINT, _CLEAR = 0.05, 0.2
# A wall runs across a row. Where the roof is this many times as long as the wall, a crease along
# a part of it will do: the side of a dormer, a chimney, or an extension.
_ROW, _SHARE_IN_ROW = 2.0, 0.2
# Otherwise it takes a crease along most of the wall, and two houses at most thrice as deep as wide.
_PAIR, _SHARE_IN_PAIR = 2 / 3, 0.6


class Wall(NamedTuple):
    share: float  # Of its length that lies in a crease.
    cells: Ints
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
    creases = np.full(len(surface.cells), np.nan)
    creases[looked_at] = _creases(surface.heights, surface.cells[looked_at], chords.normal)
    # Where one side is off the roof, a cell counts half against the wall.
    shares = chords.mean(np.nan_to_num(creases)) / chords.mean(np.where(np.isnan(creases), 0.5, 1))
    ends = np.cumsum(chords.sizes)
    for chord in np.flatnonzero(
        shares > np.where(elongation >= _ROW, _SHARE_IN_ROW, _SHARE_IN_PAIR)
    ):
        members = chords.order[ends[chord] - chords.sizes[chord] : ends[chord]]
        yield Wall(shares[chord], surface.cells[members], chords.normal)


def _creases(heights: Floats, cells: Ints, normal: Floats) -> Floats:
    """From 0 to 1: how far each cell lies under the roof to its two sides.

    That is so in a valley and at the foot of a step, but not on a ridge or any plane.
    """
    sample = scipy("ndimage").map_coordinates
    left, right = (
        sample(heights, (cells + reach * normal).T, order=1, cval=np.nan)
        for reach in (-_REACH, _REACH)
    )
    depths = left + right - 2 * heights[tuple(cells.T)]
    return np.asarray(np.clip((depths - _FAINT) / (_CLEAR - _FAINT), 0, 1))
