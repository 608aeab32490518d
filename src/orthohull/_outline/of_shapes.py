"""From groups of geometries to their outlines: of areas as they are, and of the rest as points."""

import math
import warnings

import numpy as np
import shapely
from shapely import GeometryType

from orthohull._compiled.running import expecting
from orthohull._compiled.threads import run_all
from orthohull._errors import counted
from orthohull._inputs.edges import sample_geometries
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.evidence.surroundings import Surroundings
from orthohull._outline.fitting.directions import lines_in_use
from orthohull._outline.of_points import trace_points
from orthohull._outline.of_polygons import NOTABLE_GROWTH, trace_polygons
from orthohull._outline.rings import count_corners, starts_of
from orthohull._outline.settings import Settings
from orthohull._outline.traced import Traced
from orthohull._points.sieving import check_usable
from orthohull._types import Bools, Floats, Ints, Shapes

# A batch has about this many vertices, and each polygon counts for some more: its samples.
_VERTICES_PER_BATCH, _EXTRA_VERTICES = 1 << 15, 32
_MOST_EXTRA_VERTICES = 512
# Beside lines or points, polygons are filled with about this many points.
_FILLING = 20_000
_GROUPS_OF_POINTS_AT_ONCE = 32
# As a share of its size: the extent matters only this near to a polygon, and cuts it if this near.
_WINDOW, _TOUCHING = 0.5, 1e-6
# As a share of its size: a gap this narrow beside a clean polygon is a slip of the hand.
_SLIP = 0.0075
# Beside others it is this share of the tolerance: a pixel and a half.
_SLIVER = 0.75


def trace_shapes(groups: ShapeGroups, settings: Settings, around: Surroundings) -> Traced:
    """A group without geometry gets an empty polygon."""
    size = len(groups.keys)
    if len(groups.shapes):
        check_usable(np.nan_to_num(shapely.total_bounds(groups.shapes.copy())).reshape(2, 2))
    traced = Traced.blank(size, settings)
    owners = np.repeat(np.arange(size), np.diff(groups.starts))
    filled = _filled(groups.shapes)
    has_points = np.zeros(size, bool)
    has_points[owners[shapely.is_missing(filled)]] = True
    areas = filled[groups.starts[:-1]]
    for group in np.flatnonzero((np.diff(groups.starts) > 1) & ~has_points):
        areas[group] = shapely.union_all(filled[groups.starts[group] : groups.starts[group + 1]])
    areas[has_points] = None

    parts, wholes = shapely.get_parts(areas, return_index=True)
    parts, wholes = parts[shapely.area(parts) > 0], wholes[shapely.area(parts) > 0]
    if len(parts):
        extent = groups.features.extent if around.extent is None else around.extent
        beyond, is_cut = _beyond(parts, wholes, extent, groups)
        drawn = _draw(parts, _pixel_sizes(groups)[wholes], beyond, settings.take(wholes))
        traced.is_cut[wholes[is_cut]] = True
        _warn_of_growth(drawn, wholes)
        _gather(drawn, wholes, traced)
        traced.given[wholes] = areas[wholes]
    for alike in settings.rows_alike(size):
        rows = alike[has_points[alike]]
        for first in range(0, len(rows), _GROUPS_OF_POINTS_AT_ONCE):
            some = rows[first : first + _GROUPS_OF_POINTS_AT_ONCE]
            clouds = [_as_points(groups.shapes_of(group)) for group in some]
            starts, plane = starts_of(np.array([*map(len, clouds)])), groups.plane.of_group(some)
            xy = np.concatenate(clouds)
            with expecting(len(rows) / len(some)):
                traced.put(some, trace_points(xy, starts, settings.take(some), around, plane))
    return traced


def _pixel_sizes(groups: ShapeGroups) -> Floats:
    """For each group, the longer side of a pixel in its plane; 0 if it is not from a raster."""
    pixels, plane = groups.features.pixels, groups.plane
    if pixels is None:
        return np.zeros(len(groups.keys))
    sides = pixels[groups.rows[groups.starts[:-1]]]
    if plane.centre is not None:
        centres = np.broadcast_to(plane.centre, (len(sides), 2))
        ends = [plane.project(centres + sides[:, side]) for side in range(2)]
        sides = np.stack(ends, axis=1) - plane.project(centres)[:, None]
    return np.asarray(np.linalg.norm(sides, axis=2).max(axis=1))


def _filled(shapes: Shapes) -> Shapes:
    """The valid area of each geometry, or None if some part of it encloses none."""
    filled, kinds = shapes.copy(), shapely.get_type_id(shapes)
    is_plain = np.isin(kinds, (GeometryType.POLYGON, GeometryType.MULTIPOLYGON))
    is_plain[is_plain] = shapely.is_valid(shapes[is_plain]) & (shapely.area(shapes[is_plain]) > 0)
    is_point = np.isin(kinds, (GeometryType.POINT, GeometryType.MULTIPOINT))
    filled[is_point] = None
    for row in np.flatnonzero(~is_plain & ~is_point & ~shapely.is_empty(shapes)):
        parts = shapely.get_parts(shapes[row])
        while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
            parts = shapely.get_parts(parts)
        parts, filled[row] = parts[~shapely.is_empty(parts)], None
        is_line = shapely.is_closed(parts)
        if not (is_line | (shapely.get_dimensions(parts) == 2)).all():
            continue
        areas = [*shapely.make_valid(parts[~is_line], method="structure", keep_collapsed=False)]
        if is_line.any():
            areas.append(shapely.build_area(shapely.node(shapely.multilinestrings(parts[is_line]))))
        if (area := shapely.union_all(areas)).area > 0:
            filled[row] = area
    return filled


def _as_points(shapes: Shapes) -> Floats:
    """The samples of edges, and a lattice within any polygons."""
    samples, _ = sample_geometries(shapes, None)
    area = shapely.union_all(shapely.make_valid(shapes[shapely.area(shapes) > 0]))
    if area.area == 0:
        return samples
    left, bottom, right, top = area.bounds
    step = max(math.sqrt(area.area / _FILLING), max(right - left, top - bottom) / 1000)
    x, y = np.meshgrid(np.arange(left, right, step), np.arange(bottom, top, step))
    is_inside = shapely.contains_xy(area, x, y)
    return np.concatenate([samples, np.column_stack([x[is_inside], y[is_inside]])])


def _beyond(
    parts: Shapes, wholes: Ints, extent: shapely.Geometry | None, groups: ShapeGroups
) -> tuple[Shapes, Bools]:
    """For each polygon that reaches the edge of the data, the area without any around it."""
    beyond = np.full(len(parts), None, object)
    if extent is not None:
        plane, bounds = groups.plane.of_group(wholes), shapely.bounds(parts).reshape(-1, 2, 2)
        sizes = np.diff(bounds, axis=1).max(axis=2)
        low, high = bounds[:, 0] - _WINDOW * sizes, bounds[:, 1] + _WINDOW * sizes
        windows = np.asarray(shapely.box(*plane.unproject(low).T, *plane.unproject(high).T))
        for row in np.flatnonzero(~shapely.covers(extent, windows)):
            outside = windows[row].difference(extent).simplify(0)
            outside = shapely.transform(outside, groups.plane.of_group(wholes[row]).project)
            # An edge that is straight in degrees bends a little in the plane.
            reach = sizes[row, 0] * _TOUCHING * (1 if plane.centre is None else 100)
            beyond[row] = outside if shapely.dwithin(outside, parts[row], reach) else None
    return beyond, np.asarray(shapely.is_geometry(beyond))


def _draw(polygons: Shapes, pixels: Floats, beyond: Shapes, settings: Settings) -> Traced:
    work = shapely.get_num_coordinates(polygons) + float(_EXTRA_VERTICES)
    if settings.tolerance is not None:
        with np.errstate(divide="ignore", over="ignore"):
            n_steps = np.nan_to_num(shapely.length(polygons) / settings.tolerance)
        work += np.minimum(n_steps, _MOST_EXTRA_VERTICES)
    starts = np.flatnonzero(np.diff(np.cumsum(work) // _VERTICES_PER_BATCH, prepend=-1)).tolist()
    batches = list(map(slice, starts, [*starts[1:], None]))

    def draw(rows: slice) -> Traced:
        return trace_polygons(polygons[rows], pixels[rows], beyond[rows], settings.take(rows))

    return Traced.joined(run_all(draw, batches))


def _warn_of_growth(drawn: Traced, wholes: Ints) -> None:
    growth = shapely.area(drawn.shapes) / drawn.area
    if n_grown := len(np.unique(wholes[growth > NOTABLE_GROWTH])):
        warnings.warn(
            f"{counted(n_grown, 'outline')} grew, to at most {growth.max():,.2f} times a polygon's "
            f"area (row {wholes[growth.argmax()]} of the result), where it is too thin or tangled "
            "for walls",
            stacklevel=1,
        )


def _gather(drawn: Traced, wholes: Ints, traced: Traced) -> None:
    """Fill in each group from the outlines of its parts. The largest gives it its angle."""
    rows, firsts, sizes = np.unique(wholes, return_index=True, return_counts=True)
    for name in "shapes", "angle", "fit", "misfit", "tolerance", "directions":
        getattr(traced, name)[rows] = getattr(drawn, name)[firsts]
    for row, first, size in zip(rows[sizes > 1], firsts[sizes > 1], sizes[sizes > 1], strict=True):
        own = drawn.take(np.arange(first, first + size))
        areas, whole = shapely.area(own.shapes), shapely.MultiPolygon(list(own.shapes))
        merged = whole if whole.is_valid else shapely.union_all(own.shapes).simplify(0)
        traced.shapes[row] = shapely.orient_polygons(merged)
        traced.angle[row] = angle = own.angle[areas.argmax()]
        traced.fit[row] = np.average(own.fit, weights=shapely.length(own.shapes))
        traced.misfit[row] = np.average(own.misfit, weights=areas)
        traced.tolerance[row] = own.tolerance.max()
        turns = np.repeat(own.angle - angle, [*map(len, own.directions)])
        lines = turns + np.concatenate(list(own.directions))
        (traced.directions[row],) = lines_in_use(lines, np.zeros(len(lines), np.int64), np.zeros(1))
    traced.area[rows] = shapely.area(traced.shapes[rows])
    traced.n_corners[rows] = count_corners(traced.shapes[rows])
    slips = _SLIP * np.sqrt(traced.area[rows])
    traced.sliver[rows] = np.maximum(_SLIVER * traced.tolerance[rows], slips)
