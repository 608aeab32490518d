"""A hull for each group of points."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._hull.hull import Hull
from orthohull._hull.shapes import Parts, Shapes
from orthohull._hull_table.kernels import group_loops
from orthohull._inputs.arguments import finite_number
from orthohull._points.directions import Directions, as_directions
from orthohull._points.groups import Groups, as_groups
from orthohull._points.sieving import WORTH_A_GRID
from orthohull._points.stages import as_arranged
from orthohull._results.table import Table
from orthohull._sweep.objectives import AREA_SIGNS, COUNT_OBJECTIVES, check_objective
from orthohull._sweep.sweep import best_hull
from orthohull._types import Bools, Floats, Ints

# Points times frames, above which a group is swept on its own, with the check of its work.
_MOST_WORK_IN_LOOP = 1 << 22


class HullTable(Table):
    """A hull for each group. `hulls` makes it.

    Attributes
    ----------
    keys : (m,) array
        The distinct keys, sorted.
    angle, area, n_steps, n_staircases, n_components, n_points : (m,) arrays
        As in `Hull`.
    directions : tuple of float
        As in `Hull`.
    """

    angle: Floats
    area: Floats
    n_steps: Ints
    n_staircases: Ints
    n_components: Ints
    directions: tuple[float, ...]
    _FIELDS = ("angle", "area", "n_steps", "n_staircases", "n_components")

    @cached_property
    def polygons(self) -> NDArray[Any]:
        """Each hull's part with area, as a MultiPolygon."""
        return self._restored(self._shapes(Parts.polygons))

    @cached_property
    def connected(self) -> NDArray[Any]:
        """Each hull as one connected geometry."""
        return self._restored(self._shapes(Parts.connected))

    @cached_property
    def _flat_geometry(self) -> NDArray[Any]:
        return self._shapes(Parts.exact)

    def _shapes(self, build: Callable[[Parts], Shapes]) -> Shapes:
        groups, directions = self._groups, as_directions(self.directions)
        return np.concatenate(
            groups.in_batches(lambda batch: build(_parts(groups, batch, directions, self.angle)))
        )


def hulls(
    points: Any,
    groups: Any,
    angle: float | None = None,
    objective: str | None = None,
    directions: Any = 2,
) -> HullTable:
    """The hull of each group of points, at one angle or at each group's best.

    Parameters
    ----------
    points, directions
        As for `hull`.
    groups : array-like of shape (n,), or the name of a column of `points`
        A key for each point, or for each geometry: numbers or text, in any order.
    angle : float, optional
        One angle for all groups. With neither this nor an objective, it is 0.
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
    lines, choice = as_directions(directions), angle_or_objective(angle, objective)
    return tabulate_hulls(as_groups(points, groups), lines, choice)


def angle_or_objective(angle: Any, objective: Any) -> float | str:
    if objective is None:
        return 0.0 if angle is None else finite_number(angle, "angle")
    if angle is not None:
        raise InputError("give an angle or an objective, not both")
    check_objective(objective)
    return str(objective)


def tabulate_hulls(groups: Groups, directions: Directions, choice: float | str) -> HullTable:
    parts = groups.in_batches(lambda batch: _measure(groups, batch, directions, choice))
    angles, areas, counts, is_left = map(np.concatenate, zip(*parts, strict=True))
    for group in np.flatnonzero(is_left).tolist():
        hull = _one_hull(groups, group, directions, choice)
        angles[group], areas[group] = hull.angle, hull.area
        counts[group] = hull.n_steps, hull.n_staircases, hull.n_components
    columns = dict(zip(HullTable._FIELDS, (angles, areas, *counts.T.copy()), strict=True))
    return HullTable(groups, directions=directions.degrees, **columns)


def _measure(
    groups: Groups, batch: slice, directions: Directions, choice: float | str
) -> tuple[Floats, Floats, Ints, Bools]:
    """The angles, areas and counts of some groups, and which are left for `_one_hull`."""
    starts, fixed = groups.starts_of(batch), None if isinstance(choice, str) else choice
    size, most, period = len(starts) - 1, WORTH_A_GRID - 1, directions.period
    if fixed is None:
        most = min(most, _MOST_WORK_IN_LOOP // len(directions.frames.shapes))
    shared = groups.xy, starts, most, directions.sieve_lines(fixed)
    angles, areas, counts = np.full(size, fixed or 0.0), np.zeros(size), np.zeros((size, 3), int)
    totals = np.full(size, np.iinfo(np.int64).max)
    if choice in COUNT_OBJECTIVES:
        column = COUNT_OBJECTIVES.index(choice)
        group_loops.angles_of_fewest(*shared, directions.wedges, period, column, angles, totals)
    elif isinstance(choice, str):
        sign = AREA_SIGNS[choice]
        group_loops.angles_of_extreme_area(*shared, directions.frames, period, sign, angles)
    group_loops.measure_hulls(*shared, directions.rays, directions.axes_turn(angles), areas, counts)
    return angles, areas, counts, (np.diff(starts) > most) | (counts.sum(axis=1) > totals)


def _parts(groups: Groups, batch: slice, directions: Directions, all_angles: Floats) -> Parts:
    """The parts of some groups' hulls. A large group, or one that needs mending, goes alone."""
    starts, angles = groups.starts_of(batch), all_angles[batch]
    lines = directions.sieve_lines(angles[0] if len(np.unique(angles)) == 1 else None)
    shared = groups.xy, starts, WORTH_A_GRID - 1, lines, directions.rays
    sizes, scales = np.zeros(len(angles), np.int64), np.ones(len(angles))
    vertices = group_loops.parts_of_hulls(*shared, directions.axes_turn(angles), sizes, scales)
    is_left = (np.diff(starts) >= WORTH_A_GRID) | ~Parts(vertices, sizes).are_valid(scales)
    if not is_left.any():
        return Parts(vertices, sizes)
    tables = np.split(vertices, np.cumsum(sizes)[:-1])
    for row in np.flatnonzero(is_left).tolist():
        hull = _one_hull(groups, batch.start + row, directions, float(angles[row]))
        tables[row] = hull._parts.vertices
    return Parts(np.concatenate(tables), np.array([*map(len, tables)]))


def _one_hull(groups: Groups, group: int, directions: Directions, choice: float | str) -> Hull:
    xy = groups.points_of(group)
    if isinstance(choice, str):
        return best_hull(xy, choice, directions.degrees)
    return Hull(as_arranged(xy, directions.sieve_lines(choice)), directions, choice)
