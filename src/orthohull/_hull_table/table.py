"""A hull for each group of points."""

from collections.abc import Callable
from functools import cached_property
from operator import attrgetter

import numpy as np

from orthohull._hull.geometry import Parts
from orthohull._hull.hull import Hull
from orthohull._hull.kernels.pieces import VERTEX
from orthohull._hull.ranked_hull import RankedHull, hull_of_points
from orthohull._hull_table.kernels import group_loops
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._points.directions import Directions, as_directions
from orthohull._points.groups import Groups
from orthohull._points.sieving import WORTH_A_GRID, read_only
from orthohull._points.stages import ArrangedPoints, warn_of_blur
from orthohull._results.boxes import Boxes, boxes_around
from orthohull._results.table import Table
from orthohull._sweep.kernels.counts import COMPONENTS, STEPS
from orthohull._sweep.objectives import OBJECTIVES, Objective
from orthohull._sweep.sweep import Sweep
from orthohull._types import Bools, Floats, Ints, Records, Shapes

# Points times frames, above which a group is swept on its own, with the check of its work.
_MOST_WORK_IN_LOOP = 1 << 22


class HullTable(Table[Hull]):
    """A hull for each group. `hulls` makes it.

    Attributes
    ----------
    keys : (m,) array
        The distinct keys, sorted.
    parts : (m,) array or None
        For a `Survey` of clusters within parcels, whose keys repeat: the number in the parcel.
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
    _groups: Groups
    _FIELDS = ("angle", "area", "n_steps", "n_staircases", "n_components")

    @cached_property
    def geometry(self) -> Shapes:
        """Each whole hull, whiskers and lone points included."""
        return self._restored(self._flat_geometry, keep_thin=True)

    @cached_property
    def polygons(self) -> Shapes:
        """Each hull's part with area, as a MultiPolygon."""
        return self._restored(self._shapes(Parts.polygons))

    @cached_property
    def connected(self) -> Shapes:
        """Each hull as one connected geometry."""
        return self._restored(self._shapes(Parts.connected), keep_thin=True)

    @cached_property
    def _flat_geometry(self) -> Shapes:
        return self._shapes(Parts.exact)

    @cached_property
    def _boxes(self) -> Boxes:
        """A hull has the box of its points, so it need not be built."""
        groups: Groups | ShapeGroups = self._groups
        counts = groups.counts if isinstance(groups, Groups) else groups.n_vertices
        return boxes_around(groups.xy, counts, self.angle, self.area)

    def _row(self, position: int) -> Hull:
        directions = as_directions(self.directions)
        return _one_hull(self._groups, position, directions, float(self.angle[position]))

    def _shapes(self, build: Callable[[Parts], Shapes]) -> Shapes:
        groups, directions = self._groups, as_directions(self.directions)
        return np.concatenate(
            groups.in_batches(lambda batch: build(_parts(groups, batch, directions, self.angle)))
        )


def tabulate_hulls(
    groups: Groups, directions: Directions, choice: float | Floats | Objective
) -> HullTable:
    """`choice` may be an angle for each group."""
    batches = groups.in_batches(lambda batch: _measure(groups, batch, directions, choice))
    angles, measures, is_left, is_blurred = map(np.concatenate, zip(*batches, strict=True))
    names = group_loops.MEASURES.names or ()
    for group in np.flatnonzero(is_left).tolist():
        own = choice if isinstance(choice, str) else float(angles[group])
        hull = _one_hull(groups, group, directions, own)
        angles[group], measures[group] = hull.angle, attrgetter(*names)(hull)
        is_blurred[group] |= hull._arranged.arrangement.is_blurred or isinstance(hull, RankedHull)
    columns = {name: measures[name].copy() for name in names}
    if is_blurred.any():
        warn_of_blur("points", groups.keys[is_blurred.argmax()])
    return HullTable(groups, directions=directions.degrees, angle=angles, **columns)


def _measure(
    groups: Groups, rows: slice, directions: Directions, choice: float | Floats | Objective
) -> tuple[Floats, Records, Bools, Bools]:
    """The angles and MEASURES of some groups, which are left for `_one_hull`, and which blurred."""
    starts, fixed = groups.starts_of(rows), choice if isinstance(choice, float) else None
    size, most, period = len(starts) - 1, WORTH_A_GRID - 1, directions.period
    if fixed is None:
        most = min(most, _MOST_WORK_IN_LOOP // len(directions.frames))
    batch = group_loops.arrange_groups(
        read_only(groups.xy), starts, most, directions.sieve_lines(fixed)
    )
    angles, measures = np.full(size, fixed or 0.0), np.zeros(size, group_loops.MEASURES)
    totals, count = np.full(size, np.iinfo(np.int64).max), STEPS
    if isinstance(choice, np.ndarray):
        angles = choice[rows].copy()
    elif isinstance(choice, str) and (goal := OBJECTIVES[choice]).count is not None:
        count = goal.count
        group_loops.angles_of_fewest(batch, directions.wedges, period, count, angles, totals)
    elif isinstance(choice, str):
        frames, sectors = directions.frames, directions.sector_table
        group_loops.angles_of_extreme_area(batch, frames, sectors, period, goal.sign, angles)
    group_loops.measure_hulls(batch, directions.rays, directions.axes_turn(angles), measures)
    found = measures["n_steps"] + measures["n_staircases"]
    found += measures["n_components"] * (count == COMPONENTS)
    is_left = (np.diff(starts) > most) | (found > totals) | _need_ranks(batch, directions, angles)
    return angles, measures, is_left, batch.groups["is_blurred"]


def _need_ranks(batch: group_loops.Batch, directions: Directions, angles: Floats) -> Bools:
    """Which groups the loops would get wrong, and `hull_of_points` gets right."""
    return np.asarray(batch.groups["is_blurred"] & directions.run_along_axes(angles))


def _parts(groups: Groups, rows: slice, directions: Directions, all_angles: Floats) -> Parts:
    """The parts of some groups' hulls. A large group goes alone."""
    starts, angles = groups.starts_of(rows), all_angles[rows]
    lines = directions.sieve_lines(angles[0] if len(np.unique(angles)) == 1 else None)
    batch = group_loops.arrange_groups(read_only(groups.xy), starts, WORTH_A_GRID - 1, lines)
    turns, sizes = directions.axes_turn(angles), np.zeros(len(angles), np.int64)
    vertices = group_loops.parts_of_hulls(batch, directions.rays, turns, sizes)
    is_left = (sizes == 0) | _need_ranks(batch, directions, angles)
    if not is_left.any():
        return Parts(vertices, sizes)
    tables = np.split(vertices, np.cumsum(sizes)[:-1])
    for row in np.flatnonzero(is_left).tolist():
        hull = _one_hull(groups, rows.start + row, directions, float(angles[row]))
        tables[row] = hull._parts.vertices
    return Parts(np.concatenate(tables, dtype=VERTEX), np.array([*map(len, tables)]))


def _one_hull(
    groups: Groups, group: int, directions: Directions, choice: float | Objective
) -> Hull:
    """It warns of no blur, which the table does once for all."""
    if isinstance(choice, str):
        arranged = ArrangedPoints.of(groups.sieved(group, directions.sieve_lines()))
        return Sweep(arranged, directions)._best(OBJECTIVES[choice], is_alone=True)
    sieved = groups.sieved(group, directions.sieve_lines(choice))
    return hull_of_points(ArrangedPoints.of(sieved), directions, choice)
