"""Shapely geometries, GeoPandas objects and the geo interface as coordinates with a CRS."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
import shapely.geometry
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.arrays import InputPoints
from orthohull._inputs.crs import as_crs
from orthohull._inputs.edges import has_edges, sample_geometries

if TYPE_CHECKING:
    from pyproj import CRS


def from_shapes(shapes: Any) -> InputPoints:
    """Read one geometry, an array of them, a GeoPandas object, or anything like GeoJSON."""
    crs = as_crs(getattr(shapes, "crs", None))
    if isinstance(shapes, shapely.Geometry):
        geometries: NDArray[Any] = np.array([] if shapely.is_empty(shapes) else [shapes], object)
    elif type(shapes).__module__.startswith("geopandas"):
        geometries = np.asarray(getattr(shapes, "geometry", shapes), dtype=object)
    elif isinstance(shapes, np.ndarray):
        geometries = _geometries(shapes.ravel())
    else:
        mapping = getattr(shapes, "__geo_interface__", shapes)
        geometries = _geometries(mapping.get("features", [mapping]))
        crs = crs or _declared_crs(mapping)
    absent = shapely.is_missing(geometries) | shapely.is_empty(geometries)
    if absent.any():
        raise InputError(f"row {np.argmax(absent)}: the geometry is missing or empty")
    xy, owners = sample_geometries(geometries, crs)
    return InputPoints(xy, crs, owners, has_edges(geometries))


def _geometries(items: Any) -> NDArray[Any]:
    if isinstance(items, np.ndarray) and shapely.is_valid_input(items).all():
        return items
    return np.array([_geometry(item, row) for row, item in enumerate(items)], dtype=object)


def _geometry(item: Any, row: int) -> Any:
    if item is None or isinstance(item, shapely.Geometry):
        return item
    mapping = getattr(item, "__geo_interface__", item)
    try:
        if mapping["type"] == "Feature":
            return _geometry(mapping["geometry"], row)
        return shapely.geometry.shape(mapping)
    except (TypeError, LookupError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(f"row {row}: {item!r:.60} is not a geometry") from error


def _declared_crs(mapping: Mapping[str, Any]) -> "CRS | None":
    """Only a CRS that is spelled out counts: the geo interface does not imply degrees."""
    name = (mapping.get("crs") or {}).get("properties", {}).get("name")
    return as_crs(name)
