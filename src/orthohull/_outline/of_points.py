"""The outlines of groups of points, step by step."""

import numpy as np
import shapely

from orthohull._inputs.plane import Plane
from orthohull._outline.evidence.evidence import Evidence
from orthohull._outline.evidence.points import Measured, evidence_of_points
from orthohull._outline.evidence.surroundings import Surroundings
from orthohull._outline.fitting.directions import period_of, plain_degrees, squarest_pair
from orthohull._outline.fitting.walls import Walls, fit_walls
from orthohull._outline.settings import Settings
from orthohull._outline.traced import Traced
from orthohull._outline.valid.checking import agreement, are_sound, distances_to
from orthohull._outline.valid.leeway import with_less_leeway
from orthohull._outline.valid.mending import clip
from orthohull._outline.valid.of_points import MOST_CORNERS, left_out, mended, without_blur
from orthohull._types import Bools, Floats, Ints, Shapes

# With a quarter of the leeway, walls go round anything that is part of the boundary.
_MOST_ATTEMPTS = 3
# In spacings. Two sets that abut leave up to one between their points. A wider gap may be an alley.
_SLIVER = 1.5


def trace_points(
    xy: Floats, starts: Ints, settings: Settings, around: Surroundings, plane: Plane
) -> Traced:
    """The outline of each xy[starts[g]:starts[g + 1]], which is group g of the plane."""
    measured = Measured.of(xy, starts, settings.tolerance)
    units, spacing = measured.units, measured.spacing
    ground, (cuts, is_cut) = around.ground_near(measured, plane), around.cuts(measured, plane)
    while True:
        evidence = evidence_of_points(measured, settings.tolerance is not None, ground, cuts)
        walls, is_held = _walls_that_hold(evidence, measured, settings)
        # Corridors need some of the corners.
        is_too_fine = 2 * np.diff(walls.rings.shape_starts) > MOST_CORNERS
        if not is_too_fine.any():
            break
        spacing[is_too_fine] *= 2
    if (has_no_walls := np.isnan(walls.angle)).any():
        walls.angle[has_no_walls] = _lengthwise(measured, settings)[has_no_walls]

    shapes = units.polygons(walls.rings)
    for group, cut in cuts.items():
        shapes[group] = clip(shapes[group], cut, units.rounding[group] * units.scales[group])
    if len(rows := np.array(sorted(cuts), np.int64)):
        is_held[rows[left_out(units.take(rows).rings(shapes[rows]), measured, rows)[1]]] = False
    is_changed = (spacing > 0) & ~(is_held & are_sound(shapes))
    for group in np.flatnonzero(is_changed).tolist():
        shapes[group] = mended(walls, measured, group, cuts.get(group), settings.lines)
    is_changed |= is_cut | _fill_small_holes(shapes, settings.min_hole)
    rings = walls.rings
    if len(rows := np.flatnonzero(is_changed)):
        rings, _ = rings.replacing(rows, units.take(rows).rings(shapes[rows]))

    fit, misfit = agreement(rings, evidence.rings, spacing + (spacing == 0), 0 * spacing)
    area = rings.area * units.scales * units.scales
    return Traced(
        shapes=shapes if spacing.all() else np.where(spacing > 0, shapes, measured.flat_shapes(xy)),
        angle=walls.angle,
        area=area,
        n_corners=np.diff(rings.shape_starts),
        fit=fit,
        misfit=misfit,
        tolerance=measured.tolerance * units.scales,
        directions=walls.directions,
        is_cut=is_cut,
        is_blurred=measured.table["is_blurred"] > 0,
        sliver=_SLIVER * np.sqrt(area / np.maximum(np.diff(starts), 1)),
        given=np.empty(len(shapes), object),
    )


def _walls_that_hold(
    evidence: Evidence, measured: Measured, settings: Settings
) -> tuple[Walls, Bools]:
    """Fit walls, and again with less leeway where they leave points out. Says which hold all."""
    groups, is_held = np.arange(len(measured.table)), np.ones(len(measured.table), bool)
    walls = found = without_blur(fit_walls(evidence, settings), measured, groups)
    for attempt in range(_MOST_ATTEMPTS):
        points, owners = left_out(found.rings, measured, groups)
        is_held[groups] = np.bincount(owners, minlength=len(groups)) == 0
        # Strays are no part of the boundary, so no walls will go round them.
        distances, _ = distances_to(evidence.rings, points, owners)
        is_on_boundary = distances < measured.spacing[groups[owners]]
        rows, owners = np.unique(owners[is_on_boundary], return_inverse=True)
        if len(rows) == 0 or attempt == _MOST_ATTEMPTS - 1:
            break
        groups = groups[rows]
        evidence = with_less_leeway(evidence.take(rows), points[is_on_boundary], owners, attempt)
        found = without_blur(fit_walls(evidence, settings.take(groups)), measured, groups)
        walls = walls.replacing(groups, found)
    return walls, is_held


def _lengthwise(measured: Measured, settings: Settings) -> Floats:
    """The angle that lays a main line along each group's length."""
    table, (line, _) = measured.table, squarest_pair(settings.lines)
    degrees = np.degrees(np.arctan2(table["sine"], table["cosine"])) - line
    is_long = table["stop"] - table["first"] > 1
    return plain_degrees(np.where(is_long, degrees, 0), period_of(settings.lines))


def _fill_small_holes(shapes: Shapes, least_area: float) -> Bools:
    """Says which may have changed."""
    has_holes: Bools = (shapely.get_num_interior_rings(shapes) > 0) & (least_area > 0)
    for group in np.flatnonzero(has_holes).tolist():
        outer, *holes = shapely.get_rings(shapes[group])
        is_kept = shapely.area(shapely.polygons(holes)) >= least_area
        shapes[group] = shapely.Polygon(outer, list(np.array(holes)[is_kept]))
    return has_holes
