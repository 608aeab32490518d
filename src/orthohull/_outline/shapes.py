"""From groups of points to their outlines, by whichever way suits each."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from orthohull._inputs.plane import Plane
from orthohull._outline.kernels.starting import starting_angles
from orthohull._outline.measured import Measured
from orthohull._outline.oblique import draw_oblique
from orthohull._outline.regularise import period_of, plain_degrees, squarest_pair
from orthohull._outline.right_angled import draw_right_angled, draw_sheared
from orthohull._outline.rings import count_corners
from orthohull._outline.settings import Settings
from orthohull._outline.surroundings import Cut, Surroundings
from orthohull._outline.traced import Traced
from orthohull._points.directions import Directions, as_directions
from orthohull._points.sieving import read_only
from orthohull._sweep.kernels.counts import STEPS
from orthohull._types import Bools, Floats, Ints

_SQUARE = as_directions(2)
# Fewer points than this tell nothing about walls.
_FEWEST_FOR_WALLS = 20
# With fewer, a rim has a handful of samples to a wall, and the right-angled way does better.
_FEWEST_FOR_RIMS = 256
# Right angles that take more extra corners than two steps have are a flight along an oblique wall.
_FLIGHT = 4


class _Job(NamedTuple):
    traced: Traced
    measured: Measured
    filled: Measured  # with points in the shadows too
    cuts: dict[int, Cut]
    is_left: Bools  # to be drawn


def trace(
    xy: Floats, starts: Ints, settings: Settings, around: Surroundings, plane: Plane, first: int = 0
) -> Traced:
    """The outline of each xy[starts[g]:starts[g + 1]], which is group first + g of the plane."""
    n_groups, directions = len(starts) - 1, settings.directions
    is_square = settings.is_square
    angles = np.full(n_groups, math.fmod(settings.angle or 0.0, 360))
    if is_square and settings.angle is None and len(xy):
        steps = STEPS
        angles = starting_angles(
            read_only(xy), starts, _SQUARE.sieve_lines(), _SQUARE.wedges, steps
        )
    measured = Measured.of(xy, starts, angles, settings.tolerance)
    if not is_square and settings.angle is None:
        angles = _lengthwise(measured, directions)
    filled = around.with_shadows_filled(measured, plane, first)
    cuts = around.cuts(measured, plane, first)

    traced = Traced(
        shapes=measured.flat_shapes(xy),
        angle=angles,
        area=np.zeros(n_groups),
        n_corners=np.zeros(n_groups, np.int64),
        fit=np.zeros(n_groups),
        misfit=np.ones(n_groups),
        tolerance=measured.tolerance * measured.table["scale"],
        directions=np.empty(n_groups, object),
        is_cut=np.zeros(n_groups, bool),
        is_blurred=measured.table["is_blurred"] > 0,
        spacing=np.zeros(n_groups),
    )
    traced.directions.fill((directions or _SQUARE).degrees)
    is_left = measured.table["spacing"] > 0
    job = _Job(traced, measured, filled, cuts, is_left)
    doubtful: list[tuple[int, Traced]] = []
    if cuts or not is_square:
        traced.is_cut[list(cuts)] = True
        has_walls = is_left & (measured.sizes >= _FEWEST_FOR_WALLS)
        doubtful = _draw_by_rims(job, has_walls & (traced.is_cut | (not is_square)), settings)
    if doubtful:  # They get right angles. Only rims can follow the edge of the data.
        is_doubtful = np.isin(np.arange(n_groups), [group for group, _ in doubtful])
        _draw_by_rims(job, is_doubtful & traced.is_cut, settings._replace(directions=_SQUARE))
    _draw_the_rest(job, settings)
    for group, oblique in doubtful:
        if count_corners(traced.row(group).shapes) > count_corners(oblique.shapes) + _FLIGHT:
            for column, kept in zip(traced, oblique, strict=True):
                column[group] = kept[0]

    if settings.min_hole:
        _fill_small_holes(traced, settings.min_hole)
    if settings.angle is not None:
        traced.angle[:] = settings.angle
    elif directions is not None and not is_square:
        traced.angle[:] = plain_degrees(traced.angle, period_of(directions))
    if settings.tolerance is not None:
        traced.tolerance[:] = settings.tolerance
    traced.n_corners[:] = count_corners(traced.shapes)
    traced.spacing[:] = np.sqrt(traced.area / np.maximum(np.diff(starts), 1))
    return traced


def _lengthwise(measured: Measured, directions: Directions | None) -> Floats:
    """For groups that show no walls: the angle that lays a main line along their length."""
    degrees: Floats = measured.table["lengthwise"]
    if directions is None:
        return degrees % 90
    line, _ = squarest_pair(directions)
    return np.where(measured.sizes > 1, degrees - line, 0.0)


def _draw_by_rims(job: _Job, is_chosen: Bools, settings: Settings) -> list[tuple[int, Traced]]:
    """Returns the groups that may yet be right-angled, with their outlines. They are still left."""
    if len(groups := np.flatnonzero(is_chosen)) == 0:
        return []
    walled = draw_oblique(job.measured, job.filled, groups, settings, job.cuts)
    traced, doubtful = job.traced, []
    traced.put(groups, walled.drawn)
    is_small = (job.measured.sizes[groups] < _FEWEST_FOR_RIMS) & ~traced.is_cut[groups]
    # Any handful of points is roughly a triangle.
    is_triangle = (count_corners(walled.drawn.polygons) == 3) & (settings.directions is None)
    is_doubtful = walled.is_doubtful | (is_small & is_triangle)
    for row in np.flatnonzero(walled.drawn.area > 0).tolist():
        group, lines = int(groups[row]), walled.directions[row]
        if is_doubtful[row]:
            oblique = Traced._make(column.copy() for column in traced.row(group))
            oblique.directions[0] = lines
            doubtful.append((group, oblique))
        elif not (is_small[row] and set(lines) <= set(_SQUARE.degrees)):
            traced.directions[group], job.is_left[group] = lines, False
    return doubtful


def _draw_the_rest(job: _Job, settings: Settings) -> None:
    """With right angles, or else along the squarest pair of the given directions."""
    traced, measured, groups = job.traced, job.measured, job.is_left.nonzero()[0]
    if len(groups) and (settings.is_square or settings.directions is None):
        refine = settings.angle is None
        traced.put(groups, draw_right_angled(job.filled, groups, traced.angle[groups], refine))
    elif settings.directions is not None:
        pair = squarest_pair(settings.directions)
        for group in groups.tolist():
            drawn = draw_sheared(job.filled, group, traced.angle[group], pair)
            traced.put(np.array([group]), drawn)
    for group, cut in job.cuts.items():
        if job.is_left[group]:
            _clip(traced, group, cut, measured.to_plane(measured.points_of(group), group))


def _clip(traced: Traced, group: int, cut: Cut, xy: Floats) -> None:
    """Keep an outline inside the data, if it then is still one polygon that holds its points."""
    clipped = cut.clip(traced.shapes[group])
    if isinstance(clipped, shapely.Polygon) and clipped.is_valid:
        strays = shapely.points(xy[~shapely.intersects_xy(clipped, *xy.T)])
        if np.all(shapely.dwithin(clipped, strays, traced.tolerance[group])):
            traced.shapes[group], traced.area[group] = clipped, clipped.area


def _fill_small_holes(traced: Traced, least_area: float) -> None:
    for group in np.flatnonzero(shapely.get_num_interior_rings(traced.shapes) > 0):
        outer, *holes = shapely.get_rings(traced.shapes[group])
        areas = shapely.area(shapely.polygons(holes))
        traced.shapes[group] = shapely.Polygon(outer, list(np.array(holes)[areas >= least_area]))
        traced.area[group] += areas[areas < least_area].sum()
