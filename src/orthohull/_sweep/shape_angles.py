"""The best angles of shapes, one group or many, from those of their samples."""

import numpy as np
import shapely

from orthohull._hull.shape_hull import batch_of
from orthohull._inputs.edges import paths_of
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions
from orthohull._sweep.kernels.polishing import Search, polish_angles
from orthohull._sweep.objectives import Goal
from orthohull._types import Bools, Floats, Ints

# For each group, beside its samples' best angle.
_MOST_HINTS = 32


def have_a_best_angle(groups: ShapeGroups, goal: Goal) -> Bools:
    """Which groups need a search. For the others, every angle is as good as 0."""
    has_vertices = groups.n_vertices > 0
    return has_vertices & ~_are_convex(groups) if goal.count is None else has_vertices


def polished(groups: ShapeGroups, of_samples: Floats, directions: Directions, goal: Goal) -> Floats:
    """Counts are those of the samples anyway. An area's angle is refined on the exact area."""
    if goal.count is not None:
        return of_samples
    hints = _hints_for(groups, of_samples, directions, goal.sign)
    return polish_angles(batch_of(groups), search_for(directions, goal.sign), *hints)


def search_for(directions: Directions, sign: float) -> Search:
    return Search(directions.rays, directions.axes_turn(0.0), directions.period, sign)


def _are_convex(groups: ShapeGroups) -> Bools:
    """Which groups are one polygon with a turn at every vertex, and so their hull at any angle."""
    firsts = groups.shapes[groups.starts[:-1]]
    own, convex = map(shapely.get_num_coordinates, (firsts, shapely.convex_hull(firsts)))
    is_convex: Bools = (np.diff(groups.starts) == 1) & (own == convex)
    is_convex &= shapely.get_dimensions(firsts) == 2
    is_convex[is_convex] = shapely.is_valid(firsts[is_convex])
    return is_convex


def _hints_for(
    groups: ShapeGroups, of_samples: Floats, directions: Directions, sign: float
) -> tuple[Floats, Ints]:
    """Each group's angles to try, and where they start: its samples' best, and then those that
    turn a direction along an edge, the longest first.

    A wedge digs deepest along a shape's own edges, and not at all along those of its convex hull.
    """
    shapes, numbers = groups.shapes, groups.numbers
    if sign < 0:
        joined = np.asarray(shapely.geometrycollections(shapes, indices=numbers))
        shapes, numbers = shapely.convex_hull(joined), np.arange(len(joined))
    paths = paths_of(shapes)
    (x, y), owners = paths.edges()[~paths.is_last].T, numbers[paths.owners[~paths.is_last]]
    lines = np.array(directions.degrees)
    lines = lines[: round(len(lines) * directions.period / 180)][:_MOST_HINTS]
    order = np.lexsort((-np.hypot(x, y), owners))
    ranks = np.arange(len(order)) - np.searchsorted(owners, owners[order])
    longest = order[ranks < _MOST_HINTS // len(lines)]
    along = (np.degrees(np.arctan2(y, x))[longest, None] - lines) % directions.period
    whose = np.concatenate([np.arange(len(of_samples)), np.repeat(owners[longest], len(lines))])
    hints = np.concatenate([of_samples, along.ravel()])[np.argsort(whose, kind="stable")]
    return hints, np.concatenate([[0], np.cumsum(np.bincount(whose))])
