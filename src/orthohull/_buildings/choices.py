"""The user's choices for a layer of buildings, checked."""

from typing import Literal, NamedTuple

from orthohull._inputs.accepted import DirectionsLike
from orthohull._inputs.arguments import distance
from orthohull._outline.settings import Settings, as_settings


class Choices(NamedTuple):
    """Lengths are in metres."""

    min_area: float
    find_roofs: bool
    split: bool
    outlines: Settings

    def settings(self, metre: float) -> Settings:
        """For a plane in which a metre is this long."""
        given = self.outlines
        tolerance = given.tolerance and given.tolerance * metre
        return given._replace(tolerance=tolerance, offset=given.offset * metre)


def as_choices(
    min_area: object = 4.0,
    find_roofs: bool = False,
    split: bool = False,
    directions: DirectionsLike | Literal["auto"] = "auto",
    tolerance: object = None,
    offset: object = 0.0,
    share_walls: bool = True,
) -> Choices:
    outlines = as_settings(tolerance, directions=directions, offset=offset, share_walls=share_walls)
    return Choices(distance(min_area, "min_area"), bool(find_roofs), bool(split), outlines)
