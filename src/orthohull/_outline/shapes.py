"""From groups of points to their outlines, by whichever way suits each."""

import math
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._compiled.arithmetic import unit_vector
from orthohull._inputs.plane import Plane
from orthohull._outline.kernels.starting import starting_angles
from orthohull._outline.measured import Measured
from orthohull._outline.oblique import draw_oblique, squarest_pair
from orthohull._outline.right_angled import draw_right_angled
from orthohull._outline.rings import Shapes, count_corners
from orthohull._outline.settings import Settings
from orthohull._outline.surroundings import Surroundings
from orthohull._points.directions import as_directions
from orthohull._sweep.objectives import COUNT_OBJECTIVES
from orthohull._types import Bools, Floats, Ints

_SQUARE = as_directions(2)
# Fewer points than this tell nothing about walls.
_FEWEST_FOR_WALLS = 20


class Traced(NamedTuple):
    """An entry for each outline. The shapes lie in the plane."""

    shapes: Shapes
    angle: Floats
    area: Floats
    n_corners: Ints
    fit: Floats
    misfit: Floats
    tolerance: Floats
    directions: NDArray[np.object_]
    is_cut: Bools

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def row(self, position: int) -> "Traced":
        return Traced._make(column[position : position + 1] for column in self)

    def columns(self) -> dict[str, NDArray[np.generic]]:
        """The public attributes."""
        columns = self._asdict()
        return {name: column for name, column in columns.items() if name != "shapes"}


def trace(
    xy: Floats, starts: Ints, settings: Settings, around: Surroundings, plane: Plane, first: int = 0
) -> Traced:
    """The outline of each xy[starts[g]:starts[g + 1]], which is group first + g of the plane."""
    n_groups, directions = len(starts) - 1, settings.directions
    is_square = directions is not None and directions.degrees == _SQUARE.degrees
    angles = np.full(n_groups, math.fmod(settings.angle or 0.0, 360))
    if is_square and settings.angle is None and len(xy):
        steps = COUNT_OBJECTIVES.index("min-steps")
        angles = starting_angles(xy, starts, _SQUARE.sieve_lines(), _SQUARE.wedges, steps)
    measured = Measured.of(xy, starts, angles, settings.tolerance)
    filled = around.with_shadows_filled(measured, plane, first)
    cuts = around.cuts(measured, plane, first)

    traced = Traced(
        shapes=measured.flat_shapes(xy),
        angle=angles if is_square or settings.angle is not None else measured.table["lengthwise"],
        area=np.zeros(n_groups),
        n_corners=np.zeros(n_groups, np.int64),
        fit=np.zeros(n_groups),
        misfit=np.ones(n_groups),
        tolerance=measured.tolerance * measured.table["scale"],
        directions=np.empty(n_groups, object),
        is_cut=np.zeros(n_groups, bool),
    )
    traced.directions.fill((directions or _SQUARE).degrees)
    traced.is_cut[list(cuts)] = True
    is_left = measured.table["spacing"] > 0
    is_oblique = is_left & (measured.sizes >= _FEWEST_FOR_WALLS) & (traced.is_cut | (not is_square))
    if len(groups := np.flatnonzero(is_oblique)):
        walled = draw_oblique(measured, filled, groups, directions, settings.angle, cuts)
        traced.shapes[groups], traced.area[groups] = walled.polygons, shapely.area(walled.polygons)
        traced.angle[groups], traced.fit[groups] = walled.angle, walled.fit
        traced.misfit[groups] = walled.misfit
        is_left[groups] = shapely.is_empty(walled.polygons)
        for group, lines in zip(groups.tolist(), walled.directions, strict=True):
            if not is_left[group]:
                traced.directions[group] = lines

    groups = np.flatnonzero(is_left)
    if len(groups) and (is_square or directions is None):
        drawn = draw_right_angled(filled, groups, traced.angle[groups], settings.angle is None)
        traced.shapes[groups], traced.area[groups] = drawn.polygons, drawn.area
        traced.angle[groups], traced.fit[groups] = drawn.angle, drawn.fit
        traced.misfit[groups] = drawn.misfit
    elif directions is not None:
        for group in groups.tolist():
            own = measured.to_plane(filled.points_of(group), group)
            _draw_sheared(own, squarest_pair(directions), traced, group)

    if settings.min_hole:
        _fill_small_holes(traced, settings.min_hole)
    if settings.angle is not None:
        traced.angle[:] = settings.angle
    if settings.tolerance is not None:
        traced.tolerance[:] = settings.tolerance
    traced.n_corners[:] = count_corners(traced.shapes)
    return traced._replace(angle=np.ascontiguousarray(traced.angle))


def _draw_sheared(xy: Floats, pair: tuple[float, float], traced: Traced, group: int) -> None:
    """The way that cannot fail: right angles, in axes along two of the directions."""
    axes = np.array([unit_vector(traced.angle[group] % 360 + turn) for turn in pair])
    along = (xy - xy[0]) @ np.linalg.inv(axes)
    # Shearing back stretches no distance by more than √2.
    tolerance = traced.tolerance[group] / math.sqrt(2)
    measured = Measured.of(along, np.array([0, len(xy)]), np.zeros(1), tolerance)
    # Walls must stay apart when they are rounded to the plane.
    floor = 128 * np.spacing(np.abs(xy).max()) / abs(np.linalg.det(axes)) / measured.table["scale"]
    for field in "spacing", "strip_width", "diagonal":
        measured.table[field] = np.maximum(measured.table[field], floor)
    drawn = draw_right_angled(measured, np.array([0]), np.zeros(1), refine=False)
    polygon = shapely.transform(drawn.polygons[0], lambda corners: xy[0] + corners @ axes)
    traced.shapes[group] = shapely.orient_polygons(polygon)
    traced.area[group], traced.fit[group] = polygon.area, drawn.fit[0]
    traced.misfit[group] = drawn.misfit[0]


def _fill_small_holes(traced: Traced, least_area: float) -> None:
    for group in np.flatnonzero(shapely.get_num_interior_rings(traced.shapes) > 0):
        outer, *holes = shapely.get_rings(traced.shapes[group])
        areas = shapely.area(shapely.polygons(holes))
        traced.shapes[group] = shapely.Polygon(outer, list(np.array(holes)[areas >= least_area]))
        traced.area[group] += areas[areas < least_area].sum()
