"""The points that matter, in the form that the kernels want."""

from typing import Any, NamedTuple

import numpy as np

from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_points
from orthohull._points.kernels.arranging import arrange
from orthohull._points.kernels.sieve import WORTH_SIEVING, spread_sample
from orthohull._points.sieving import check_usable, read_only, sieve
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
    """Distinct points, centred and scaled without rounding: xy = centre + scale * points."""

    points: Floats
    order: Indices  # their positions in `sieved`
    centre_x: float
    centre_y: float
    scale: float
    rounding: float  # in the units of `points`
    sieved: SievedPoints

    def rows(self, indices: Any) -> Ints:
        """The input rows of some of `points`."""
        rows: Ints = self.sieved.rows[self.order[indices]]
        return rows

    def place(self, points: Floats) -> Floats:
        """Undo the centring and scaling."""
        return points * self.scale + (self.centre_x, self.centre_y)


def sieve_points(xy: Floats, plane: Plane, lines: Floats, first_row: int = 0) -> SievedPoints:
    """`first_row` only numbers the rows in errors."""
    if len(xy) < WORTH_SIEVING:
        check_usable(xy, None, first_row)
        xy = xy.copy()
        return SievedPoints(xy, np.arange(len(xy)), len(xy), xy, plane)
    kept, rows = sieve(xy, lines, first_row)
    backdrop = spread_sample(read_only(xy), min(len(xy), BACKDROP_SIZE))
    return SievedPoints(kept, rows, len(xy), backdrop, plane)


def as_arranged(points: Any, lines: Floats) -> ArrangedPoints:
    """Check any input, and keep what the cones of `lines` do not prove interior."""
    sieved = points if isinstance(points, SievedPoints) else sieve_points(*as_points(points), lines)
    return ArrangedPoints(*arrange(read_only(sieved.xy)), sieved)
