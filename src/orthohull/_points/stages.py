"""The points that matter, in the form that the kernels want."""

import warnings
from typing import NamedTuple

import numpy as np

from orthohull._inputs.accepted import PointsLike
from orthohull._inputs.in_place import PointsInPlace, in_place
from orthohull._inputs.objects import taken_in
from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_points
from orthohull._points.kernels.arranging import Arrangement, arrange, arrange_and_place
from orthohull._points.kernels.sieve import WORTH_SIEVING
from orthohull._points.sieving import WORTH_A_GRID, check_usable, read_only, sieve, spread_sample
from orthohull._types import Floats, Indices, Ints

# Interior points that a result keeps, for pictures only.
BACKDROP_SIZE = 16384


class SievedPoints(NamedTuple):
    """What is left of a point set, in its plane. The public functions take it as points."""

    xy: Floats
    rows: Ints  # of the input
    n_points: int  # of the input
    backdrop: Floats  # all of the input, or an even sample of it
    plane: Plane


class ArrangedPoints(NamedTuple):
    """What every algorithm starts from, and the way back to the input."""

    arrangement: Arrangement  # of `sieved.xy`
    sieved: SievedPoints

    @classmethod
    def of(cls, sieved: SievedPoints) -> "ArrangedPoints":
        return cls(arrange(read_only(sieved.xy)), sieved)

    @property
    def points(self) -> Floats:
        return self.arrangement.points

    @property
    def scale(self) -> float:
        return self.arrangement.scale

    @property
    def rounding(self) -> float:
        return self.arrangement.rounding

    @property
    def centre(self) -> Floats:
        return np.array([self.arrangement.centre_x, self.arrangement.centre_y])

    def rows(self, indices: Ints | Indices) -> Ints:
        """The input rows of some of `points`."""
        return self.sieved.rows[self.arrangement.order[indices]]

    def place(self, points: Floats) -> Floats:
        """Undo the centring and scaling."""
        return points * self.scale + self.centre


def arranged_with_places(xy: Floats) -> tuple[Arrangement, Indices]:
    """All the points arranged, and for each row the position of the one that stands for it."""
    places = np.empty(len(xy), np.int32)
    return arrange_and_place(read_only(xy), places), places


def backdrop_of(xy: Floats, most: int = BACKDROP_SIZE) -> Floats:
    """A copy of the points, or of an even sample of them."""
    return xy.copy() if len(xy) <= most else spread_sample(PointsInPlace.of_array(xy), most)


def sieve_points(xy: Floats, plane: Plane, lines: Floats, first_row: int = 0) -> SievedPoints:
    """`first_row` only numbers the rows in errors."""
    if len(xy) < WORTH_SIEVING:
        check_usable(xy, None, first_row)
        xy = xy.copy()
        return SievedPoints(xy, np.arange(len(xy)), len(xy), xy, plane)
    kept, rows = sieve(xy, lines, first_row)
    return SievedPoints(kept, rows, len(xy), backdrop_of(xy), plane.keeping(kept))


def as_sieved(points: PointsLike, lines: Floats) -> SievedPoints:
    """Check any input, and keep what the cones of `lines` do not prove interior."""
    if isinstance(points, SievedPoints):
        return points
    if type(points) is not np.ndarray or points.size >= WORTH_A_GRID:
        points = taken_in(points)
        found = in_place(points)
        if found is not None and found.size >= WORTH_A_GRID:
            kept, rows = sieve(found, lines)
            return SievedPoints(
                kept, rows, found.size, spread_sample(found, BACKDROP_SIZE), Plane()
            )
    return sieve_points(*as_points(points), lines)


def as_arranged(points: PointsLike, lines: Floats) -> ArrangedPoints:
    arranged = ArrangedPoints.of(as_sieved(points, lines))
    if arranged.arrangement.is_blurred:
        warn_of_blur("points")
    return arranged


def warn_of_blur(noun: str, key: object = None) -> None:
    whose = f"these {noun}" if key is None else f"the {noun} with the key {str(key)!r}"
    warnings.warn(
        f"the detail of {whose} is lost in the rounding of their largest coordinate, so the result "
        "may be wrong: drop far strays such as no-data values, or scale x and y alike",
        stacklevel=4,
    )
