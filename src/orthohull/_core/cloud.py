"""The points that matter, in the form that the kernels want."""

from typing import Any, NamedTuple

import numpy as np

from orthohull._core.sieving import check_usable, read_only, sift
from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_points
from orthohull._kernels.preparing.arranging import arrange
from orthohull._kernels.preparing.sieve import WORTH_SIEVING, spread_sample
from orthohull._types import Floats, Indices, Ints

# Interior points that a result keeps, for pictures only.
BACKDROP_SIZE = 16384


class Sifted(NamedTuple):
    """What is left of a point set, in its plane. The public functions take it as points."""

    xy: Floats
    rows: Ints  # of the input
    n_points: int  # of the input
    backdrop: Floats  # all of the input, or an even sample of it
    plane: Plane


class Cloud(NamedTuple):
    """Distinct points, centred and scaled without rounding: xy = centre + scale * points."""

    points: Floats
    order: Indices  # their positions in `sifted`
    centre_x: float
    centre_y: float
    scale: float
    tolerance: float  # in the units of `points`
    sifted: Sifted

    def rows(self, indices: Any) -> Ints:
        """The input rows of some of `points`."""
        rows: Ints = self.sifted.rows[self.order[indices]]
        return rows

    def place(self, points: Floats) -> Floats:
        """Undo the centring and scaling."""
        return points * self.scale + (self.centre_x, self.centre_y)


def sift_points(xy: Floats, plane: Plane, lines: Floats, first_row: int = 0) -> Sifted:
    """`first_row` only numbers the rows in errors."""
    if len(xy) < WORTH_SIEVING:
        check_usable(xy, None, first_row)
        xy = xy.copy()
        return Sifted(xy, np.arange(len(xy)), len(xy), xy, plane)
    kept, rows = sift(xy, lines, first_row)
    backdrop = spread_sample(read_only(xy), min(len(xy), BACKDROP_SIZE))
    return Sifted(kept, rows, len(xy), backdrop, plane)


def as_cloud(points: Any, lines: Floats) -> Cloud:
    """Check any input, and keep what the cones of `lines` do not prove interior."""
    sifted = points if isinstance(points, Sifted) else sift_points(*as_points(points), lines)
    return Cloud(*arrange(read_only(sifted.xy)), sifted)
