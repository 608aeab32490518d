"""The best angles of shapes, one group or many."""

from collections.abc import Callable

import numpy as np
import shapely

from orthohull._hull.shape_hull import batch_of
from orthohull._inputs.edges import paths_of
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions
from orthohull._sweep.kernels.peaks import COSTLY, EXACT, WARY, Angles, Search, find_best_angles
from orthohull._sweep.objectives import Goal
from orthohull._types import Bools, Floats, Ints, Shapes

# A group's angles along edges, times its vertices and the directions: 1,000 vertices get them all.
_MOST_WORK = 1000 * 1002
# A valid polygon needs only those of its convex hull, and each is much quicker.
_MOST_WORK_IN_POCKETS = 10**7
# Any other group gets so many, and a grid.
_SOME_ANGLES, _GRID = 32, 24
# Unless it has many vertices. Then the teeth of its samples are small, and its areas costly.
_MANY_VERTICES, _FEW_ANGLES = 4096, 6


def best_angles(
    groups: ShapeGroups, directions: Directions, goal: Goal, of_samples: Callable[[Bools], Floats]
) -> Floats:
    """`of_samples` gives the best angles of the samples of one or more chosen groups."""
    n_vertices, angles = groups.n_vertices, np.zeros(len(groups.keys))
    if goal.count is not None:
        if n_vertices.any():
            angles[n_vertices > 0] = of_samples(n_vertices > 0)
        return angles
    shapes = _one_for_each(groups)
    convex_hulls = shapely.convex_hull(shapes)
    varies = (n_vertices > 0) & ~_are_convex(shapes, convex_hulls)
    if not varies.any():
        return angles
    shapes, convex_hulls, n_vertices = shapes[varies], convex_hulls[varies], n_vertices[varies]
    lines = np.array(directions.degrees[: round(len(directions.degrees) * directions.period / 180)])
    n_angles, is_large = n_vertices * len(lines), n_vertices > _MANY_VERTICES
    gets_all = n_angles * (n_vertices + len(directions.degrees)) <= _MOST_WORK
    most = np.select([gets_all, is_large], [n_angles, _FEW_ANGLES], _SOME_ANGLES)
    is_polygon, has_convex_area = _are_valid_polygons(shapes), directions.narrowest_wedge >= 90
    in_pockets = _MOST_WORK_IN_POCKETS // n_vertices
    n_peaks = shapely.get_num_coordinates(convex_hulls) * len(lines)
    is_quick = is_polygon & has_convex_area & (n_peaks <= in_pockets)
    most[is_quick] = in_pockets[is_quick]
    peaks = _along_edges(convex_hulls, lines, directions.period, most)
    walls = _along_edges(shapes, lines, directions.period, most)
    is_exact, is_left = is_quick.copy(), gets_all & has_convex_area & ~is_polygon
    is_exact[is_left] = _are_one_path(shapes[is_left])
    if not is_exact.all():
        chosen = varies.copy()
        chosen[varies] = ~is_exact
        owners = np.repeat(np.arange(len(shapes)), np.diff(walls.starts))
        is_tried = ~is_exact[owners] & (
            np.arange(len(owners)) - walls.starts[owners] < _SOME_ANGLES
        )
        peaks = _extended(peaks, owners[is_tried], walls.angles[is_tried])
        gridded = np.flatnonzero(~is_exact & ~is_large)
        grid = np.tile(np.arange(_GRID) * directions.period / _GRID, len(gridded))
        peaks = _extended(peaks, np.repeat(gridded, _GRID), grid)
        peaks = _extended(peaks, np.flatnonzero(~is_exact), of_samples(chosen))
    trusts = np.select([is_exact, is_large], [EXACT, COSTLY], WARY)
    search = Search(directions.rays, directions.axes_turn(0.0), directions.period, goal.sign)
    batch = batch_of(groups.take(np.flatnonzero(varies)))
    angles[varies] = find_best_angles(batch, search, peaks, walls, trusts, is_polygon)
    return angles


def _one_for_each(groups: ShapeGroups) -> Shapes:
    """Each group's only shape, or a collection of its several."""
    shapes, numbers = groups.shapes[groups.starts[:-1]], groups.numbers
    if (is_shared := (np.diff(groups.starts) > 1)[numbers]).any():
        shapely.geometrycollections(
            groups.shapes[is_shared], indices=numbers[is_shared], out=shapes
        )
    return shapes


def _are_valid_polygons(shapes: Shapes) -> Bools:
    """Which are a single one, whatever their type."""
    is_polygon: Bools = (shapely.get_dimensions(shapes) == 2) & (
        shapely.get_num_geometries(shapes) == 1
    )
    is_polygon &= shapely.get_type_id(shapes) != shapely.GeometryType.GEOMETRYCOLLECTION
    is_polygon[is_polygon] = shapely.is_valid(shapes[is_polygon])
    return is_polygon


def _are_convex(shapes: Shapes, convex_hulls: Shapes) -> Bools:
    """Which are a polygon with a turn at every vertex, and so their own hull at any angle."""
    own, convex = map(shapely.get_num_coordinates, (shapes, convex_hulls))
    is_convex: Bools = own == convex
    is_convex[is_convex] = _are_valid_polygons(shapes[is_convex])
    return is_convex


def _are_one_path(shapes: Shapes) -> Bools:
    paths = paths_of(shapes)
    return np.asarray(np.bincount(paths.owners[paths.is_last], minlength=len(shapes)) == 1)


def _along_edges(shapes: Shapes, lines: Floats, period: float, most: Ints) -> Angles:
    """Up to `most` angles for each shape that turn a line along an edge, the longest first."""
    paths = paths_of(shapes)
    (x, y), owners = paths.edges()[~paths.is_last].T, paths.owners[~paths.is_last]
    slopes = np.degrees(np.arctan2(y, x))[np.lexsort((-np.hypot(x, y), owners))]
    n_edges = np.bincount(owners, minlength=len(shapes))
    counts = np.minimum(n_edges * len(lines), most)
    starts = np.concatenate([[0], np.cumsum(counts)])
    edge, line = np.divmod(np.arange(starts[-1]) - np.repeat(starts[:-1], counts), len(lines))
    edge += np.repeat(np.cumsum(n_edges) - n_edges, counts)
    return Angles((slopes[edge] - lines[line]) % period, starts)


def _extended(own: Angles, groups: Ints, more: Floats) -> Angles:
    """With one more angle at the end of each of these groups, which are in order."""
    starts = own.starts + np.searchsorted(groups, np.arange(len(own.starts)))
    return Angles(np.insert(own.angles, own.starts[groups + 1], more), starts)
