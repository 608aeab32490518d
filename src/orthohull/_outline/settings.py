"""The user's choices for an outline, checked."""

from typing import Literal, NamedTuple

from orthohull._errors import InputError
from orthohull._inputs.accepted import DirectionsLike
from orthohull._inputs.arguments import distance, finite_number
from orthohull._points.directions import Directions, as_directions
from orthohull._points.kernels.arranging import LARGEST_COORDINATE

# Each direction costs every piece of a boundary some work.
MOST_DIRECTIONS = 36
SQUARE = as_directions(2)


class Settings(NamedTuple):
    """None leaves the choice to each point set."""

    tolerance: float | None
    angle: float | None
    directions: Directions | None
    min_hole: float
    offset: float
    share_walls: bool
    cover: bool

    @property
    def lines(self) -> Directions:
        """The directions, or those from which "auto" sets out."""
        return self.directions or SQUARE


def as_settings(
    tolerance: object = None,
    angle: object = None,
    directions: DirectionsLike | Literal["auto"] = 2,
    min_hole: object = None,
    offset: object = 0.0,
    share_walls: bool = False,
    cover: bool = False,
) -> Settings:
    if isinstance(directions, str) and directions != "auto":
        raise InputError(
            f'directions must be "auto", a number of lines or a list of degrees, not {directions!r}'
        )
    lines = None if isinstance(directions, str) else as_directions(directions)
    if lines is not None and len(lines.degrees) > MOST_DIRECTIONS:
        raise InputError(
            f"{len(lines.degrees)} directions are too many for an outline: the limit is "
            f'{MOST_DIRECTIONS}, and "auto" allows any'
        )
    if abs(offset := finite_number(offset, "offset")) > LARGEST_COORDINATE:
        raise InputError(f"offset must be at most {LARGEST_COORDINATE:g} in size, not {offset:g}")
    return Settings(
        None if tolerance is None else distance(tolerance, "tolerance"),
        None if angle is None else finite_number(angle, "angle"),
        lines,
        0.0 if min_hole is None else distance(min_hole, "min_hole"),
        offset,
        bool(share_walls),
        bool(cover),
    )
