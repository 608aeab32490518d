"""The user's choices for an outline, checked."""

from typing import Literal, NamedTuple

import numpy as np

from orthohull._errors import InputError
from orthohull._inputs.accepted import DirectionsLike
from orthohull._inputs.arguments import distance, finite_number
from orthohull._inputs.row_values import refuse_for_each_row
from orthohull._points.directions import Directions, as_directions
from orthohull._points.kernels.arranging import LARGEST_COORDINATE
from orthohull._types import Bools, Floats, Ints

# Each direction costs every piece of a boundary some work.
MOST_DIRECTIONS = 36
SQUARE = as_directions(2)


class Settings(NamedTuple):
    """None leaves the choice to each point set. So does NaN, in an array with a value for each."""

    tolerance: float | Floats | None
    angle: float | Floats | None
    directions: Directions | None
    min_hole: float
    offset: float
    share_walls: bool
    cover: bool

    @property
    def lines(self) -> Directions:
        """The directions, or those from which "auto" sets out."""
        return self.directions or SQUARE

    def take(self, rows: Ints | slice) -> "Settings":
        """Those of some sets. An array that has only NaN left becomes None."""

        def own(values: float | Floats | None) -> float | Floats | None:
            if not isinstance(values, np.ndarray):
                return values
            return None if np.isnan(values[rows]).all() else values[rows]

        return self._replace(tolerance=own(self.tolerance), angle=own(self.angle))

    def rows_alike(self, size: int) -> list[Ints]:
        """The sets, sorted by what is left for them to choose. Only such can be fitted together."""
        kinds = is_given(self.tolerance, size) + 2 * is_given(self.angle, size)
        return [np.flatnonzero(kinds == kind) for kind in np.flatnonzero(np.bincount(kinds))]


def is_given(values: float | Floats | None, size: int) -> Bools:
    return np.asarray(~np.isnan(np.full(size, np.nan if values is None else values)))


def as_settings(
    tolerance: object = None,
    angle: object = None,
    directions: DirectionsLike | Literal["auto"] = 2,
    min_hole: object = None,
    offset: object = 0.0,
    share_walls: bool = False,
    cover: bool = False,
) -> Settings:
    refuse_for_each_row(tolerance=tolerance, angle=angle)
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
