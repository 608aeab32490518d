"""Walls for rough polygons: find how rough each is, regularise it, and check the result."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._outline.areas.batch import Batch, Drawn
from orthohull._outline.areas.boundaries import Boundaries
from orthohull._outline.areas.fallbacks import axes_at, cell_for, cover, slim_cover, with_boxes
from orthohull._outline.areas.patching import patched
from orthohull._outline.mending import mend, runs_along
from orthohull._outline.regularise import regularise, squarest_pair
from orthohull._outline.rings import Rings
from orthohull._outline.settings import Settings
from orthohull._types import Bools, Floats, Ints, Shapes

# Tracing makes steps of one pixel, so one of two is the building's.
TOLERANCE_IN_NOISE = 2.0
# A boundary that wobbles evenly between two lines lies this share of their gap off the middle.
# That is by the mean of fourth powers, in which round corners count though they are short.
_SCATTER = 80**-0.25
# Noise blurs a boundary less than it does points: across a wall, a pixel's sides stray by this.
_ACROSS_A_WALL = 0.75
# As shares of a shape's width: the least noise if it has no grain, and the most.
_FINEST, COARSEST = 1 / 48, 1 / 8
# The search goes on while the noise changes by this factor.
_CHANGE, _MOST_ROUNDS = 1.25, 4
# Walls that fail the check are drawn again with the noise times each of these.
_RETRIES = (0.8, 0.6, 0.45, 0.3)
# Mending the whole, or drawing it again, takes too long for a shape of more vertices.
_MOST_TO_MEND = 2000
# The tolerance that nobody chose may grow so much, to hold a spur or a squared corner.
LENIENCE = 3.0
# A cover leaves some of the tolerance for its walls to move in, and its cells are a few samples.
_COVER_REACH, _FINEST_COVER = 0.75, 4.0
# An outline with more than this times its polygon's area is made slimmer, or else warned of.
NOTABLE_GROWTH = 1.05


class _Walls(NamedTuple):
    edges: Boundaries
    angle: Floats
    directions: list[tuple[float, ...]]
    scatter: Floats


def draw_rough(batch: Batch, settings: Settings) -> Drawn:
    """An outline for every shape, whatever it takes."""
    drawn, everyone = Drawn.blank(len(batch.grain)), np.arange(len(batch.grain))
    finest, width = batch.finest, batch.edges.width
    least = np.maximum(np.where(batch.grain > 0, batch.grain, _FINEST * width), finest)
    coarsest = np.maximum(least, COARSEST * width)
    noise = np.where(batch.grain > 0, least, coarsest)
    if settings.tolerance is not None:
        # However large the tolerance, a shape must not drown in the noise.
        noise = np.minimum(settings.tolerance / TOLERANCE_IN_NOISE, np.maximum(least, width / 2))
        noise = np.maximum.reduce([noise, np.minimum(batch.grain, settings.tolerance), finest])

    # Too small a noise draws the wobble as steps, from which the boundary strays by more than
    # that noise would. Too large a one leaves less than it would. So it moves to what is left.
    rows = everyone
    for rounds_left in reversed(range(_MOST_ROUNDS if settings.tolerance is None else 1)):
        own = batch.take(rows)
        walls = _find_walls(own, noise[rows], settings)
        seen = np.clip(walls.scatter / _SCATTER, least[rows], coarsest[rows])
        is_off = (np.abs(np.log(seen / noise[rows])) > np.log(_CHANGE)) & (rounds_left > 0)
        if len(done := np.flatnonzero(~is_off)):
            found = _finished(own.take(done), _take(walls, done), noise[rows[done]], settings)
            drawn.put(rows[done], found)
        rows = rows[is_off]
        noise[rows] = seen[is_off]
        if len(rows) == 0:
            break

    for factor in _RETRIES:
        rows = np.flatnonzero(~drawn.is_sound & (factor * noise >= finest) & _is_small(batch))
        if len(rows):
            own = batch.take(rows)
            walls = _find_walls(own, factor * noise[rows], settings)
            drawn.put(rows, _finished(own, walls, noise[rows], settings))
    for row in everyone[~drawn.is_sound, None]:
        drawn.put(row, _last_resort(batch.take(row), noise[row], settings))
    return drawn


def _is_small(batch: Batch) -> Bools:
    return np.bincount(batch.edges.owners) <= _MOST_TO_MEND


def _tolerance(noise: Floats, settings: Settings) -> Floats:
    if settings.tolerance is None:
        return TOLERANCE_IN_NOISE * noise
    return np.full(len(noise), settings.tolerance)


def _find_walls(batch: Batch, noise: Floats, settings: Settings) -> _Walls:
    rims, pair = batch.edges.sampled(noise), squarest_pair(settings.directions)
    steps = np.minimum(_tolerance(noise, settings), TOLERANCE_IN_NOISE * noise)
    cuts = {row: cut.edges for row, cut in enumerate(batch.cuts) if cut is not None}
    across = _ACROSS_A_WALL * noise
    angle = settings.angle if batch.angles is None else batch.angles
    found = regularise(rims, across, steps, settings.directions, angle, cuts=cuts)
    rings = with_boxes(found.rings, found.is_kept, batch.edges, axes_at(found.angle, pair))
    for row in np.unique(rims.owners[~found.is_kept]).tolist():
        found.directions[row] = tuple(sorted({*found.directions[row], *pair}))
    edges, owners = Boundaries(rings), rims.vertex_owners
    powers = (edges.distances(rims) / noise[owners]) ** 4
    scatter = noise * (np.bincount(owners, powers) / np.bincount(owners)) ** 0.25
    return _Walls(edges, found.angle, found.directions, scatter)


def _take(walls: _Walls, rows: Ints) -> _Walls:
    directions = [walls.directions[row] for row in rows.tolist()]
    return _Walls(walls.edges.take(rows), walls.angle[rows], directions, walls.scatter[rows])


def _finished(batch: Batch, walls: _Walls, noise: Floats, settings: Settings) -> Drawn:
    tolerance = _tolerance(noise, settings)
    limit = tolerance * (LENIENCE if settings.tolerance is None else 1)
    edges, pair = walls.edges, squarest_pair(settings.directions)
    drawn = batch.checked(edges, walls.angle, walls.directions, tolerance, limit)
    if len(rows := np.flatnonzero(~drawn.is_sound & _is_small(batch))):
        own, polygons = batch.take(rows), edges.take(rows).rings.polygons()
        lines = [tuple(sorted({*walls.directions[row], *pair})) for row in rows.tolist()]
        mended = _mended(own, polygons, walls.angle[rows], lines, limit[rows], noise[rows], pair)
        drawn.put(rows, own.checked(mended, walls.angle[rows], lines, tolerance[rows], limit[rows]))
    return drawn


def _mended(
    batch: Batch,
    polygons: Shapes,
    angle: Floats,
    lines: list[tuple[float, ...]],
    limit: Floats,
    noise: Floats,
    pair: tuple[float, float],
) -> Boundaries:
    """Walls that cross at a neck, or pass a spur by, get patches. Others stay as they are."""
    for row, axes in enumerate(axes_at(angle, pair)):
        xy = batch.edges.xy[batch.edges.owners == row]
        spacing = min(noise[row], limit[row] / TOLERANCE_IN_NOISE)
        mended = mend(polygons[row], xy, 0.8 * limit[row], spacing, axes) if spacing else None
        degrees = [angle[row] % 360 + line for line in lines[row]]
        if mended and (batch.cuts[row] or runs_along(mended, degrees, 1e-7 * spacing)):
            polygons[row] = mended
    return Boundaries(Rings.of(polygons))


def _last_resort(batch: Batch, noise: Floats, settings: Settings) -> Drawn:
    """For one shape: patched walls, or else a cover, or if any direction will do, itself."""
    tolerance = _tolerance(noise, settings)
    if settings.tolerance is not None:  # Closer walls need fewer patches.
        noise = np.maximum(noise / 2, batch.finest)
    walls, pair = _find_walls(batch, noise, settings), squarest_pair(settings.directions)
    lines = [tuple(sorted({*walls.directions[0], *pair}))]
    least = _FINEST_COVER * batch.finest[0]
    if settings.tolerance is None:
        # Where nobody chose the tolerance, a larger one is better than a cover.
        drawn = batch.checked(walls.edges, walls.angle, lines, tolerance, tolerance * np.inf)
        if drawn.is_sound[0] and _is_small(batch)[0]:
            return drawn
        tolerance = np.maximum(tolerance * LENIENCE, least)
    reach, shape = max(_COVER_REACH * tolerance[0], least), None
    cell = cell_for(axes_at(walls.angle, pair)[0], reach)
    if reach <= tolerance[0]:
        (walled,) = walls.edges.with_area(batch.edges.area).rings.polygons()
        with suppress(shapely.errors.GEOSException):  # Slivers as thin as the rounding defeat it.
            shape = patched(walled, batch.edges, cell, reach)
    if shape is None and settings.directions is None:
        return batch.as_given(settings.angle)

    def drawn_as(edges: Boundaries) -> Drawn:
        drawn = batch.checked(edges, walls.angle, lines, tolerance, tolerance)
        if not drawn.is_sound[0]:  # Moving its walls to keep the area would spoil it.
            drawn.shapes[:] = batch.in_plane(edges)
        return drawn

    (polygon,) = batch.edges.rings.polygons()
    drawn = drawn_as(Boundaries(Rings.of(np.array([shape or cover(polygon, cell)]))))
    # Only a full cover holds the polygon to a tolerance that is finer than its cells.
    if drawn.shapes[0].area <= NOTABLE_GROWTH * polygon.area or reach > tolerance[0]:
        return drawn
    if settings.directions is None:
        return batch.as_given(settings.angle)
    with suppress(shapely.errors.GEOSException):
        slim = drawn_as(slim_cover(polygon, cell))
        if slim.shapes[0].is_valid and slim.shapes[0].area < drawn.shapes[0].area:
            return slim
    return drawn
