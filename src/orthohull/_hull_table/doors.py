"""`hulls`, for points and for shapes."""

import numpy as np

from orthohull._errors import InputError
from orthohull._hull_table.shape_table import tabulate_shapes
from orthohull._hull_table.table import HullTable, tabulate_hulls
from orthohull._inputs.accepted import DirectionsLike, KeysLike, PointsLike, ValuesLike
from orthohull._inputs.arguments import finite_number
from orthohull._inputs.objects import with_keys
from orthohull._inputs.row_values import TableRows, is_for_each_row, refuse_for_each_row
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions, as_directions
from orthohull._points.groups import Groups, as_either_groups
from orthohull._sweep.areas import check_work_of_groups
from orthohull._sweep.objectives import Objective, as_goal
from orthohull._types import Floats


def hulls(
    points: PointsLike,
    groups: KeysLike | None = None,
    angle: ValuesLike | None = None,
    objective: Objective | None = None,
    directions: DirectionsLike = 2,
) -> HullTable:
    """The hull of each group of points, at one angle or at each group's best.

    Parameters
    ----------
    points, directions
        As for `hull`.
    groups : array-like of shape (n,), or the name of a column of `points`, optional
        A key for each point, or for each geometry: numbers or text, in any order. Without it,
        each geometry gets a row, in order, and its attributes come along.
    angle : float, or one for each row, optional
        With neither this nor an objective, it is 0. Each row may have its own, in the forms that
        `outlines` takes, but only a row without a geometry may lack one.
    objective : str, optional
        As for `best_hull`.

    Returns
    -------
    HullTable
        Each row equals `hull` or `best_hull` on that group alone.

    Examples
    --------
    >>> points = [(0, 0), (2, 0), (2, 1), (0, 1), (5, 5)]
    >>> table = oh.hulls(points, ["shed", "shed", "shed", "shed", "pole"], objective="max-area")
    >>> table.keys.tolist(), table.area.tolist()
    (['pole', 'shed'], [0.0, 2.0])
    >>> len(oh.hulls([], []))
    0
    """
    lines = as_directions(directions)
    if objective is not None or not is_for_each_row(angle):
        choice = angle_or_objective(angle, objective)
        return tabulate(as_either_groups(*with_keys(points, groups)), lines, choice)
    points, groups = with_keys(points, groups, angle)
    split = as_either_groups(points, groups)
    rows = TableRows(points, groups, split.keys)
    angles = np.asarray(rows.values(angle, "angle"))
    if (is_lacking := np.isnan(angles) & (split.sizes > 0)).any():
        raise InputError(f"the angle for {rows.name_of(int(is_lacking.argmax()))} is missing")
    return tabulate(split, lines, np.nan_to_num(angles))


def tabulate(
    groups: Groups | ShapeGroups, directions: Directions, choice: float | Floats | Objective
) -> HullTable:
    if isinstance(groups, ShapeGroups):
        return tabulate_shapes(groups, directions, choice)
    if isinstance(choice, str):
        check_work_of_groups(groups, directions)
    return tabulate_hulls(groups, directions, choice)


def angle_or_objective(angle: object, objective: Objective | None) -> float | Objective:
    if objective is None:
        refuse_for_each_row(angle=angle)
        return 0.0 if angle is None else finite_number(angle, "angle")
    if angle is not None:
        raise InputError("give an angle or an objective, not both")
    as_goal(objective)
    return objective
