"""Make walls valid outlines with their polygons' areas, and see how far the two lie apart."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._outline.evidence.evidence import Evidence
from orthohull._outline.evidence.polygons import Polygons
from orthohull._outline.fitting.directions import axes_at, with_squarest_pair
from orthohull._outline.fitting.walls import Walls
from orthohull._outline.rings import Rings
from orthohull._outline.valid.checking import are_sound, distances_to
from orthohull._outline.valid.mending import clip, mend
from orthohull._points.directions import Directions
from orthohull._types import Bools, Floats, Ints, Shapes

# Areas that differ by the first share are equal. Where corridors are too narrow for the walls to
# move in, the second share is let be.
_SAME_AREA, _NEAR_AREA = 1e-6, 0.01


class Strays(NamedTuple):
    """How far each polygon and its outline reach beyond each other, and where that is too far."""

    distance: Floats
    places: Floats
    owners: Ints


def valid_outlines(
    polygons: Polygons,
    walls: Walls,
    evidence: Evidence,
    widths: Floats,
    reach: Floats,
    directions: Directions,
) -> tuple[Shapes, Rings, Bools]:
    """In the plane and in their own units, and which are sound.

    Corridors of the `widths` join what has come apart, and lead to any evidence beyond the `reach`.
    """
    units, area = polygons.units, polygons.rings.area
    rings = walls.rings.with_area(area, walls.is_free)
    shapes = units.polygons(rings)
    is_sound = are_sound(shapes) & (np.abs(rings.area / area - 1) < _SAME_AREA) & np.isinf(reach)
    for row in np.flatnonzero(~is_sound).tolist():
        own, axes = walls.rings.take(np.array([row])), axes_at(walls.angle[row], directions)
        first, stop = evidence.rings.shape_starts[row : row + 2]
        mended = mend(own, evidence.rings.xy[first:stop], reach[row], widths[row], axes)
        shapes[row] = units.shape_in_plane(mended, row)
        walls.directions[row] = with_squarest_pair(walls.directions[row], directions)
    beyond = np.full(len(area), None, object)
    for row, cut in evidence.cuts.items():
        shapes[row] = clip(shapes[row], cut, units.rounding[row] * units.scales[row])
        is_sound[row], beyond[row] = False, cut.beyond
    if len(rows := np.flatnonzero(~is_sound)):
        shapes[rows], is_sound[rows] = _with_area(polygons.take(rows), shapes[rows], beyond[rows])
        rings, _ = rings.replacing(rows, units.take(rows).rings(shapes[rows]))
    return shapes, rings, is_sound


def _with_area(polygons: Polygons, shapes: Shapes, beyond: Shapes) -> tuple[Shapes, Bools]:
    """Walls along the edge of the data stay there."""
    units, area = polygons.units, polygons.rings.area
    rings = units.rings(shapes)
    middles = shapely.points(units.to_plane(rings.middles, rings.owners))
    near = (units.scales * np.maximum(1e-9, units.rounding))[rings.owners]
    moved = rings.with_area(area, ~(shapely.distance(beyond[rings.owners], middles) <= near))
    exact = units.polygons(moved)
    is_exact = are_sound(exact) & (np.abs(moved.area / area - 1) < _SAME_AREA)
    is_near = are_sound(shapes) & (np.abs(rings.area / area - 1) < _NEAR_AREA)
    return np.where(is_exact, exact, shapes), is_exact | is_near


def strays_of(
    polygons: Polygons, outlines: Rings, shapes: Shapes, step: Floats, limit: Floats
) -> Strays:
    """Distances are measured a `step` apart, and between those places they are bounded."""
    given = polygons.rings
    step = np.maximum(
        step, polygons.finest / 2 * np.maximum(outlines.perimeter / given.perimeter, 1)
    )
    distance, places, owners = np.zeros(len(step)), [], []
    for own, other in (given, outlines), (outlines, given):
        samples, _ = own.in_parts_of(step)
        lengths = _furthest_along(samples, other)
        is_far = lengths > limit[samples.owners]
        if own is given and len(far := np.flatnonzero(is_far)):
            slots = far[_are_in_filled_slots(polygons, samples, far, shapes, limit)]
            lengths[slots], is_far[slots] = limit[samples.owners[slots]], False
        distance = np.maximum(distance, samples.largest(lengths))
        places.append(samples.middles[is_far])
        owners.append(samples.owners[is_far])
    order = np.argsort(np.concatenate(owners), kind="stable")
    distance[outlines.area <= 0] = np.inf
    return Strays(distance, np.concatenate(places)[order], np.concatenate(owners)[order])


def _furthest_along(parts: Rings, other: Rings) -> Floats:
    """For each part, a bound on its distance from the other shape.

    Its distance from any one edge is largest at an end, and no distance grows faster than the way.
    """
    if len(other.xy) == 0:
        return np.full(len(parts.xy), np.inf)
    starts, nearest = distances_to(other, parts.xy, parts.owners)
    ends = starts[parts.after]
    by_first = np.maximum(starts, other.distances(parts.ends, nearest))
    by_last = np.maximum(ends, other.distances(parts.xy, nearest[parts.after]))
    return np.minimum(np.minimum(by_first, by_last), (starts + ends + parts.lengths) / 2)


def _are_in_filled_slots(
    polygons: Polygons, samples: Rings, rows: Ints, shapes: Shapes, limit: Floats
) -> Bools:
    """Such a sample is far from the outline's edge, yet no part of either is far from the other."""
    owners, outward = samples.owners[rows], samples.ahead[rows, ::-1] * [1, -1]
    probes = samples.middles[rows] + 1.001 * limit[owners, None] * outward
    is_narrow = distances_to(polygons.rings, probes, owners)[0] < limit[owners]
    shapely.prepare(shapes)
    is_inside = shapely.contains_xy(
        shapes[owners], *polygons.units.to_plane(samples.middles[rows], owners).T
    )
    shapely.destroy_prepared(shapes)
    return np.asarray(is_narrow & is_inside)
