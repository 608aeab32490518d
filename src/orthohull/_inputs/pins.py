"""Input points in longitude and latitude, remembered so that vertices return to them exactly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orthohull._types import Floats


class Pins(NamedTuple):
    flat: Floats  # in the plane
    lon_lat: Floats

    def among(self, flat: Floats) -> "Pins":
        """Just the pins of these points."""
        places, pins = np.sort(_as_complex(flat)), _as_complex(self.flat)
        kept = np.append(places, np.nan)[np.searchsorted(places, pins)] == pins
        return Pins(self.flat[kept], self.lon_lat[kept])

    def snap(self, flat: Floats, lon_lat: Floats, turn: float) -> Floats:
        """Change those unprojected points that are pins. Longitudes keep their whole turns."""
        places, pins = _as_complex(flat), _as_complex(self.flat)
        if len(pins) == 0:
            return lon_lat
        order = np.argsort(pins)
        nearest = order[np.minimum(np.searchsorted(pins, places, sorter=order), len(pins) - 1)]
        exact = self.lon_lat[nearest]
        exact[:, 0] += turn * np.round((lon_lat[:, 0] - exact[:, 0]) / turn)
        return np.where((pins[nearest] == places)[:, None], exact, lon_lat)


def join_pins(parts: Sequence[Pins | None]) -> Pins | None:
    present = [part for part in parts if part is not None]
    return Pins(*map(np.concatenate, zip(*present, strict=True))) if present else None


def _as_complex(xy: Floats) -> NDArray[np.complex128]:
    return np.ascontiguousarray(xy).view(np.complex128)[:, 0]
