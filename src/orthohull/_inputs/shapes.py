"""Shapely geometries, GeoPandas objects and the geo interface as coordinates with a CRS."""

import itertools
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
import shapely.geometry
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.arrays import InputPoints
from orthohull._inputs.crs import as_crs, geojson_crs_name
from orthohull._inputs.edges import Edges, check_finite, has_edges, notes_on_seam, sample_geometries
from orthohull._inputs.features import Features

if TYPE_CHECKING:
    from pyproj import CRS


def from_shapes(shapes: Any) -> InputPoints:
    """The points and the samples of edges of whatever `read_features` takes."""
    features = shapes if isinstance(shapes, Features) else read_features(shapes)
    refuse_absent(features)
    xy, owners = sample_geometries(features.shapes, features.crs)
    return InputPoints(xy, features.crs, owners, has_edges(features.shapes))


def read_features(shapes: Any, with_attributes: bool = False) -> Features:
    """Read one geometry, an array of them, a GeoPandas object, or anything like GeoJSON."""
    crs = as_crs(getattr(shapes, "crs", None))
    attributes: dict[str, Any] = {}
    if isinstance(shapes, shapely.Geometry):
        is_nothing = shapely.is_empty(shapes) and not with_attributes
        geometries: NDArray[Any] = np.array([] if is_nothing else [shapes], object)
    elif type(shapes).__module__.startswith("geopandas"):
        if hasattr(shapes, "columns") and not hasattr(shapes, "geometry"):
            raise InputError("this GeoDataFrame has no active geometry: call set_geometry")
        geometries = np.array(getattr(shapes, "geometry", shapes), dtype=object)
        attributes = _frame_columns(shapes) if with_attributes else {}
    elif isinstance(shapes, np.ndarray):
        geometries = shapes.flatten()
        if not shapely.is_valid_input(geometries).all():
            geometries = _geometries(geometries)
            attributes = _properties(shapes.ravel()) if with_attributes else {}
    else:
        mapping = getattr(shapes, "__geo_interface__", shapes)
        items = list(mapping.get("features", [mapping]))
        geometries, crs = _geometries(items), crs or _declared_crs(mapping)
        attributes = _properties(items) if with_attributes else {}
    features = Features(geometries, attributes, crs)
    if has_edges(geometries) or with_attributes:
        check_features(features, Edges.UNSTATED)
    return features


def check_features(features: Features, course: Edges) -> None:
    check_finite(*shapely.get_coordinates(features.shapes, return_index=True))
    for note in notes_on_seam(features.shapes, features.crs, course):
        warnings.warn(note, stacklevel=1)


def refuse_absent(features: Features) -> None:
    if (is_absent := features.is_absent).any():
        raise InputError(f"row {np.argmax(is_absent)}: the geometry is missing or empty")


def _frame_columns(frame: Any) -> dict[str, Any]:
    """The named levels of the index, and every column but the geometry, with pandas' own types."""
    if not hasattr(frame, "index"):
        return {}
    index = frame.index
    columns = [(name, index.get_level_values(n)) for n, name in enumerate(index.names) if name]
    if hasattr(frame, "columns"):
        columns += [(name, cells) for name, cells in frame.items() if name != frame.geometry.name]
    names = distinct_names([str(name) for name, _ in columns])
    return {
        name: (cells.to_numpy() if isinstance(cells.dtype, np.dtype) else cells.array).copy()
        for name, (_, cells) in zip(names, columns, strict=True)
    }


def distinct_names(names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """A name that is taken, in any case, gets ``_1``, or the first such number that is free."""
    used, wanted = {name.casefold() for name in taken}, {name.casefold() for name in names}
    distinct = []
    for name in names:
        if name.casefold() in used:
            tries = (f"{name}_{number}" for number in itertools.count(1))
            name = next(each for each in tries if each.casefold() not in used | wanted)
        used.add(name.casefold())
        distinct.append(name)
    return distinct


def _properties(items: Iterable[Any]) -> dict[str, Any]:
    """The properties of those that are GeoJSON features. Where one is lacking, it is None."""

    def of(item: Any) -> Mapping[Any, Any]:
        if item is None or isinstance(item, shapely.Geometry):
            return {}
        properties = getattr(item, "__geo_interface__", item).get("properties")
        return properties if isinstance(properties, Mapping) else {}

    rows = [*map(of, items)]
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        cells = np.fromiter((row.get(name) for row in rows), object, len(rows))
        is_plain = set(map(type, cells)) in ({int}, {float}, {int, float}, {bool})
        columns[str(name)] = np.array(cells.tolist()) if is_plain else cells
    return columns


def _geometries(items: Any) -> NDArray[Any]:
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
    crs = mapping.get("crs")
    is_link = isinstance(crs, dict) and crs.get("type") == "link"
    return as_crs(geojson_crs_name(crs)) if crs and not is_link else None
