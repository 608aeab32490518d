"""New geometries in the kind of object that the old ones came in."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._inputs.remedies import libraries_of
from orthohull._inputs.tables import index_of


def holds_geometries(given: Any) -> bool:
    """Whether it is Shapely's geometry, or a container of it that `in_container_of` can copy."""
    if given is None or libraries_of(given) & {"shapely", "geopandas"}:
        return True
    is_column = isinstance(given, list | tuple | np.ndarray) or index_of(given) is not None
    cells = given.flat if isinstance(given, np.ndarray) else given
    return is_column and all(cell is None or isinstance(cell, shapely.Geometry) for cell in cells)


def in_container_of(given: Any, cells: NDArray[np.object_]) -> Any:
    """A copy with other geometries or WKB, which go by position."""
    if isinstance(given, np.ndarray):
        return cells.reshape(given.shape)
    if isinstance(given, list | tuple):
        return (list if isinstance(given, list) else tuple)(cells)
    if hasattr(type(given), "columns"):
        copy = given.copy()
        copy[given.geometry.name] = in_container_of(given.geometry.array, cells)
    elif index_of(given) is not None:
        copy = given.copy()
        copy.array[:] = cells
    else:
        return type(given)(cells, crs=given.crs) if hasattr(given, "crs") else cells[0]
    return copy
