"""How long a metre is in the input."""

import math
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from orthohull._inputs.crs import NOTABLE_STRETCH, area_stretch, ellipsoid_of, full_turn
from orthohull._types import Floats

if TYPE_CHECKING:
    from pyproj import CRS


class Scale(NamedTuple):
    """One for a whole survey. `Scale()` takes the numbers for metres."""

    # A metre on the ground, in the plane that outlines are found in.
    metre: float = 1.0
    # The metres in a unit of the input's x and y, which differ for degrees.
    x: float = 1.0
    y: float = 1.0
    # The metres in a unit of height, unless a file says otherwise.
    z: float = 1.0
    is_assumed: bool = True

    @classmethod
    def at(cls, crs: "CRS | None", place: Floats, planar: bool) -> Self:
        if crs is None or (crs.is_geographic and planar):
            return cls()
        up = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
        if crs.is_geographic:
            radians = math.tau / full_turn(crs)
            north = ellipsoid_of(crs).radius * radians
            return cls(1.0, north * math.cos(place[1] * radians), north, [*up, 1.0][0], False)
        unit, stretch = crs.axis_info[0].unit_conversion_factor, area_stretch(crs, *place)
        length = unit if abs(stretch - 1) < NOTABLE_STRETCH else unit / math.sqrt(stretch)
        return cls(1 / length, length, length, [*up, unit][0], False)

    @staticmethod
    def may_vary(crs: "CRS | None", place: Floats) -> bool:
        """Whether another place in the same tile could have another scale."""
        if crs is None:
            return False
        return crs.is_geographic or abs(area_stretch(crs, *place) - 1) > NOTABLE_STRETCH / 2

    @property
    def sides(self) -> Floats:
        return np.array([self.x, self.y])
