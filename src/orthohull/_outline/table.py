"""The outlines of many objects."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

from orthohull._errors import InputError, note
from orthohull._inputs.accepted import DirectionsLike, KeysLike, PointsLike, ValuesLike
from orthohull._inputs.arguments import distance
from orthohull._inputs.objects import with_keys
from orthohull._inputs.row_values import TableRows
from orthohull._inputs.shape_groups import ShapeGroups
from orthohull._outline.evidence.surroundings import as_surroundings
from orthohull._outline.neighbours.finishing import finish
from orthohull._outline.outline import Outline
from orthohull._outline.settings import as_settings
from orthohull._outline.traced import Traced
from orthohull._outline.tracing import trace
from orthohull._points.groups import Groups, as_either_groups, with_plane
from orthohull._points.stages import warn_of_blur
from orthohull._results.table import Table
from orthohull._types import Bools, Floats, Ints, Shapes

_HEIGHTS = ("z_min", "z_median", "z_max")


class OutlineTable(Table[Outline]):
    """An outline for each group, in the order of the sorted keys. `outlines` makes it.

    Attributes
    ----------
    keys : array
    angle, area, n_corners, fit, misfit, tolerance, n_points, directions, is_cut, geometry : array
        As in `Outline`. Data frames have `directions` as text.
    parts : array or None
        As in `HullTable`.
    z_min, z_median, z_max : array or None
        The heights of each set's points, from a `Survey` whose files have heights.
    """

    angle: Floats
    area: Floats
    n_corners: Ints
    fit: Floats
    misfit: Floats
    tolerance: Floats
    directions: NDArray[np.object_]
    is_cut: Bools
    z_min: Floats | None = None
    z_median: Floats | None = None
    z_max: Floats | None = None
    _traced: Traced
    _FIELDS = ("angle", "area", "n_corners", "fit", "tolerance")

    def __init__(self, groups: Groups | ShapeGroups, traced: Traced, **heights: Floats) -> None:
        super().__init__(groups, **traced.columns(), **heights)
        vars(self).update(_traced=traced)

    def _own_columns(self) -> dict[str, NDArray[np.generic]]:
        lines = np.array([*map(_as_text, self.directions)], object)
        more = {"misfit": self.misfit, "is_cut": self.is_cut, "directions": lines}
        heights = {name: getattr(self, name) for name in _HEIGHTS if name in vars(self)}
        return super()._own_columns() | more | heights

    def _row(self, position: int) -> Outline:
        if isinstance(self._groups, ShapeGroups):
            return Outline._of_shapes(self._traced, self._groups, position)
        xy, plane = self._groups.points_of(position), self._groups.plane_of(position)
        return Outline(self._traced.row(position), xy, plane, int(self.n_points[position]))

    @cached_property
    def _flat_geometry(self) -> Shapes:
        return self._traced.shapes


def outlines(
    points: PointsLike,
    groups: KeysLike | None = None,
    tolerance: ValuesLike | None = None,
    angle: ValuesLike | None = None,
    directions: DirectionsLike | Literal["auto"] = 2,
    *,
    min_hole: float | None = None,
    ground: PointsLike | None = None,
    extent: Polygon | MultiPolygon | None = None,
    offset: float = 0.0,
    share_walls: bool = False,
    cover: bool = False,
) -> OutlineTable:
    """The `outline` of each group of points, computed on several threads.

    Parameters
    ----------
    points
        As for `hull`.
    groups : array-like or str, optional
        A key for each point, numbers or text in any order, or the name of a column of `points`.
        Without it, each geometry gets a row, in order, and its attributes come along.
    tolerance, angle : float, or one for each row, optional
        As for `outline`. By default each row chooses its own. To give each its own, pass the name
        of a column, an array in the order of the rows, or a pandas Series or a dict, which are
        matched by label: to the input's index, or with `groups`, to the keys. A row whose value
        is missing chooses its own, with a warning.
    directions, min_hole, ground, extent, cover
        As for `outline`. Covering comes before an offset and shared walls, which may undo it.
    offset : float
        Move every wall out by this much, or in if it is negative. Corners stay sharp.
    share_walls : bool
        Leave no overlaps, and no slivers between outlines that touch. With this or an offset,
        `area` and `n_corners` describe the final geometry, which may be empty or in parts.

    Returns
    -------
    OutlineTable

    Examples
    --------
    >>> mask = np.zeros((20, 50), bool)
    >>> mask[:11, :21] = mask[:, 30:] = True
    >>> table = oh.outlines(mask, oh.cluster(mask, gap=1))
    >>> table.area, table.n_corners
    (array([200., 361.]), array([4, 4]))
    """
    settings = as_settings(None, None, directions, min_hole, offset, share_walls, cover)
    points, groups = with_keys(points, groups, tolerance, angle)
    split = as_either_groups(points, groups)
    rows = TableRows(points, groups, split.keys)
    settings = settings._replace(
        tolerance=_for_each_row(rows, split, tolerance, "tolerance"),
        angle=_for_each_row(rows, split, angle, "angle"),
    )
    traced = trace(split, settings, as_surroundings(ground, extent, split.plane))
    traced, plane = finish(traced, split.plane, settings)
    return outline_table(with_plane(split, plane), traced)


def _for_each_row(
    rows: TableRows, split: Groups | ShapeGroups, given: ValuesLike | None, name: str
) -> float | Floats | None:
    values = rows.values(given, name)
    if not isinstance(values, np.ndarray):
        return distance(values, name) if values is not None and name == "tolerance" else values
    if name == "tolerance" and (values < 0).any():
        row = int(np.argmax(values < 0))
        raise InputError(
            f"{name} must be 0 or more, but is {values[row]:g} for {rows.name_of(row)}"
        )
    if np.isnan(values).any() and (is_lacking := np.isnan(values) & (split.sizes > 0)).any():
        first, n_more = rows.name_of(int(is_lacking.argmax())), int(is_lacking.sum()) - 1
        more = f" and {n_more:,} more" * (n_more > 0)
        note(f"the {name} is missing for {first}{more}, so it was estimated", stacklevel=3)
    return values


def outline_table(
    groups: Groups | ShapeGroups, traced: Traced, is_whole: bool = False, **heights: Floats
) -> OutlineTable:
    """`is_whole` says that the only group is all the input, so no warning names its key."""
    if traced.is_blurred.any():
        warn_of_blur("points", None if is_whole else groups.keys[traced.is_blurred.argmax()])
    return OutlineTable(groups, traced, **heights)


def _as_text(directions: tuple[float, ...]) -> str:
    """Few formats hold lists. This is the form that --directions takes."""
    return ",".join(f"{line:g}" for line in sorted({round(line, 3) % 180 for line in directions}))
