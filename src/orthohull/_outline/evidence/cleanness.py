"""Which polygons are clean: somebody meant each of their edges."""

import numpy as np

from orthohull._outline.evidence.polygons import SLACK, Polygons
from orthohull._outline.rings import median_of, sines_off
from orthohull._points.directions import Directions
from orthohull._types import Bools, Floats

# Few walls are on average this share of the shape's width long, and half their corners this sharp.
# A regular polygon of up to 24 corners has few walls, and one of more is a curve.
_LONG_WALL, _SHARP = 1 / 4, np.radians(15)
# A jog of under this share of the width is a wobble, if its corners are not square.
_LOW_JOG = 1 / 12
# Corners within this of square were drawn so. A third of such make the others meant too.
_SQUARE = np.radians(1)
# Where any direction is allowed, only what a draughtsman's hand misses by is made square.
_BY_HAND = np.radians(4)


def are_drawn(polygons: Polygons) -> Bools:
    """Whether each edge is a wall, and no part of a curve or a wobble."""
    rings, turns = polygons.rings, np.abs(polygons.rings.turns)
    n_vertices = np.diff(rings.shape_starts)
    has_few = rings.perimeter >= _LONG_WALL * rings.width * n_vertices
    has_few &= median_of(turns, rings.owners, rings.n_shapes) >= _SHARP
    heights = rings.lengths * np.sin(np.minimum(np.minimum(turns, turns[rings.after]), np.pi / 2))
    has_few &= (
        3 * rings.total(rings.is_jog & (heights < _LOW_JOG * rings.width[rings.owners]))
        < n_vertices
    )
    is_squared = 3 * rings.total(np.abs(turns - np.pi / 2) < _SQUARE) >= n_vertices
    return np.asarray((has_few | is_squared) & (polygons.pixel == 0))


def have_small_steps(polygons: Polygons) -> Bools:
    """The ends of a ring of four walls are no steps."""
    rings = polygons.rings
    # A tolerance of one pixel removes its steps, and a clean step of just the tolerance stays.
    slack = np.where(polygons.pixel > 0, SLACK, -SLACK)
    is_small = rings.lengths < ((1 + slack) * polygons.least_step)[rings.owners]
    return np.asarray(rings.total(is_small & (rings.sizes > 4)[rings.ring_numbers]) > 0)


def alignment(
    polygons: Polygons, directions: Directions, angle: float | Floats | None
) -> tuple[Bools, Floats]:
    """Which run along the directions already, and at what angle: one along the longest edge."""
    rings = polygons.rings
    is_longest = rings.lengths >= (1 - SLACK) * rings.largest(rings.lengths)[rings.owners]
    firsts = np.searchsorted(rings.owners[is_longest], np.arange(rings.n_shapes))
    longest = np.degrees(rings.radians[is_longest][firsts])
    n_kinds = round(len(directions.degrees) * directions.period / 180)
    options = [longest - line for line in directions.degrees[:n_kinds]]
    if angle is not None:
        options = [np.full(rings.n_shapes, angle)]
    is_aligned, angles = np.zeros(rings.n_shapes, bool), options[0]
    for option in reversed(options):
        offsets = rings.lengths * sines_off(rings.radians, option[rings.owners], directions.degrees)
        fits = rings.largest(offsets) <= polygons.units.rounding
        is_aligned, angles = is_aligned | fits, np.where(fits, option, angles)
    return is_aligned, angles


def are_square_by_hand(polygons: Polygons, angle: float | Floats | None) -> Bools:
    """No hand draws two edges exactly square or parallel. Beside such a pair, a tilt is meant."""
    rings, owners = polygons.rings, polygons.rings.owners
    waves = (rings.total(rings.lengths * wave(4 * rings.radians)) for wave in (np.sin, np.cos))
    angles = np.degrees(np.arctan2(*waves)) / 4 if angle is None else np.full(rings.n_shapes, angle)
    is_wall = rings.lengths >= polygons.least_step[owners]
    is_near = rings.largest(is_wall * sines_off(rings.radians, angles[owners], (0, 90))) <= np.sin(
        _BY_HAND
    )
    turns = (rings.radians - np.radians(angles[owners] % 90) + np.pi / 4) % (np.pi / 2)
    order = np.lexsort([turns, owners])
    shorter = np.minimum(rings.lengths[order], np.roll(rings.lengths[order], 1))
    is_exact = (
        shorter * np.abs(np.diff(turns[order], prepend=np.pi)) <= polygons.units.rounding[owners]
    )
    is_exact &= shorter >= polygons.least_step[owners]
    is_exact[rings.shape_starts[:-1]] = False
    return np.asarray(is_near & (rings.total(is_exact) == 0))
