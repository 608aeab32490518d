"""Coordinate reference systems. pyproj is imported only for input that has one."""

import codecs
import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from orthohull._errors import InputError, require
from orthohull._inputs.stereographic import Ellipsoid
from orthohull._types import Bools, Floats

if TYPE_CHECKING:
    from pyproj import CRS

LON_LAT = "EPSG:4326"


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
    return crs


def read_prj(path: Path) -> "CRS":
    """The CRS in a .prj file, which Windows may have saved in any encoding."""
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    crs = as_crs(data.decode("utf-16" if wide else "utf-8-sig", "replace").strip("\0 \t\r\n"))
    assert crs is not None
    return crs


def crs_label(crs: "CRS") -> str:
    """A short name: the authority's code if there is one."""
    authority = crs.to_authority(min_confidence=90)
    return ":".join(authority) if authority else str(crs.name)


def same_crs(first: "CRS", second: "CRS") -> bool:
    """Whether x and y mean the same in both. Heights and the declared axis order do not count."""
    first, second = first.to_2d(), second.to_2d()
    if first.equals(second, ignore_axis_order=True):
        return True
    # Dialects of WKT spell one system in ways that PROJ does not find equal.
    code = first.to_authority()
    return code is not None and code == second.to_authority()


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
