"""From groups of points to their outlines, by whichever way suits each."""

import math
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._inputs.plane import Plane
from orthohull._outline.kernels.starting import starting_angles
from orthohull._outline.measured import Drawn, Measured
from orthohull._outline.oblique import draw_oblique, squarest_pair
from orthohull._outline.right_angled import draw_right_angled, draw_sheared
from orthohull._outline.rings import count_corners
from orthohull._outline.settings import Settings
from orthohull._outline.surroundings import Cut, Surroundings
from orthohull._points.directions import as_directions
from orthohull._sweep.objectives import COUNT_OBJECTIVES
from orthohull._types import Bools, Floats, Ints, Shapes

_SQUARE = as_directions(2)
# Fewer points than this tell nothing about walls.
_FEWEST_FOR_WALLS = 20
# With fewer, a rim has a handful of samples to a wall, and the right-angled way does better.
_FEWEST_FOR_RIMS = 256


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
    is_blurred: Bools  # by rounding: see `Arrangement`

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def row(self, position: int) -> "Traced":
        return Traced._make(column[position : position + 1] for column in self)

    def put(self, groups: Ints, drawn: Drawn) -> None:
        self.shapes[groups], self.angle[groups] = drawn.polygons, drawn.angle
        self.area[groups], self.fit[groups] = drawn.area, drawn.fit
        self.misfit[groups] = drawn.misfit

    def columns(self) -> dict[str, NDArray[np.generic]]:
        """The public attributes."""
        columns = self._asdict()
        return {
            name: column for name, column in columns.items() if name not in ("shapes", "is_blurred")
        }


def trace(
    xy: Floats, starts: Ints, settings: Settings, around: Surroundings, plane: Plane, first: int = 0
) -> Traced:
    """The outline of each xy[starts[g]:starts[g + 1]], which is group first + g of the plane."""
    n_groups, directions = len(starts) - 1, settings.directions
    is_square = settings.is_square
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
        is_blurred=measured.table["is_blurred"] > 0,
    )
    traced.directions.fill((directions or _SQUARE).degrees)
    traced.is_cut[list(cuts)] = True
    is_left, sizes = measured.table["spacing"] > 0, measured.sizes
    is_oblique = is_left & (sizes >= _FEWEST_FOR_WALLS) & (traced.is_cut | (not is_square))
    groups, choice = np.flatnonzero(is_oblique), settings
    while len(groups):
        walled = draw_oblique(measured, filled, groups, choice, cuts)
        traced.put(groups, walled.drawn)
        for row in np.flatnonzero(~walled.is_doubtful & (walled.drawn.area > 0)).tolist():
            group, lines = groups[row], walled.directions[row]
            is_plain = set(lines) <= set(_SQUARE.degrees) and group not in cuts
            if not (is_plain and sizes[group] < _FEWEST_FOR_RIMS):
                traced.directions[group], is_left[group] = lines, False
        # The doubtful get right angles. Only rims can follow the edge of the data.
        groups = groups[walled.is_doubtful & traced.is_cut[groups]]
        choice = settings._replace(directions=_SQUARE)

    groups = np.flatnonzero(is_left)
    if len(groups) and (is_square or directions is None):
        refine = settings.angle is None
        traced.put(groups, draw_right_angled(filled, groups, traced.angle[groups], refine))
    elif directions is not None:
        for group in groups.tolist():
            drawn = draw_sheared(filled, group, traced.angle[group], squarest_pair(directions))
            traced.put(np.array([group]), drawn)
    for group in (group for group in cuts if is_left[group]):
        _clip(traced, group, cuts[group], measured.to_plane(measured.points_of(group), group))

    if settings.min_hole:
        _fill_small_holes(traced, settings.min_hole)
    if settings.angle is not None:
        traced.angle[:] = settings.angle
    if settings.tolerance is not None:
        traced.tolerance[:] = settings.tolerance
    traced.n_corners[:] = count_corners(traced.shapes)
    return traced._replace(angle=np.ascontiguousarray(traced.angle))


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
