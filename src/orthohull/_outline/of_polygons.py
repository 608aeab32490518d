"""The outlines of valid polygons, step by step."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._outline.evidence import cleanness
from orthohull._outline.evidence.evidence import Cut, cuts_among
from orthohull._outline.evidence.polygons import Polygons, evidence_of_drawn, evidence_of_rough
from orthohull._outline.evidence.surroundings import cuts_of_polygons
from orthohull._outline.fitting.directions import axes_at, lines_in_use, period_of, plain_degrees
from orthohull._outline.fitting.walls import fit_walls
from orthohull._outline.rings import Rings
from orthohull._outline.settings import SQUARE, Settings
from orthohull._outline.traced import Traced
from orthohull._outline.valid.cells import cells_around
from orthohull._outline.valid.checking import agreement, are_sound
from orthohull._outline.valid.leeway import with_less_leeway
from orthohull._outline.valid.of_polygons import strays_of, valid_outlines
from orthohull._types import Bools, Floats, Ints, Shapes

# As a share of its width, a drawn polygon's walls may move so far. Four corners that are within
# 40° of square are a rectangle, however far that takes them.
_MOST_MOVE, _ROUGHLY_SQUARE = 0.5, np.radians(40)
# The tolerance that nobody chose may grow so much, to hold a spur or a squared corner.
_LENIENCE = 3.0
# A sixteenth of the leeway is finer than the pieces are.
_MOST_ATTEMPTS = 5
# As a share of the tolerance. The rest is for the walls to move in, and keep the area.
_CORRIDOR_REACH = 0.6
# Distances are measured so many times along the most that they may be.
_CHECKS = 6
# A wall fits where the boundary is within a pixel of it, or this share of the shape's width.
_CLOSE = 1 / 12
# An outline with more than this times its polygon's area is made slimmer, or else warned of.
NOTABLE_GROWTH = 1.05


class _Job(NamedTuple):
    given: Shapes
    polygons: Polygons
    cuts: dict[int, Cut]
    is_aligned: Bools  # with the directions, at their `angles`
    angles: Floats
    traced: Traced
    is_left: Bools  # to be outlined


def trace_polygons(given: Shapes, pixel: Floats, beyond: Shapes, settings: Settings) -> Traced:
    """`pixel` is 0 where it is not known. `beyond` is the area without data, where one is near.

    The `area` is that which each outline is meant to have: the polygon's, with its pinholes.
    """

    def trace(rows: Ints, own: Settings) -> Traced:
        return _trace_alike(given[rows], pixel[rows], beyond[rows], own)

    return Traced.of_rows_alike(len(given), settings, trace)


def _trace_alike(given: Shapes, pixel: Floats, beyond: Shapes, settings: Settings) -> Traced:
    polygons, is_auto = Polygons.of(given, pixel, settings), settings.directions is None
    is_aligned, angles = cleanness.alignment(polygons, settings.lines, settings.angle)
    if settings.angle is None:
        angles = plain_degrees(angles, period_of(settings.lines))
    traced, is_left = Traced.blank(len(given), settings), np.ones(len(given), bool)
    job = _Job(
        given, polygons, cuts_of_polygons(polygons, beyond), is_aligned, angles, traced, is_left
    )

    is_drawn = (is_aligned & (polygons.pixel == 0)) | cleanness.are_drawn(polygons)
    if is_auto and (is_tilted := is_drawn & ~is_aligned).any():
        is_tilted &= cleanness.are_square_by_hand(polygons, settings.angle)
        _fit(job, np.flatnonzero(is_tilted), True, settings._replace(directions=SQUARE))
    is_clean = (is_aligned | (is_drawn & is_auto)) & ~cleanness.have_small_steps(polygons)
    _leave(job, np.flatnonzero(is_left & is_clean), settings)
    _fit(job, np.flatnonzero(is_left & is_drawn), True, settings)
    _fit(job, np.flatnonzero(is_left), False, settings)
    if is_auto:
        _leave(job, np.flatnonzero(is_left), settings)
    for row in np.flatnonzero(is_left)[:, None]:
        traced.put(row, _in_cells(polygons.take(row), traced.angle[row], settings.take(row)))
    traced.area[:] = polygons.rings.area * polygons.units.scales * polygons.units.scales
    traced.tolerance[:] = np.maximum(traced.tolerance, polygons.least_step * polygons.units.scales)
    return traced


def _leave(job: _Job, rows: Ints, settings: Settings) -> None:
    """Let some polygons be their own outlines."""
    if len(rows) == 0:
        return
    own, shapes = (
        job.polygons.take(rows),
        shapely.orient_polygons(shapely.force_2d(job.given[rows])),
    )
    # The way to a polygon's units and back would round its coordinates.
    n_given = shapely.get_num_coordinates(shapes) - shapely.get_num_interior_rings(shapes) - 1
    if len(fewer := np.flatnonzero(n_given != np.diff(own.rings.shape_starts))):
        simpler = own.units.take(fewer).polygons(own.rings.take(fewer))
        shapes[fewer] = np.where(are_sound(simpler), simpler, shapes[fewer])
    found, ones = Traced.blank(len(rows), settings.take(rows)), np.ones(len(rows))
    if (is_oblique := ~job.is_aligned[rows]).any():
        degrees = np.degrees(own.rings.radians) - job.angles[rows][own.rings.owners] % 360
        lines = lines_in_use(degrees.round(7), own.rings.owners, 0 * ones)
        found.directions[is_oblique] = lines[is_oblique]
    job.traced.put(
        rows, found._replace(shapes=shapes, angle=job.angles[rows], fit=ones, misfit=0 * ones)
    )
    job.is_left[rows] = False


def _fit(job: _Job, rows: Ints, is_drawn: bool, settings: Settings) -> None:
    """Fit walls, and again with less leeway where they stray. Those that still do are left."""
    if len(rows) == 0:
        return
    polygons, cuts = job.polygons.take(rows), cuts_among(job.cuts, rows)
    settings = settings.take(rows)
    evidence = (evidence_of_drawn if is_drawn else evidence_of_rough)(polygons, settings, cuts)
    # Removing a clean polygon's small steps must not turn it.
    evidence.shapes["degrees"] = np.where(
        job.is_aligned[rows] & (polygons.pixel == 0), job.angles[rows], np.nan
    )
    for attempt in range(1 if is_drawn else _MOST_ATTEMPTS):
        walls = fit_walls(evidence, settings)
        noise = np.maximum(evidence.rings.largest(evidence.pieces["noise"]), walls.wobble)
        tolerance = limit = polygons.least_step
        if settings.tolerance is None and is_drawn:
            limit = _most_move(polygons.rings)
        elif settings.tolerance is None:
            tolerance = np.where(polygons.pixel > 0, tolerance, noise)
            limit = _LENIENCE * np.maximum(tolerance, noise)
        # At last, a spike that no walls go round gets a corridor.
        is_last = attempt == _MOST_ATTEMPTS - 1
        has_corridor = is_last and settings.tolerance is not None and settings.tolerance > 0
        reach = np.where(has_corridor, _CORRIDOR_REACH * limit, np.inf)
        shapes, rings, is_done = valid_outlines(
            polygons, walls, evidence, noise / 2, reach, settings.lines
        )
        step = np.minimum(limit, polygons.rings.width) / _CHECKS
        strays = strays_of(polygons, rings, shapes, step, limit)
        # Where nobody chose the tolerance, a larger one is better than cells.
        lenience = _LENIENCE if is_last and settings.tolerance is None else 1
        is_done &= strays.distance <= lenience * limit
        found = _judged(polygons, shapes, rings, np.maximum(tolerance, strays.distance), settings)
        job.traced.put(rows, found._replace(angle=walls.angle, directions=walls.directions))
        job.is_left[rows] = ~is_done
        if is_done.all():
            break
        evidence = with_less_leeway(evidence, strays.places, strays.owners, attempt)
        left = np.flatnonzero(~is_done)
        rows, polygons, evidence = rows[left], polygons.take(left), evidence.take(left)
        settings = settings.take(left)


def _most_move(rings: Rings) -> Floats:
    is_rectangle = np.diff(rings.shape_starts) == 4
    is_rectangle &= rings.largest(np.abs(rings.turns - np.pi / 2)) <= _ROUGHLY_SQUARE
    return np.where(is_rectangle, np.inf, _MOST_MOVE * rings.width)


def _in_cells(polygon: Polygons, angle: Floats, settings: Settings) -> Traced:
    """The last resort for one polygon: small steps all round."""
    tolerance, finest = polygon.least_step, polygon.finest
    if settings.tolerance is None:
        tolerance = _LENIENCE * np.maximum.reduce([tolerance, polygon.rings.width / 4, 2 * finest])
    axes = axes_at(angle[0], settings.lines)
    rings = cells_around(polygon.rings, axes, tolerance[0], finest[0], NOTABLE_GROWTH)
    found = _judged(polygon, polygon.units.polygons(rings), rings, tolerance, settings)
    return found._replace(angle=angle)


def _judged(
    polygons: Polygons, shapes: Shapes, rings: Rings, tolerance: Floats, settings: Settings
) -> Traced:
    reach = np.maximum(polygons.pixel, _CLOSE * polygons.rings.width)
    fit, misfit = agreement(rings, polygons.rings, reach, polygons.pixel / 2)
    return Traced.blank(len(shapes), settings)._replace(
        shapes=shapes, fit=fit, misfit=misfit, tolerance=tolerance * polygons.units.scales
    )
