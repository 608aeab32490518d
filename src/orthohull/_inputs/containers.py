"""New geometries in the kind of object that the old ones came in."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import shapely

from orthohull._inputs.tables import index_of
from orthohull._types import Shapes


def refilling(given: Any) -> Callable[[Shapes], Any] | None:
    """A function that gives a copy with other shapes, by position. None if there can be none."""
    if given is None or isinstance(given, shapely.Geometry):
        return lambda shapes: shapes[0]
    if type(given).__name__ == "GeometryArray":
        return partial(given.__class__, crs=given.crs)
    if index_of(given) is not None:
        return partial(_refilled_pandas, given)
    if isinstance(given, np.ndarray) and shapely.is_valid_input(given).all():
        return lambda shapes: shapes.reshape(given.shape)
    if type(given) in (list, tuple) and all(map(_is_geometry, given)):
        return type(given)
    return None


def _is_geometry(cell: object) -> bool:
    return cell is None or isinstance(cell, shapely.Geometry)


def _refilled_pandas(given: Any, shapes: Shapes) -> Any:
    copy = given.copy()
    if hasattr(given, "columns"):
        copy[given.geometry.name] = type(given.geometry.array)(shapes, crs=given.crs)
    else:
        copy.array[:] = shapes
    return copy
