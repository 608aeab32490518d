"""Valid polygons as evidence. A mask's blobs are polygons whose pixel is known."""

from typing import NamedTuple, Self

import numpy as np
import shapely

from orthohull._outline.evidence.evidence import Cut, Evidence, Units
from orthohull._outline.evidence.grain import find_grain
from orthohull._outline.kernels.records import PIECE, SHAPE
from orthohull._outline.rings import Rings
from orthohull._outline.settings import Settings
from orthohull._types import Bools, Floats, Ints, Shapes

# Tracing makes steps of one pixel, so one of two is the building's.
TOLERANCE_IN_PIXELS = 2.0
# A hole with less area than a square of this side is a flaw in the mask.
_HOLE_IN_PIXELS = 3.0
# Radians. A vertex that turns less is no corner.
_STRAIGHT = 1e-6
# Lengths that differ by this share are equal.
SLACK = 1e-4
# A shape has at most so many pieces, and so many more for each vertex.
_MOST_PIECES, _PIECES_PER_VERTEX = 4096, 16

# The noise. Over a wall of n pixels, the sawtooth that tracing leaves is worth n / 12 corners at a
# noise of one pixel. So the noise is this share of the shape's width, from one pixel up to two;
# or to one and a half where no steps are needed, at which a tank 40 pixels wide gets nine chords.
_NOISE_OF_PIXELS = 1 / 8
# Without pixels it is this share. At the second, a circle gets a dozen chords.
_NOISE, _NOISE_OF_CURVES = 1 / 12, 1 / 20
# Wobble and blur may raise it to this share, at which a circle is still no square.
_MOST_NOISE = 1 / 4
# At this share of a given tolerance, a flight of steps at 45° keeps within half of it.
_NOISE_IN_TOLERANCES = 2 / 3
# A corner that is cut off by less than this share of the width is no step.
_LOW_CHAMFER = 1 / 8


class Polygons(NamedTuple):
    """Each in its own units, with nothing but corners, and without pinholes."""

    rings: Rings
    units: Units
    pixel: Floats  # 0 if it was not traced
    least_step: Floats

    @classmethod
    def of(cls, polygons: Shapes, pixel: Floats, settings: Settings) -> Self:
        """`pixel` is 0 where it is not known."""
        bounds = shapely.bounds(polygons)
        low, high = bounds[:, :2], bounds[:, 2:]
        scales = np.ldexp(1.0, np.frexp((high - low).max(axis=1))[1])
        units = Units(
            (low + high) / 2, scales, 16 * np.spacing(np.abs(bounds).max(axis=1)) / scales
        )
        rings = _corners_only(units.rings(shapely.normalize(polygons)), units.rounding)
        pixel = np.where(pixel > 0, pixel / scales, find_grain(rings))
        least_step, least_hole = TOLERANCE_IN_PIXELS * pixel, _HOLE_IN_PIXELS * pixel
        with np.errstate(over="ignore"):
            if settings.tolerance is not None:
                least_step = least_hole = np.minimum(settings.tolerance / scales, 2.0)
            least_area = np.maximum(
                least_hole**2 * (1 - SLACK), settings.min_hole / scales / scales
            )
        is_outer = np.diff(rings.ring_owners, prepend=-1) > 0
        is_kept = is_outer | (-rings.ring_areas >= least_area[rings.ring_owners])
        return cls(rings.with_vertices(is_kept[rings.ring_numbers]), units, pixel, least_step)

    def take(self, shapes: Ints) -> "Polygons":
        rings, units = self.rings.take(shapes), self.units.take(shapes)
        return Polygons(rings, units, self.pixel[shapes], self.least_step[shapes])

    @property
    def finest(self) -> Floats:
        """The shortest piece that bounds the work."""
        n_vertices = np.diff(self.rings.shape_starts)
        return np.asarray(self.rings.perimeter / (_MOST_PIECES + _PIECES_PER_VERTEX * n_vertices))


def evidence_of_drawn(polygons: Polygons, settings: Settings, cuts: dict[int, Cut]) -> Evidence:
    """Each edge is one piece, which is trusted fully."""
    rings = polygons.rings
    askew = np.abs(np.sin(2 * rings.turns))
    chamfers = 2 * rings.lengths * np.minimum(askew, askew[rings.after])
    least_step = np.minimum(chamfers, _LOW_CHAMFER * rings.width[rings.owners])
    if settings.tolerance is not None:
        least_step = (1 - SLACK) * polygons.least_step[rings.owners]
    noise = polygons.finest[rings.owners]
    return _evidence(polygons, rings, noise, least_step, 0 * polygons.pixel, settings, cuts)


def evidence_of_rough(polygons: Polygons, settings: Settings, cuts: dict[int, Cut]) -> Evidence:
    """Pieces are as long as a pixel, or else as their noise."""
    rings, pixel, finest = polygons.rings, polygons.pixel, polygons.finest
    width, owners, least_step = rings.width, rings.owners, polygons.least_step
    noise = np.clip(_NOISE_OF_PIXELS * width, pixel, (2.0 if settings.directions else 1.5) * pixel)
    if settings.tolerance is None:
        share = _NOISE if settings.directions else _NOISE_OF_CURVES
        noise = np.maximum(np.where(pixel > 0, noise, share * width), finest)[owners]
        if settings.directions:
            noise = np.maximum(noise, _blur(rings) * (pixel == 0)[owners])
        least_step = np.where((pixel > 0)[owners], least_step[owners], noise)
        # A boundary wobbles only if it turns back and forth.
        most_wobble = (
            _MOST_NOISE * width * (4 * rings.total(rings.is_jog) > np.diff(rings.shape_starts))
        )
    else:  # However large the tolerance, a shape must not drown in the noise.
        given = np.minimum(_NOISE_IN_TOLERANCES * least_step, np.maximum(width, pixel))
        noise = np.maximum.reduce([given, np.minimum(noise, 1.5 * least_step), finest])[owners]
        least_step, most_wobble = least_step[owners], 0 * width
    # Rounding may have made a pixel's side a little longer.
    longest = np.minimum(np.where(pixel > 0, 1.2 * pixel, np.inf)[owners], 1.2 * noise)
    parts, edges = rings.divided(np.maximum(longest, finest[owners] / 2))
    return _evidence(polygons, parts, noise[edges], least_step[edges], most_wobble, settings, cuts)


def _evidence(
    polygons: Polygons,
    parts: Rings,
    noise: Floats,
    least_step: Floats,
    most_wobble: Floats,
    settings: Settings,
    cuts: dict[int, Cut],
) -> Evidence:
    pieces, shapes = np.zeros(len(parts.xy), PIECE), np.zeros(parts.n_shapes, SHAPE)
    pieces["x"], pieces["y"] = parts.middles.T
    # The middle of a pixel's side lies closer to the wall than its ends do.
    pieces["dx"], pieces["dy"] = parts.vectors.T * (polygons.pixel == 0)[parts.owners]
    pieces["length"], pieces["leeway"] = parts.lengths, 1
    pieces["noise"], pieces["least_step"] = noise, least_step
    shapes["degrees"], shapes["most_wobble"] = np.nan, most_wobble
    shapes["tolerance"] = np.inf if settings.tolerance is None else polygons.least_step
    return Evidence(parts, pieces, shapes, cuts)


def _blur(rings: Rings) -> Floats:
    """For each edge, by how much a corner must have been blurred to bend as gently as it does."""
    turns, shorter = np.abs(rings.turns), np.minimum(rings.lengths, rings.lengths[rings.before])
    radii = np.where(turns < np.pi / 4 + SLACK, shorter / np.maximum(turns, _STRAIGHT), 0)
    return np.minimum(
        np.minimum(radii, radii[rings.after]), _MOST_NOISE * rings.width[rings.owners]
    )


def _corners_only(rings: Rings, rounding: Floats) -> Rings:
    """Without repeated vertices, nor those on a straight edge. A sliver keeps what it has."""

    def keeping(rings: Rings, is_kept: Bools) -> Rings:
        is_lost = np.bincount(rings.ring_numbers, is_kept) < 3
        return rings.with_vertices(is_kept | is_lost[rings.ring_numbers])

    rings = keeping(rings, rings.lengths > rounding[rings.owners])
    while True:
        shorter = np.minimum(rings.lengths, rings.lengths[rings.before])
        is_flat = (np.abs(rings.turns) - _STRAIGHT) * shorter <= rounding[rings.owners]
        # No two neighbours go at once: each of a close pair looks flat, even if they make a corner.
        is_odd = is_flat & ((np.arange(len(is_flat)) - rings.starts[rings.ring_numbers]) % 2 == 1)
        fewer = keeping(rings, ~(is_odd | is_flat & ~is_flat[rings.before] & ~is_odd[rings.after]))
        if fewer is rings:
            return rings
        rings = fewer
