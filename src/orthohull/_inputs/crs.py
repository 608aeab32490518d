"""Coordinate reference systems. pyproj is imported only for input that has one."""

import codecs
import json
import math
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from orthohull._errors import InputError, require
from orthohull._inputs.stereographic import Ellipsoid
from orthohull._types import Bools, Floats

if TYPE_CHECKING:
    from pyproj import CRS

LON_LAT = "EPSG:4326"

# Of areas. National grids and UTM stay well within this share. Web Mercator does only near the
# equator.
NOTABLE_STRETCH = 0.05

_MOST_CANDIDATES = 10
# In the CRS's unit. The registry rounds a false easting in feet to about this.
_SAME_PLACE = 0.01


def as_crs(value: object) -> "CRS | None":
    """Whatever pyproj takes for a CRS (a code, WKT, PROJJSON), or None."""
    if value is None:
        return None
    pyproj = require("pyproj", "geo", "A CRS, or longitude and latitude,")
    try:
        crs: CRS = pyproj.CRS.from_user_input(value)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"{str(value)[:60]!r} is not a known CRS; try EPSG:<number>") from error
    if crs.is_geocentric or len(crs.axis_info) < 2:
        raise InputError(f"the CRS {crs_label(crs)} has no horizontal x and y")
    return identified(crs) if any(part.is_bound for part in (crs, *crs.sub_crs_list)) else crs


def identified(crs: "CRS") -> "CRS":
    """The registered CRS that this one spells out, with or without a datum shift, else itself."""
    return _identified(crs.to_wkt()) or crs


# Each tile of a survey repeats its CRS, and a search of the registry takes milliseconds.
@lru_cache(maxsize=64)
def _identified(wkt: str) -> "CRS | None":
    import pyproj

    crs = _unbound(pyproj.CRS(wkt))
    # WKT without axes looks more like a twin with x first than like the CRS whose code it bears.
    if (stated := _stated(crs)) is not None and _maps_alike(crs.to_2d(), stated.to_2d()):
        return stated
    if crs.is_compound:
        parts = [_identified(part.to_wkt()) for part in crs.sub_crs_list]
        codes = [part.to_epsg() if part else None for part in parts]
        if not all(codes):
            return None
        crs = pyproj.CRS("EPSG:" + "+".join(map(str, codes)))
        return pyproj.CRS(code) if (code := crs.to_epsg(min_confidence=90)) else crs
    matches = crs.list_authority(min_confidence=25)[:_MOST_CANDIDATES]
    matches.sort(key=lambda each: (each.confidence < 100, each.auth_name != "EPSG"))
    for match in matches:
        candidate = pyproj.CRS.from_authority(match.auth_name, match.code)
        if match.confidence >= 90 or _maps_alike(crs, candidate):
            return candidate
    return None


def _stated(crs: "CRS") -> "CRS | None":
    import pyproj

    with suppress(KeyError, pyproj.exceptions.CRSError):
        identifier = crs.to_json_dict()["id"]
        return pyproj.CRS.from_authority(identifier["authority"], identifier["code"])
    return None


def read_prj(path: Path) -> str:
    """The text of a .prj file, which Windows may have saved in any encoding."""
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", "replace").strip("\0 \t\r\n")


def geojson_crs_name(crs: object) -> str:
    """GeoJSON of 2008 could name a CRS, and its drafts gave a code or a URN."""
    details = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(details, dict):
        return crs if isinstance(crs, str) else json.dumps(crs, default=str)
    if "code" in details:
        return f"EPSG:{details['code']}"
    return str(details.get("name") or details.get("urn") or details.get("href"))


def crs_label(crs: "CRS") -> str:
    """A short name: the authority's code if there is one."""
    authority = crs.to_authority(min_confidence=90)
    return ":".join(authority) if authority else str(crs.name)


def same_crs(first: "CRS", second: "CRS") -> bool:
    """Whether x and y mean the same in both. Heights and the declared axis order do not count."""
    if first is second or first.srs == second.srs:
        return True
    first, second = (_unbound(_unbound(crs).to_2d()) for crs in (first, second))
    if first.equals(second, ignore_axis_order=True) or _maps_alike(first, second):
        return True
    # Dialects of WKT spell one system in ways that PROJ does not find equal.
    code = first.to_authority()
    return (code is not None and code == second.to_authority()) or _alike_to_esri(first, second)


def _alike_to_esri(first: "CRS", second: "CRS") -> bool:
    """A Shapefile's dialect renames a datum, and has no axes, so those are checked by a point."""
    import pyproj

    try:
        one, other = (pyproj.CRS(crs.to_wkt("WKT1_ESRI")) for crs in (first, second))
    except pyproj.exceptions.CRSError:
        return False
    return one.equals(other, ignore_axis_order=True) and means_same_place(first, second, 1, 2)


def means_same_place(first: "CRS", second: "CRS", x: float, y: float) -> bool:
    """Whether the coordinates stay as they are on the way from one CRS to the other."""
    import pyproj

    try:
        moved = pyproj.Transformer.from_crs(first, second, always_xy=True).transform(x, y)
    except pyproj.exceptions.ProjError:
        return False
    return math.dist(moved, (x, y)) <= (1e-7 if first.is_geographic else _SAME_PLACE)


def _unbound(crs: "CRS") -> "CRS":
    """A shift to WGS 84 is advice on transforming, and no part of what coordinates mean."""
    return crs.source_crs if crs.is_bound and crs.source_crs else crs


def _maps_alike(first: "CRS", second: "CRS") -> bool:
    """Whether two CRSs of one datum have the same coordinates, however they are put."""
    bases = first.geodetic_crs, second.geodetic_crs
    if not (bases[0] and bases[1] and bases[0].equals(bases[1], ignore_axis_order=True)):
        return False
    if not (first.is_projected and second.is_projected):
        return first.equals(second, ignore_axis_order=True)
    area = first.area_of_use or second.area_of_use
    if area is None:
        return first.equals(second)
    import pyproj

    try:
        project = pyproj.Transformer.from_crs(bases[0], first, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        return False
    corners = project(area.west, area.south), project(area.east, area.north)
    return all(means_same_place(first, second, x, y) for x, y in corners)


def unit_name(crs: "CRS") -> str:
    return str(crs.axis_info[0].unit_name)


def area_stretch(crs: "CRS", x: float, y: float) -> float:
    """How many times larger a projection draws an area at a place; 1 if that is not known."""
    if not crs.is_projected:
        return 1.0
    import pyproj

    try:
        projection = pyproj.Proj(crs)
        stretch = float(projection.get_factors(*projection(x, y, inverse=True)).areal_scale)
    except pyproj.exceptions.ProjError:
        return 1.0
    return stretch if math.isfinite(stretch) else 1.0


def full_turn(crs: "CRS") -> float:
    """360 for a geographic CRS in degrees, 400 for one in grads."""
    return round(math.tau / crs.axis_info[0].unit_conversion_factor, 9)


def ellipsoid_of(crs: "CRS") -> Ellipsoid:
    assert crs.ellipsoid is not None  # Every geographic CRS has one.
    major, minor = crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre
    return Ellipsoid(major, math.sqrt(1 - (minor / major) ** 2))


def on_globe(xy: Floats, turn: float = 360.0) -> Bools:
    """Which rows can be a longitude and a latitude. NaN cannot."""
    return (np.abs(xy[:, 0]) <= turn) & (np.abs(xy[:, 1]) <= turn / 4)
