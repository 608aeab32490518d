"""A geometry of GeoJSON as one of Shapely. If any part is damaged, so is the whole."""

from collections.abc import Callable
from typing import TypeAlias

import shapely

from orthohull._inputs.features import NO_SHAPE

Json: TypeAlias = "dict[str, Json] | list[Json] | str | float | bool | None"
# x, y and perhaps z.
Position = tuple[float, ...]


def is_geometry(members: dict[str, Json]) -> bool:
    return _kind(members) in (*_BUILDERS, "geometrycollection")


def from_json(geometry: Json) -> shapely.Geometry | Position | None:
    """A point stays a `Position`, since Shapely makes many at once far quicker."""
    if geometry is None:
        return NO_SHAPE
    try:
        if isinstance(geometry, dict) and geometry.get("type") == "Point":
            return NO_SHAPE if geometry["coordinates"] == [] else _position(geometry["coordinates"])
        return _shape(geometry)
    except (TypeError, LookupError, ValueError, OverflowError, shapely.errors.ShapelyError):
        return None


def _kind(members: dict[str, Json]) -> str:
    return str(members.get("type")).lower()


def _shape(geometry: Json) -> shapely.Geometry:
    if not isinstance(geometry, dict):
        raise TypeError(geometry)
    if _kind(geometry) == "geometrycollection":
        return shapely.GeometryCollection([_shape(part) for part in _list(geometry["geometries"])])
    build, coordinates = _BUILDERS[_kind(geometry)], geometry["coordinates"]
    return NO_SHAPE if coordinates == [] else build(coordinates)


def _list(value: Json) -> list[Json]:
    if not isinstance(value, list):
        raise TypeError(value)
    return value


def _position(value: Json) -> Position:
    x, y, *rest = _list(value)
    # By type, since Python counts true and false as numbers.
    if not ((type(x) is float or type(x) is int) and (type(y) is float or type(y) is int)):
        raise TypeError(value)
    if rest and isinstance(rest[0], int | float):
        return float(x), float(y), float(rest[0])
    return float(x), float(y)


def _positions(value: Json) -> list[Position]:
    positions = [_position(each) for each in _list(value)]
    return positions if len(set(map(len, positions))) == 1 else [xy[:2] for xy in positions]


def _polygon(value: Json) -> shapely.Polygon:
    rings = [shapely.linearrings(_positions(ring)) for ring in _list(value) if ring != []]
    return shapely.Polygon(rings[0], rings[1:]) if rings else shapely.Polygon()


_BUILDERS: dict[str, Callable[[Json], shapely.Geometry]] = {
    "point": lambda value: shapely.Point(_position(value)),
    "multipoint": lambda value: shapely.multipoints(_positions(value)),
    "linestring": lambda value: shapely.linestrings(_positions(value)),
    "multilinestring": lambda value: shapely.multilinestrings(
        [shapely.linestrings(_positions(line)) for line in _list(value) if line != []]
    ),
    "polygon": _polygon,
    "multipolygon": lambda value: shapely.multipolygons([*map(_polygon, _list(value))]),
}
