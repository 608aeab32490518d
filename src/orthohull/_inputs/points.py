"""The one door through which points enter the library."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from orthohull._errors import InputError
from orthohull._inputs.arrays import InputPoints, from_array
from orthohull._inputs.objects import taken_in
from orthohull._inputs.plane import Labels, PlanarPoints, Plane, locate
from orthohull._inputs.point_cloud import PointCloud
from orthohull._inputs.remedies import refuse_lazy
from orthohull._inputs.tables import column_labels, from_table
from orthohull._types import Floats, Ints

_FLOAT64 = np.dtype(np.float64)
_PLAIN = Plane()


def as_points(points: Any) -> tuple[Floats, Plane]:
    """Turn any accepted input into an (n, 2) C-contiguous float64 array and its plane.

    An array that is one already comes back as it is, and may be read-only. NaN and infinity in
    planar input are left for the kernels to find.
    """
    if (
        type(points) is np.ndarray
        and points.dtype == _FLOAT64
        and points.ndim == 2
        and points.shape[1] == 2
        and points.flags.c_contiguous
        and points.flags.aligned
    ):
        return points, _PLAIN
    if isinstance(points, PlanarPoints):
        return points
    points = taken_in(points)
    return _in_plane(points, as_input_points(points))


def as_grouped_points(points: Any, groups: Labels) -> tuple[PlanarPoints, Ints]:
    """As `as_points`, with each point's group. A geometry's key counts for all its points.

    With geographic input each group gets a plane of its own (see `Plane.of_group`).
    """
    found = InputPoints(points.xy) if isinstance(points, PlanarPoints) else as_input_points(points)
    keys, numbers = groups
    n_rows, noun = len(found.xy), "points"
    if found.owners is not None and 0 < n_rows != len(numbers):
        n_rows, noun = int(found.owners[-1]) + 1, "geometries"
    if n_rows != len(numbers):
        raise InputError(f"there are {n_rows} {noun} but {len(numbers)} group keys")
    if n_rows != len(found.xy):
        numbers = numbers[found.owners]
    if isinstance(points, PlanarPoints):
        return points, numbers
    return _in_plane(points, found, Labels(keys, numbers)), numbers


def _in_plane(points: Any, found: InputPoints, groups: Labels | None = None) -> PlanarPoints:
    xy = np.require(found.xy, requirements=["C", "A"])
    if isinstance(points, PointCloud) and points.planar:
        return PlanarPoints(xy, Plane(found.crs))
    return locate(xy, found.crs, groups)


def as_input_points(points: Any) -> InputPoints:
    points = taken_in(points)
    if isinstance(points, PointCloud):
        return InputPoints(points.coordinates, points.crs)
    if isinstance(points, str | bytes | os.PathLike):
        raise TypeError("points must be numbers, not text; to read a file, use read_points")
    is_features = hasattr(type(points), "is_absent")  # To import the class would load Shapely.
    if not is_features and not is_shape(points):
        labels = column_labels(points)
        if labels is not None:
            return from_table(points, labels)
        points = as_array(points)
        if points.dtype.kind != "O" or not any(map(is_shape, points.flat[:100])):
            return InputPoints(from_array(points))
    from orthohull._inputs.shapes import from_shapes

    return from_shapes(points)


def is_shape(value: Any) -> bool:
    if isinstance(value, Mapping):
        return isinstance(value.get("type"), str)
    # Asking the type first spares GeoPandas building the whole interface.
    return (
        hasattr(type(value), "__geo_interface__")
        or type(value).__module__.startswith("geopandas")
        or hasattr(value, "__geo_interface__")
    )


def as_array(points: Any) -> Any:
    refuse_lazy(points)
    if isinstance(points, list | tuple) and points and hasattr(points[0], "crs"):
        raise TypeError(
            f"a list of {type(points[0]).__name__} would lose its CRS: concatenate them first"
        )
    try:
        array = np.asanyarray(points)
    except ValueError as error:
        raise InputError(f"points must have shape (n, 2) or (n, 3): {_odd_row(points)}") from error
    if array.ndim == 0:
        raise TypeError(
            f"points must be an array, a table or geometry, not {type(points).__name__}"
        )
    return array


def _odd_row(rows: Any) -> str:
    sizes = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    odd = next((row for row, size in enumerate(sizes) if size != sizes[0]), None)
    if odd is None:
        return "the rows hold sequences in place of numbers"
    return f"row {odd} has {sizes[odd]} values, but row 0 has {sizes[0]}"
