"""Outlines with their heights, as they come from each part of a survey and as they are joined."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._inputs.plane import Plane
from orthohull._inputs.point_cloud import PointCloud
from orthohull._outline.finishing import finish, mean_spacings
from orthohull._outline.settings import as_settings
from orthohull._outline.surroundings import as_surroundings
from orthohull._outline.table import OutlineTable
from orthohull._outline.tracing import trace
from orthohull._points.groups import as_groups
from orthohull._points.stages import warn_of_blur
from orthohull._results.result import Result
from orthohull._results.scene import Scene
from orthohull._survey.boxes import Extent
from orthohull._survey.grouping import Keys
from orthohull._types import Bools, Floats, Ints

Columns = dict[str, NDArray[np.generic]]

_RELEASED_FIELDS = ("angle", "area", "n_corners", "fit", "tolerance", "n_points")
FIELDS = dict.fromkeys([*_RELEASED_FIELDS, *OutlineTable._FIELDS, "misfit", "is_cut", "directions"])


class Drawing(NamedTuple):
    """The arguments of `outlines` that the user chooses."""

    tolerance: float | None = None
    angle: float | None = None
    directions: int | list[float] | Literal["auto"] = 2
    min_hole: float | None = None
    offset: float = 0.0
    share_walls: bool = False


class Rows(NamedTuple):
    """Outlines in their plane, before any wall is moved or shared."""

    columns: Columns
    shapes: NDArray[np.object_]
    plane: Plane
    # Whose detail is lost in rounding. The warning waits until the keys are known.
    is_blurred: Bools

    def take(self, positions: Ints) -> "Rows":
        columns = {name: column[positions] for name, column in self.columns.items()}
        plane = self.plane.of_group(positions)
        return Rows(columns, self.shapes[positions], plane, self.is_blurred[positions])


class Buildings(Result):
    """The finished outlines of a survey. Unlike an `OutlineTable`, it holds no points."""

    columns: Columns
    # Some point of them, in the plane.
    place: Floats
    _flat_geometry: NDArray[np.object_]
    _backdrop: Floats

    def __init__(self, keys: Keys, rows: Rows, drawing: Drawing, backdrop: Floats) -> None:
        columns, shapes, plane, is_blurred = rows
        if is_blurred.any():
            warn_of_blur("points", keys["key"][is_blurred.argmax()] if keys else None)
        if drawing.offset or drawing.share_walls:
            spacings = mean_spacings(shapely.area(shapes), columns["n_points"].astype(np.int64))
            done = finish(shapes, plane, spacings, drawing.offset, drawing.share_walls)
            columns = columns | {"area": done.area, "n_corners": done.n_corners}
            shapes, plane = done.shapes, done.plane
        some = shapely.get_coordinates(rows.shapes[shapely.is_empty(rows.shapes).argmin()])
        vars(self).update(place=some[0] if len(some) else np.zeros(2))
        vars(self).update(
            columns=keys | columns, _flat_geometry=shapes, _plane=plane, _backdrop=backdrop
        )

    @property
    def plane(self) -> Plane:
        return self._plane

    @cached_property
    def geometry(self) -> NDArray[np.object_]:
        return np.array(self._plane.restore(self._flat_geometry))

    def _scene(self) -> Scene:
        return Scene("Buildings", self._plane, self._flat_geometry, self._backdrop)


def outline_sets(
    points: PointCloud,
    z: Floats | None,
    labels: Ints,
    drawing: Drawing,
    ground: Floats | None,
    extent: Extent | None,
) -> Rows:
    """Every label from 0 up occurs. `ground` and `extent` are in the points' coordinates."""
    settings = as_settings(drawing.tolerance, drawing.angle, drawing.directions, drawing.min_hole)
    groups = as_groups(points, labels)
    seen = None if ground is None else PointCloud(ground, {}, points.crs, points.planar)
    traced = trace(groups, settings, as_surroundings(seen, extent, groups.plane))
    table = OutlineTable(groups, traced)
    columns = {name: getattr(table, name) for name in FIELDS}
    heights = {} if z is None else heights_of(z, labels, len(table))
    return Rows(columns | heights, traced.shapes, groups.plane, traced.is_blurred)


def join_rows(parts: Sequence[Rows], plane: Plane) -> Rows:
    """Where only some files have heights, the others' rows get NaN."""
    names = max((part.columns for part in parts), key=len)
    columns = {
        name: np.concatenate(
            [part.columns.get(name, np.full(len(part.shapes), np.nan)) for part in parts]
        )
        for name in names
    }
    shapes = np.concatenate([part.shapes for part in parts])
    return Rows(columns, shapes, plane, np.concatenate([part.is_blurred for part in parts]))


def heights_of(z: Floats, labels: Ints, n_sets: int) -> Columns:
    is_known = np.isfinite(z)
    z, labels = z[is_known], labels[is_known]
    # A last entry for the sets that have no height to point at.
    ordered = np.append(z[np.argsort(labels, kind="stable")], np.nan)
    sizes = np.bincount(labels, minlength=n_sets)
    ends = np.cumsum(sizes)
    starts = ends - sizes
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        ordered[start:end].sort()

    def at(positions: Ints) -> Floats:
        return ordered[np.where(sizes > 0, positions, -1)]

    median = (at(starts + (sizes - 1) // 2) + at(starts + sizes // 2)) / 2
    return {"z_min": at(starts), "z_median": median, "z_max": at(ends - 1)}
