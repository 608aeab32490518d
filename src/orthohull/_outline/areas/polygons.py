"""From valid polygons to their outlines, by whichever way suits each."""

import numpy as np
import shapely

from orthohull._outline.areas.batch import Batch, Cut, Drawn
from orthohull._outline.areas.boundaries import Boundaries, median_of
from orthohull._outline.areas.drawing import COARSEST, LENIENCE, TOLERANCE_IN_NOISE, draw_rough
from orthohull._outline.areas.grain import find_grain
from orthohull._outline.areas.snapping import snap
from orthohull._outline.regularise import period_of, plain_degrees
from orthohull._outline.rings import Rings, starts_of
from orthohull._outline.settings import Settings
from orthohull._points.directions import as_directions
from orthohull._types import Bools, Floats, Shapes

_SQUARE = as_directions(2)
# Radians. A vertex that turns less is no corner.
_STRAIGHT = 1e-6
# Lengths that differ by this share are equal.
_SLACK = 1e-4
# An edge is a wall if it is within this share of the way to the next direction: 15° of 90°.
_MOST_BEND = 1 / 6
# Where any direction is allowed, only what a draughtsman's hand misses by is made square.
_NEARLY_SQUARE = np.radians(4)
# Few walls are on average this share of the shape's width long, and half their corners this sharp.
_LONG_WALL, _SHARP = 1 / 3, np.radians(25)
# The data's edge is a wall if the polygon runs along it for this share of its width.
_LEAST_CUT = 0.5
_MOST_CUT_EDGES = 16
# A hole with less area than a square of this side is a flaw in the mask.
_HOLE_IN_GRAINS = 3.0
_SAMPLES_FOR_FIT = 64


def draw_polygons(polygons: Shapes, pixel: Floats, beyond: Shapes, settings: Settings) -> Drawn:
    """`pixel` is 0 where it is not known. `beyond` is the area without data, where one is near."""
    rings = Rings.of(shapely.normalize(polygons))
    origins = rings.xy[np.searchsorted(rings.vertex_owners, np.arange(len(polygons)))]
    rounding = 16 * np.spacing(np.abs(shapely.bounds(polygons)).max(axis=1))
    edges = Boundaries(rings._replace(xy=rings.xy - origins[rings.vertex_owners]))
    edges = _corners_only(edges, rounding)
    grain = np.where(pixel > 0, pixel, find_grain(edges))
    least_step, least_hole = TOLERANCE_IN_NOISE * grain, _HOLE_IN_GRAINS * grain
    if settings.tolerance is not None:
        least_step[:] = least_hole[:] = settings.tolerance
        least_step[grain > 0] *= 1 + 2 * _SLACK  # A tolerance of one pixel removes its steps.
    edges = _without_pinholes(edges, least_hole, settings.min_hole)
    cuts: list[Cut | None] = [None] * len(polygons)
    for row in np.flatnonzero(shapely.is_geometry(beyond)).tolist():
        cuts[row] = _cut(polygons[row], beyond[row], origins[row], grain[row])
    batch = Batch(edges, origins, grain, cuts)

    drawn, is_aligned = _draw_clean(batch, least_step, rounding, settings)
    # The way to the origin and back rounds the coordinates.
    is_same = shapely.get_num_coordinates(drawn.shapes) == shapely.get_num_coordinates(polygons)
    is_same &= drawn.is_sound & (drawn.tolerance == 0)
    drawn.shapes[is_same] = shapely.orient_polygons(shapely.force_2d(polygons[is_same]))
    is_left = ~drawn.is_sound
    if len(rows := np.flatnonzero(is_left & ~is_aligned)):
        drawn.put(rows, draw_rough(batch.take(rows), settings))
    # Removing a clean polygon's small steps must not turn it.
    if len(rows := np.flatnonzero(is_left & is_aligned)):
        drawn.put(rows, draw_rough(batch._replace(angles=drawn.angle).take(rows), settings))
    drawn.tolerance[:] = np.maximum(drawn.tolerance, least_step)
    return drawn


def _corners_only(edges: Boundaries, rounding: Floats) -> Boundaries:
    """Without repeated vertices, nor those on a straight edge. A sliver keeps what it has."""

    def keeping(edges: Boundaries, is_kept: Bools) -> Boundaries:
        is_lost = np.bincount(edges.ring_numbers, is_kept) < 3
        return edges.with_vertices(is_kept | is_lost[edges.ring_numbers])

    edges = keeping(edges, edges.lengths > rounding[edges.owners])
    while True:
        shorter = np.minimum(edges.lengths, edges.lengths[edges.before])
        is_flat = (np.abs(edges.turns) - _STRAIGHT) * shorter <= rounding[edges.owners]
        # No two neighbours go at once: each of a close pair looks flat, even if they make a corner.
        places = np.arange(len(is_flat)) - starts_of(edges.rings.sizes)[edges.ring_numbers]
        is_odd = is_flat & (places % 2 == 1)
        fewer = keeping(edges, ~(is_odd | is_flat & ~is_flat[edges.before] & ~is_odd[edges.after]))
        if fewer is edges:
            return edges
        edges = fewer


def _without_pinholes(edges: Boundaries, side: Floats, min_hole: float) -> Boundaries:
    owners = edges.rings.owners
    least = np.maximum(side[owners].clip(max=1e150) ** 2 * (1 - _SLACK), min_hole)
    is_kept = (np.diff(owners, prepend=-1) > 0) | (-edges.ring_areas >= least)
    return edges.with_vertices(is_kept[edges.ring_numbers])


def _cut(
    polygon: shapely.Polygon, beyond: shapely.Geometry, at: Floats, grain: float
) -> Cut | None:
    polygon, beyond = shapely.transform(np.array([polygon, beyond]), lambda xy: xy - at)
    width = 2 * polygon.area / polygon.length
    near = max(grain / 4, 1e-3 * width)
    if polygon.intersection(beyond).area > near * width:
        return None  # Clipping would drop a part of it.
    # Turned round, to have the data on their left.
    edges = np.roll(Rings.of(shapely.get_parts(beyond)).edges(), 2, axis=1)
    strips = shapely.buffer(shapely.linestrings(edges.reshape(-1, 2, 2)), near, cap_style="flat")
    shared = shapely.length(shapely.intersection(strips, polygon.exterior))
    longest = np.argsort(-shared, kind="stable")[:_MOST_CUT_EDGES]
    longest = longest[shared[longest] >= max(_LEAST_CUT * width, TOLERANCE_IN_NOISE * grain)]
    return Cut(edges[longest], beyond) if len(longest) else None


def _draw_clean(
    batch: Batch, least_step: Floats, rounding: Floats, settings: Settings
) -> tuple[Drawn, Bools]:
    """Outlines for the polygons whose edges are walls already, and which lie along the directions.

    The tolerance is 0 if no edge moved.
    """
    edges, size, directions = batch.edges, len(least_step), settings.directions or _SQUARE
    drawn, snapped = Drawn.blank(size), snap(edges, directions, settings.angle)
    walls, has_few_walls = snapped.walls, _has_few_walls(edges) & (batch.grain == 0)
    most_bend = _MOST_BEND * np.radians(directions.sectors.min())
    is_clean = snapped.bend <= (_NEARLY_SQUARE if settings.directions is None else most_bend)
    is_clean &= _has_no_small_step(walls, least_step)
    if len(directions.degrees) > 2:  # With enough directions, any edge is near one.
        is_clean &= _has_few_walls(walls) | (np.abs(walls.largest(np.cos(walls.turns))) < 1e-6)
    drawn.angle[:] = plain_degrees(np.degrees(snapped.radians), period_of(settings.directions))
    if settings.angle is not None:
        drawn.angle[:] = settings.angle
    drawn.directions.fill(directions.degrees)

    turns = (edges.radians - snapped.radians[edges.owners])[:, None] - np.radians(
        directions.degrees
    )
    is_off = edges.lengths * np.abs(np.sin(turns)).min(axis=1) > rounding[edges.owners]
    is_aligned = edges.total(is_off) == 0
    is_exact = is_clean & is_aligned
    rows = np.flatnonzero(is_exact)
    drawn.shapes[rows] = batch.take(rows).in_plane(edges.take(rows))
    drawn.fit[rows], drawn.is_sound[rows] = 1.0, shapely.is_valid(drawn.shapes[rows])

    limit = LENIENCE * TOLERANCE_IN_NOISE * COARSEST * edges.width
    is_clean &= snapped.moved <= (limit if settings.tolerance is None else settings.tolerance)
    is_clean &= np.array([cut is None for cut in batch.cuts])
    if len(rows := np.flatnonzero(is_clean & ~is_exact)):
        own, walls = batch.take(rows), walls.take(rows)
        samples = walls.sampled(own.edges.perimeter / _SAMPLES_FOR_FIT)
        found = own.judged(walls, samples.vertex_owners, own.edges.distances(samples))
        found.angle[:], found.directions[:] = drawn.angle[rows], drawn.directions[rows]
        drawn.put(rows, found._replace(tolerance=snapped.moved[rows]))
    if settings.directions is None:
        is_left = ~drawn.is_sound & has_few_walls & _has_no_small_step(edges, least_step)
        if len(rows := np.flatnonzero(is_left)):
            drawn.put(rows, batch.take(rows).as_given(settings.angle))
    return drawn, is_aligned & (batch.grain == 0)


def _has_few_walls(edges: Boundaries) -> Bools:
    is_long = edges.perimeter >= _LONG_WALL * edges.width * np.bincount(edges.owners)
    is_sharp = median_of(np.abs(edges.turns), edges.owners, edges.n_shapes) >= _SHARP
    return np.asarray(is_long & is_sharp)


def _has_no_small_step(edges: Boundaries, least_step: Floats) -> Bools:
    """The ends of a ring of four walls are no steps."""
    is_small = edges.lengths < (1 - _SLACK) * least_step[edges.owners]
    return np.asarray(edges.total(is_small & (edges.rings.sizes > 4)[edges.ring_numbers]) == 0)
