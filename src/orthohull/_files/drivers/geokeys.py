"""The CRS that GeoTIFF's keys describe, as older LAS files hold it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyproj
from pyproj.crs import (  # type: ignore[attr-defined]
    CoordinateOperation,
    Datum,
    GeographicCRS,
    ProjectedCRS,
)
from pyproj.database import get_units_map

_DOUBLES_TAG = 34736
_USER_DEFINED = 32767
_GEOGRAPHIC_MODEL = 2
_DEGREES = (9102, 9122)


class _Key(IntEnum):
    MODEL = 1024
    GEOGRAPHIC_CRS = 2048
    DATUM = 2050
    ANGULAR_UNIT = 2054
    PROJECTED_CRS = 3072
    PROJECTION = 3074
    METHOD = 3075
    LINEAR_UNIT = 3076
    LINEAR_UNIT_SIZE = 3077
    VERTICAL_CRS = 4096
    VERTICAL_UNIT = 4099


# GeoTIFF's numbers of projections, with PROJ's names.
_METHODS = {
    1: "tmerc",
    8: "lcc",
    9: "lcc",
    10: "laea",
    11: "aea",
    16: "sterea",
    18: "cass",
    22: "poly",
}
# Writers differ in whether they call the origin natural, false or the centre.
_PARAMETERS = {
    "lat_1": (3078,),
    "lat_2": (3079,),
    "lon_0": (3080, 3084, 3088),
    "lat_0": (3081, 3085, 3089),
    "x_0": (3082, 3086, 3090),
    "y_0": (3083, 3087, 3091),
    "k_0": (3092, 3093),
}
# The registry's endings for the twins in feet of a CRS in metres.
_NAME_ENDINGS = {"US reading foot": "ftUS", "foot": "ft", "metre": "m"}

_Keys = Mapping[int, float]


class _Unit(NamedTuple):
    name: str
    metres: float


@lru_cache(maxsize=64)
def crs_of_keys(directory: bytes, doubles: bytes, could_be_degrees: bool) -> str | None:
    """PROJJSON or a code; "" if the keys cannot be understood, and None if they name no CRS."""
    try:
        keys = _parse(directory, doubles)
        model = keys.get(_Key.MODEL)
        is_projected = any(map(keys.get, (_Key.PROJECTED_CRS, _Key.PROJECTION, _Key.METHOD)))
        if is_projected and not (model == _GEOGRAPHIC_MODEL and could_be_degrees):
            return _in_unit(_projected(keys), keys).to_json()
        if not (keys.get(_Key.GEOGRAPHIC_CRS) or keys.get(_Key.DATUM)):
            return None
        # A projected model names the CRS that it is based on, which is not the points'.
        is_geographic = could_be_degrees and model in (None, _GEOGRAPHIC_MODEL)
        return _geographic(keys).to_json() if is_geographic else ""
    except (LookupError, ValueError, pyproj.exceptions.CRSError):
        return ""


def z_unit_of_keys(directory: bytes) -> float | None:
    """The metres in a unit of height, if the keys tell."""
    keys = _parse(directory, b"")
    for unit in get_units_map("EPSG", "linear").values():
        if unit.code == str(keys.get(_Key.VERTICAL_UNIT)):
            return unit.conv_factor
    with suppress(LookupError, pyproj.exceptions.CRSError):
        crs = pyproj.CRS.from_epsg(int(keys[_Key.VERTICAL_CRS]))
        return crs.axis_info[0].unit_conversion_factor if crs.is_vertical else None
    return None


def _parse(directory: bytes, doubles: bytes) -> _Keys:
    entries = np.frombuffer(directory, "<u2", len(directory) // 8 * 4).reshape(-1, 4)[1:].tolist()
    numbers = np.frombuffer(doubles, "<f8", len(doubles) // 8).tolist()
    return {
        key: numbers[value] if place else value
        for key, place, _count, value in entries
        if place == 0 or (place == _DOUBLES_TAG and value < len(numbers))
    }


def _code(keys: _Keys, key: _Key) -> int | None:
    value = int(keys.get(key, 0))
    return value if 0 < value < _USER_DEFINED else None


def _geographic(keys: _Keys) -> pyproj.CRS:
    if code := _code(keys, _Key.GEOGRAPHIC_CRS):
        return pyproj.CRS.from_epsg(code)
    return GeographicCRS(datum=Datum.from_epsg(int(keys[_Key.DATUM])))


def _projected(keys: _Keys) -> pyproj.CRS:
    if code := _code(keys, _Key.PROJECTED_CRS):
        return pyproj.CRS.from_epsg(code)
    base = _geographic(keys)
    code = _code(keys, _Key.PROJECTION)
    conversion = CoordinateOperation.from_epsg(code) if code else _conversion(keys)
    name = f"{base.name} / {conversion.name}"
    return pyproj.CRS(ProjectedCRS(conversion, name, geodetic_crs=base).to_json())


def _conversion(keys: _Keys) -> CoordinateOperation:
    if keys.get(_Key.ANGULAR_UNIT, _DEGREES[0]) not in _DEGREES:
        raise ValueError("the angles are not in degrees")
    method = _METHODS[int(keys[_Key.METHOD])]
    values = {
        name: next(keys[key] for key in places if key in keys)
        for name, places in _PARAMETERS.items()
        if any(key in keys for key in places)
    }
    if "lon_0" not in values:
        raise ValueError("there is no central meridian")
    if method == "lcc" and "lat_1" not in values:
        values["lat_1"] = values["lat_0"]
    metres = (_unit(keys) or _Unit("metre", 1.0)).metres
    values |= {name: values[name] * metres for name in ("x_0", "y_0") if name in values}
    conversion = pyproj.CRS.from_dict({"proj": method, **values}).coordinate_operation
    assert conversion is not None
    return conversion


def _unit(keys: _Keys) -> _Unit | None:
    if keys.get(_Key.LINEAR_UNIT) == _USER_DEFINED:
        return _Unit(f"{keys[_Key.LINEAR_UNIT_SIZE]:g} metres", keys[_Key.LINEAR_UNIT_SIZE])
    if (code := _code(keys, _Key.LINEAR_UNIT)) is None:
        return None
    unit = {int(unit.code): unit for unit in get_units_map("EPSG", "linear").values()}[code]
    return _Unit(unit.name, unit.conv_factor)


def _in_unit(crs: pyproj.CRS, keys: _Keys) -> pyproj.CRS:
    """The key for the unit overrides the unit that goes with the CRS's code."""
    unit = _unit(keys) if crs.is_projected else None
    if unit is None or np.isclose(unit.metres, crs.axis_info[0].unit_conversion_factor, 1e-9, 0):
        return crs
    description = crs.to_2d().to_json_dict()
    description.pop("id", None)
    name = re.sub(r" \((ftUS|ft|m)\)$", "", description["name"])
    description["name"] = f"{name} ({_NAME_ENDINGS.get(unit.name, unit.name)})"
    for axis in description["coordinate_system"]["axis"]:
        axis["unit"] = {"type": "LinearUnit", "name": unit.name, "conversion_factor": unit.metres}
    description["coordinate_system"].pop("id", None)
    return pyproj.CRS.from_json_dict(description)
