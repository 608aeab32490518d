"""`regularize`: the outlines of polygons, in the object that the polygons came in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np
import shapely
from shapely import GeometryType, MultiPolygon, Polygon

from orthohull._errors import counted, note
from orthohull._inputs.accepted import DirectionsLike, PointsLike, ValuesLike
from orthohull._inputs.containers import holds_geometries, in_container_of
from orthohull._inputs.features import Features
from orthohull._inputs.objects import drivers, kind_of, listed
from orthohull._inputs.remedies import refuse_lazy, refuse_with_remedy
from orthohull._inputs.shape_groups import features_for_rows
from orthohull._outline.table import outlines
from orthohull._types import Shapes

Layer = TypeVar("Layer")


def regularize(
    features: Layer,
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
) -> Layer:
    """Square rough polygons, and give them back in the kind of object that they came in.

    Only the shapes change. A GeoDataFrame keeps its index, its columns, the name of its geometry
    and its CRS, and a missing or empty geometry stays so. The input itself is not changed. For
    each polygon's angle, area and fit, call `outlines`, which draws the same shapes.

    Parameters
    ----------
    features : geometry, array or list of geometries, GeoSeries, GeoDataFrame, WKB or Arrow table
        Points and lines among the polygons stay as they are, with a warning. A level polygon keeps
        its z. Any other loses it, also with a warning.
    tolerance, angle : float, or one for each row, optional
        As for `outlines`.
    directions, min_hole, ground, extent, offset, share_walls, cover
        As for `outlines`.

    Returns
    -------
    object
        Of the same kind as `features`. A DuckDB relation or another Arrow stream comes back as a
        ``pyarrow.Table``, and GeoArrow's nested lists come back as GeoArrow's WKB.

    Examples
    --------
    >>> import shapely
    >>> rough = shapely.Polygon([(0, 0), (10, 0.2), (10.1, 6), (-0.1, 5.9)])
    >>> square = oh.regularize(rough, angle=0)
    >>> square.equals(square.envelope), round(square.area / rough.area, 2)
    (True, 1.0)
    """
    found, refilled = _features_in(listed(features))
    polygons = np.where(shapely.get_dimensions(found.shapes) == 2, found.shapes, np.array(None))
    table = outlines(
        replace(found, shapes=polygons),
        None,
        tolerance,
        angle,
        directions,
        min_hole=min_hole,
        ground=ground,
        extent=extent,
        offset=offset,
        share_walls=share_walls,
        cover=cover,
    )
    squared = table.geometry.copy()
    is_squared = ~table.notes.astype(bool) & (shapely.get_dimensions(squared) == 2)
    if len(left := np.flatnonzero(~is_squared & ~found.is_absent)):
        n_left = counted(len(left), "shape")
        note(f"left {n_left} unchanged that cannot be squared; the first is row {left[0]}", 2)
    shapes, given = found.shapes.copy(), found.shapes[is_squared]
    shapes[is_squared] = _at_height(_as_multiple(squared[is_squared], given), given)
    result: Layer = refilled(shapes)
    return result


def _features_in(given: Any) -> tuple[Features, Callable[[Shapes], Any]]:
    """Its features, and a function that gives a copy of it with other shapes."""
    refuse_with_remedy(given)
    found: tuple[Features, Callable[[Shapes], Any]] | None = None
    if kind_of(given) is not None:
        found = drivers("refilling").refilling(given)
    elif holds_geometries(given):
        features = features_for_rows([given] if given is None else given)
        found = None if features is None else (features, partial(in_container_of, given))
    if found is None:
        refuse_lazy(given)
        raise TypeError(
            f"regularize takes polygons, and cannot give them back in this {type(given).__name__}: "
            "outlines gives a table of shapes for points, rasters and GeoJSON"
        )
    return found


def _at_height(squared: Shapes, given: Shapes) -> Shapes:
    """A new corner has no z of its own, unless all the old ones had the same."""
    rows = np.flatnonzero(shapely.has_z(given))
    xyz, owners = shapely.get_coordinates(given[rows], include_z=True, return_index=True)
    z = xyz[np.searchsorted(owners, np.arange(len(rows))), 2]
    is_level = np.bincount(owners, xyz[:, 2] != z[owners], len(rows)) == 0
    squared[rows[is_level]] = shapely.force_3d(squared[rows[is_level]], z[is_level])
    if not is_level.all():
        note(f"dropped the z of {counted(int((~is_level).sum()), 'polygon')}, where it varied", 3)
    return squared


def _as_multiple(squared: Shapes, given: Shapes) -> Shapes:
    """A MultiPolygon stays one, since a layer or a database's column may allow nothing else."""
    was_multiple = shapely.get_type_id(given) == GeometryType.MULTIPOLYGON
    rows = np.flatnonzero(was_multiple & (shapely.get_type_id(squared) == GeometryType.POLYGON))
    squared[rows] = shapely.multipolygons(squared[rows, None])
    return squared
