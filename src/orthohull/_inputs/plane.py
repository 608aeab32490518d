"""The plane in which hulls are computed, and the way back to the input's coordinates."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs import stereographic
from orthohull._inputs.crs import ellipsoid_of, full_turn, on_globe, unit_name
from orthohull._inputs.pins import Pins
from orthohull._types import Floats, Ints, Shapes

if TYPE_CHECKING:
    from pyproj import CRS
    from shapely.geometry.base import BaseGeometry

# At this distance from its centre the projection stretches lengths by 1.4 %.
MAX_REACH = 1_500_000.0

_WAYS_OUT = (
    "project the points to a CRS of your choice, or take the numbers as they are with "
    "--planar (in Python, pass a plain array)"
)


@dataclass(frozen=True, eq=False)
class Plane:
    """Where the computed coordinates lie. ``Plane()`` is plain numbers.

    Only geographic input is moved. Its `centre` is the longitude and latitude at which the plane
    touches the globe: shape (2,), or (groups, 2) when each group has a plane of its own. Those
    planes are laid side by side, each at its `origin`, so that a picture of all looks like a map.
    """

    crs: "CRS | None" = None
    centre: Floats | None = None
    origin: Floats | None = None
    # The input's longitudes run from -180 to 180, or from 0 to 360.
    least_longitude: float = -180.0
    pins: Pins | None = None

    @property
    def units(self) -> str | None:
        """The name of the plane's unit of length, if it is known."""
        if self.crs is None:
            return None
        return unit_name(self.crs) if self.centre is None else "metre"

    @property
    def area_units(self) -> str | None:
        """The unit of area, as people read it."""
        if self.units is None:
            return None
        return "m²" if self.units in ("metre", "meter") else f"square {self.units}"

    def of_group(self, group: int | Ints) -> "Plane":
        """The plane of one group, or of each entry in an array of groups."""
        if self.centre is None or self.origin is None or self.centre.ndim == 1:
            return self
        return replace(self, centre=self.centre[group], origin=self.origin[group])

    def pinned(self, pins: Pins | None) -> "Plane":
        return self if pins is self.pins else replace(self, pins=pins)

    def keeping(self, xy: Floats) -> "Plane":
        """This plane, with no pins but those of some of its points."""
        return self if self.pins is None else self.pinned(self.pins.among(xy))

    def project(self, xy: Floats) -> Floats:
        """Take (n, 2) coordinates of the input's CRS to the plane."""
        if self.crs is None or self.centre is None:
            return xy
        radians = math.tau / full_turn(self.crs)
        flat = stereographic.forward(xy * radians, self.centre * radians, ellipsoid_of(self.crs))
        return flat if self.origin is None else flat + self.origin

    def unproject(self, xy: Floats) -> Floats:
        """Take (n, 2) coordinates of the plane back to the input's CRS."""
        if self.crs is None or self.centre is None:
            return xy
        lon_lat, turn = self._unwrapped(xy), full_turn(self.crs)
        lon_lat[:, 0] -= turn * np.floor((lon_lat[:, 0] - self.least_longitude) / turn)
        return lon_lat

    def restore(self, geometry: Shapes, keep_thin: bool = False) -> Shapes:
        """Take Shapely geometries back to the input's CRS.

        With a plane for each group, the array has one geometry for each group. What crosses the
        antimeridian is parted there. `keep_thin` keeps, as lines, polygons that fall flat.
        """
        if self.crs is None or self.centre is None:
            return geometry
        from orthohull._inputs.globe import wrap_onto_globe

        return wrap_onto_globe(
            geometry,
            lambda xy, owners: self.of_group(owners)._unwrapped(xy),
            self.least_longitude,
            full_turn(self.crs),
            keep_thin,
        )

    def restore_one(self, shapes: Shapes, keep_thin: bool = False) -> "BaseGeometry":
        """`restore` for an array of one geometry, which it takes out."""
        geometry: BaseGeometry = self.restore(shapes, keep_thin).item()
        return geometry

    def _unwrapped(self, xy: Floats) -> Floats:
        assert self.crs is not None
        assert self.centre is not None
        radians = math.tau / full_turn(self.crs)
        flat = xy if self.origin is None else xy - self.origin
        lon_lat = (
            stereographic.inverse(flat, self.centre * radians, ellipsoid_of(self.crs)) / radians
        )
        return lon_lat if self.pins is None else self.pins.snap(xy, lon_lat, full_turn(self.crs))


class PlanarPoints(NamedTuple):
    """Coordinates that are already in their plane. `as_points` passes them through."""

    xy: Floats
    plane: Plane


class Labels(NamedTuple):
    """The groups' keys, and each point's position among them."""

    keys: NDArray[Any]
    numbers: Ints


def locate(xy: Floats, crs: "CRS | None", groups: Labels | None = None) -> PlanarPoints:
    """Put coordinates of a CRS in a plane: as they are, unless the CRS is geographic.

    Each of the `groups` then gets a plane of its own, in which x points east, however far apart
    they are. Every key must have a point.
    """
    if crs is None or not crs.is_geographic:
        return PlanarPoints(xy, Plane(crs))
    if len(xy) == 0:
        return PlanarPoints(xy, Plane(crs, np.zeros(2)))
    keys, numbers = groups or (None, None)
    plane = plane_around(lon_lat_box(xy, crs, numbers), crs, keys)
    flat = project_within_reach(xy, plane, groups)
    return PlanarPoints(flat, plane.pinned(Pins(flat, xy.copy())))


def lon_lat_box(
    xy: Floats, crs: "CRS", groups: Ints | None = None, rows: Ints | None = None
) -> Floats:
    """The lowest and highest longitude, latitude, longitude in ±180° and longitude in 0 to 360°.

    The shape is (2, 4), or (2, groups, 4). One of the last two has its seam away from the points.
    `rows` numbers the points in errors.
    """
    turn = full_turn(crs)
    possible = on_globe(xy, turn)
    if not possible.all():
        row = int(np.argmin(possible))
        x, y = xy[row]
        raise InputError(
            f"row {row if rows is None else rows[row]}: ({x:g}, {y:g}) is not a longitude and a "
            "latitude; check their order, give the right CRS, or take the numbers as they are "
            "with --planar"
        )
    values = np.column_stack([xy, (xy[:, 0] + turn / 2) % turn - turn / 2, xy[:, 0] % turn])
    if groups is None:
        return np.stack([values.min(axis=0), values.max(axis=0)])
    return join_boxes(values, values, groups)


def join_boxes(lows: Floats, highs: Floats, groups: Ints) -> Floats:
    """The (2, groups, 4) box around each group of boxes, given by their (n, 4) corners."""
    low = np.full((groups.max() + 1, 4), np.inf)
    high = -low
    np.minimum.at(low, groups, lows)
    np.maximum.at(high, groups, highs)
    return np.stack([low, high])


def plane_around(box: Floats, crs: "CRS", keys: NDArray[Any] | None = None) -> Plane:
    """The plane that touches the globe in the middle of a `lon_lat_box`, or of each key's."""
    turn = full_turn(crs)
    middle, width = box.mean(axis=0), box[1] - box[0]
    across_seam = width[..., 2] >= turn / 2
    too_wide = np.minimum(width[..., 2], width[..., 3]) >= turn / 2
    if too_wide.any():
        group = int(np.argmax(too_wide))
        west, east = box[..., 0].reshape(2, -1)[:, group]
        raise InputError(
            f"{_the_points(keys, group)}, from longitude {west:g} to {east:g}, span half the "
            f"globe or more, which is too wide for one local projection: {_WAYS_OUT}"
        )
    least = 0.0 if box[1, ..., 0].max() > turn / 2 else -turn / 2
    longitude = np.where(across_seam, middle[..., 3], middle[..., 2])
    longitude += turn * (longitude < least)
    centre = np.stack([longitude, middle[..., 1]], axis=-1)
    return Plane(crs, centre, _map_positions(centre, crs) if box.ndim == 3 else None, least)


def project_within_reach(xy: Floats, plane: Plane, groups: Labels | None = None) -> Floats:
    """Project points, refusing any so far from the centre that areas would be wrong."""
    plane = plane if groups is None else plane.of_group(groups.numbers)
    flat = plane.project(xy)
    if plane.centre is None or len(flat) == 0:
        return flat
    reach = np.hypot(*(flat if plane.origin is None else flat - plane.origin).T)
    row = int(np.argmax(reach))
    if reach[row] > MAX_REACH:
        whose = _the_points(groups.keys, groups.numbers[row]) if groups else "the points"
        raise InputError(
            f"({xy[row, 0]:g}, {xy[row, 1]:g}) lies {reach[row] / 1000:,.0f} km from the centre of "
            f"{whose}, which is too wide for one local projection (the limit is "
            f"{MAX_REACH / 1000:,.0f} km): {_WAYS_OUT}"
        )
    return flat


def _the_points(keys: NDArray[Any] | None, group: int) -> str:
    return "the points" if keys is None else f"the points with the key {str(keys[group])!r}"


def _map_positions(centres: Floats, crs: "CRS") -> Floats:
    """Where the groups' centres fall on a plain cylindrical map, in metres."""
    turn = full_turn(crs)
    offsets: Floats = centres - centres[0]
    offsets[:, 0] = (offsets[:, 0] + turn / 2) % turn - turn / 2
    offsets[:, 0] *= np.cos(centres[:, 1].mean() * math.tau / turn)
    offsets *= ellipsoid_of(crs).radius * math.tau / turn
    return offsets
