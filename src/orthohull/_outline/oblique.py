"""Outlines with walls in any direction: trace rims, regularise them, and check the result."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._compiled.arithmetic import unit_vector
from orthohull._compiled.running import expecting
from orthohull._outline.evidence import is_surely_oblique
from orthohull._outline.kernels.checking import check_edges
from orthohull._outline.kernels.drawing import MOST_WALLS
from orthohull._outline.kernels.rims import trace_rims
from orthohull._outline.measured import TOLERANCE_IN_SPACINGS, Drawn, Measured
from orthohull._outline.mending import lines_in_use, mend, runs_along
from orthohull._outline.regularise import regularise, squarest_pair
from orthohull._outline.rings import EMPTY, Rings, count_corners
from orthohull._outline.settings import Settings
from orthohull._outline.surroundings import Cut
from orthohull._outline.tidying import is_untidy, tidy
from orthohull._types import Bools, Floats, Ints, Shapes


class Walled(NamedTuple):
    drawn: Drawn  # with an empty polygon where no walls were found that hold the points
    directions: list[tuple[float, ...]]
    is_doubtful: Bools  # whether it has oblique walls of its own, none of which is sure


class _Rims(NamedTuple):
    """Rims, and what a drawing has shown about each shape."""

    rings: Rings
    insets: Floats  # how far its walls should move in
    is_oblique: Bools  # surely, and not ragged


class _Draft(NamedTuple):
    polygon: Polygon  # not yet clipped
    is_sound: bool
    cut: Cut | None
    angle: float
    lines: tuple[float, ...]  # that it may use


class _Checked(NamedTuple):
    is_sound: Bools
    fit: Floats
    misfit: Floats
    inset: Floats


def draw_oblique(
    measured: Measured, filled: Measured, groups: Ints, settings: Settings, cuts: Mapping[int, Cut]
) -> Walled:
    """The outlines of some groups with area. `filled` has points in their shadows too."""
    spacings = measured.table["spacing"][groups]
    tolerances = np.minimum(measured.tolerance, measured.table["diagonal"])[groups]
    with expecting(len(groups)):
        traced = map(trace_rims, map(filled.points_of, groups), spacings, tolerances)
        samples, sizes = zip(*traced, strict=True)
    owners = np.repeat(np.arange(len(groups)), list(map(len, sizes)))
    rims = Rings(np.concatenate(samples), np.concatenate(sizes), owners, len(groups))

    first_rims = _Rims(rims, np.zeros(len(groups)), np.zeros(len(groups), bool))
    walled, shown = _draw_rims(first_rims, measured, groups, settings, cuts)
    # Noise blurs a dense scan's edge, and then its outermost points lie beyond the walls.
    # And once one wall is surely oblique, the others need less to show that they are.
    is_again = ((shown.insets > 0) | shown.is_oblique) & (walled.drawn.area > 0)
    if len(rows := np.flatnonzero(is_again)):
        known = _Rims(rims.take(rows), shown.insets[rows], shown.is_oblique[rows])
        again, _ = _draw_rims(known, measured, groups[rows], settings, cuts)
        for source in np.flatnonzero(again.drawn.area > 0).tolist():
            walled.directions[rows[source]] = again.directions[source]
            walled.is_doubtful[rows[source]] = again.is_doubtful[source]
            for column, better in zip(walled.drawn, again.drawn, strict=True):
                column[rows[source]] = better[source]
    return walled


def _draw_rims(
    rims: _Rims,
    measured: Measured,
    groups: Ints,
    settings: Settings,
    cuts: Mapping[int, Cut],
) -> tuple[Walled, _Rims]:
    table, directions = measured.table[groups], settings.directions
    tolerances = np.minimum(measured.tolerance[groups], table["diagonal"])
    own_cuts = {row: cuts[group] for row, group in enumerate(groups.tolist()) if group in cuts}
    walls = regularise(
        rims.rings,
        np.maximum(table["spacing"], tolerances / TOLERANCE_IN_SPACINGS),
        tolerances,
        directions,
        settings.angle,
        disorder=table["disorder"],
        inset=rims.insets,
        is_oblique=rims.is_oblique,
        cuts={row: cut.edges for row, cut in own_cuts.items()},
    )
    has_own = [directions is None and not set(lines) <= {0, 90} for lines in walls.directions]
    is_sure = rims.is_oblique
    if (has_own & ~is_sure).any():
        found = is_surely_oblique(walls.rings, walls.radians, settings.angle, measured, groups)
        is_sure = is_sure | found
    is_doubtful = has_own & ~is_sure
    whole = measured.polygons(walls.rings, groups)
    whole[count_corners(whole) > MOST_WALLS] = EMPTY
    polygons = whole.copy()
    for row, cut in own_cuts.items():
        polygons[row] = cut.clip(whole[row])

    checked = _check(polygons, measured, groups)
    pair = squarest_pair(directions)
    is_faulty = ~checked.is_sound
    rows = np.flatnonzero(checked.is_sound)
    is_faulty[rows] = is_untidy(whole[rows], (tolerances * table["scale"])[rows])
    polygons[~checked.is_sound], checked.inset[~checked.is_sound] = EMPTY, 0
    for row in np.flatnonzero(is_faulty).tolist():
        lines, angle = tuple(sorted({*walls.directions[row], *pair})), walls.angle[row] % 360
        draft = _Draft(whole[row], checked.is_sound[row], own_cuts.get(row), angle, lines)
        options = _improved(draft, measured, groups[row], pair)
        again = _check(np.array(options, object), measured, np.full(len(options), groups[row]))
        if again.is_sound.any():
            best = int(again.is_sound.argmax())
            polygons[row] = options[best]
            if directions is None:
                walls.directions[row] = lines_in_use(options[best], angle, lines) or pair
            for column, mended in zip(checked, again, strict=True):
                column[row] = mended[best]
    drawn = Drawn(polygons, walls.angle, shapely.area(polygons), checked.fit, checked.misfit)
    return Walled(drawn, walls.directions, is_doubtful), _Rims(
        rims.rings, checked.inset, is_sure & ~is_faulty
    )


def _improved(
    draft: _Draft, measured: Measured, group: int, pair: tuple[float, float]
) -> list[BaseGeometry]:
    """What may replace a faulty polygon, the best first. Patches run along the `pair` of lines."""
    measures, cut = measured.table[group], draft.cut
    tolerance = min(measured.tolerance[group], measures["diagonal"]) * measures["scale"]
    xy = measured.to_plane(measured.points_of(group), group)
    if draft.is_sound:
        options = [tidy(draft.polygon, xy, tolerance)]
    else:
        axes = np.array([unit_vector(draft.angle + line) for line in pair])
        mended = mend(draft.polygon, xy, tolerance, measures["spacing"] * measures["scale"], axes)
        options = [] if mended is None else [tidy(mended, xy, tolerance), mended]
    if cut is not None:
        return [*map(cut.clip, options), *([] if draft.is_sound else options)]
    degrees = [draft.angle + line for line in draft.lines]
    rounding = 4 * measures["rounding"] * measures["scale"]
    return [option for option in options if runs_along(option, degrees, rounding)]


def _check(polygons: Shapes, measured: Measured, groups: Ints) -> _Checked:
    """Which are one valid polygon that leaves no point further outside than the tolerance."""
    is_sound = shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON
    is_sound &= shapely.area(polygons) > 0
    is_sound &= shapely.is_valid(polygons) & shapely.is_ccw(shapely.get_exterior_ring(polygons))
    rings = Rings.of(np.where(is_sound, polygons, np.array(EMPTY)))
    owners = rings.vertex_owners
    edges = rings._replace(xy=measured.from_plane(rings.xy, groups[owners])).edges()
    bounds = np.searchsorted(owners, np.arange(len(groups) + 1))
    spacings = measured.table["spacing"][groups]
    tolerances = (measured.tolerance + measured.table["rounding"])[groups]
    fit, misfit, inset = np.zeros((3, len(groups)))
    areas = shapely.area(polygons) / measured.table["scale"][groups] ** 2
    with expecting(len(groups)):
        for row in np.flatnonzero(is_sound).tolist():
            points, own = measured.points_of(groups[row]), edges[bounds[row] : bounds[row + 1]]
            is_held = np.zeros(len(points), bool)
            verdict = check_edges(points, own, spacings[row], tolerances[row], is_held)
            fit[row], misfit[row] = verdict.fit, min(verdict.misplaced / areas[row], 1)
            is_sound[row], inset[row] = is_held.all(), verdict.inset
    return _Checked(is_sound, fit, misfit, inset)
