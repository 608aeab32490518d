"""`sweep` and `best_hull`, for points and for shapes."""

from orthohull._hull.hull import Hull
from orthohull._inputs.accepted import DirectionsLike, PointsLike
from orthohull._inputs.shape_groups import ShapeGroups, shape_or_points
from orthohull._points.directions import as_directions
from orthohull._points.stages import as_arranged
from orthohull._sweep.objectives import Objective, as_goal
from orthohull._sweep.shape_sweep import ShapeSweep
from orthohull._sweep.sweep import Sweep


def sweep(points: PointsLike, directions: DirectionsLike = 2) -> Sweep:
    """The hull of points through a whole rotation, which then answers quickly for any angle.

    Parameters
    ----------
    points, directions
        As for `hull`.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> turning = oh.sweep([(0, 0), (2, 0), (2, 1), (1, 2), (0, 2)])
    >>> turning.period
    90.0
    >>> turning.area([0, 45]).round(6)
    array([3., 1.])
    >>> turning.n_steps([0, 10, 45])
    array([1, 5, 4])
    """
    lines, found = as_directions(directions), shape_or_points(points)
    if isinstance(found, ShapeGroups):
        return ShapeSweep(found, lines)
    return Sweep(as_arranged(found, lines.sieve_lines()), lines)


def best_hull(
    points: PointsLike, objective: Objective = "min-area", directions: DirectionsLike = 2
) -> Hull:
    """The hull at the exact best angle, in O(n log n) time.

    For lines and polygons, the counts use points sampled along their edges. The angle for an area
    is exact for one valid polygon of up to 3,000 vertices, or one line of up to 1,000. Otherwise it
    is no worse than the samples' angle.

    Parameters
    ----------
    points, directions
        As for `hull`.
    objective : {"min-area", "max-area", "min-steps", "min-staircases", "min-components"}
        For the orientation of a building or a grid, use "min-steps". Among equal areas the
        least angle wins; among equal counts, the middle of the widest range of angles.

    Returns
    -------
    Hull
        The same as `hull` at its `angle`, which lies in [0, period).

    Examples
    --------
    >>> diamond = [(0, 1), (1, 0), (2, 1), (1, 2)]
    >>> oh.best_hull(diamond, "max-area")
    Hull(angle=45, area=2, n_steps=0, n_components=1)
    >>> oh.best_hull([]).area
    0.0
    """
    goal = as_goal(objective)
    return sweep(points, directions)._best(goal, is_alone=True)
