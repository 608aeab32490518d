"""The points at which an empty wedge fits, however it is turned."""

import math

import numpy as np

from orthohull._inputs.accepted import PointsLike
from orthohull._points.directions import as_aperture, sieve_lines
from orthohull._points.stages import ArrangedPoints, as_arranged
from orthohull._results.columns import Columns
from orthohull._results.result import Immutable, frozen
from orthohull._sweep.areas import check_work
from orthohull._sweep.escapes import escapes_of
from orthohull._sweep.kernels.escapes import probe_count
from orthohull._types import Floats, Ints, Records


class Escapes(Columns):
    """Maximal ranges of directions in which a point sees no other, by row and then by start.

    Attributes
    ----------
    row : (m,) int
        The point's input row.
    start, end : (m,) float
        Degrees counterclockwise from +x. `start` is in [0, 360), and `end` is above it.
    bounds : (m, 2) int
        The rows of the points seen at `start` and at `end`. A lone point has -1.
    """

    row: Ints
    start: Floats
    end: Floats
    bounds: Ints


class Maxima(Immutable):
    """The points at which an empty wedge fits, or unoriented Θ-maxima. `maxima` makes it.

    Attributes
    ----------
    aperture : float
        How wide the wedge is, in degrees. This is Θ.
    indices : (n,) int
        Their input rows, each once, sorted.
    escapes : Escapes
        Every escape interval of at least the aperture, with its point.
    """

    aperture: float
    indices: Ints
    escapes: Escapes

    def __init__(self, aperture: float, escapes: Escapes) -> None:
        indices = frozen(np.unique(escapes.row))
        vars(self).update(aperture=aperture, indices=indices, escapes=escapes)

    def __len__(self) -> int:
        return len(self.indices)

    def __repr__(self) -> str:
        return (
            f"Maxima(aperture={self.aperture:g}, n_maxima={len(self)}, "
            f"n_escapes={len(self.escapes)})"
        )


def maxima(points: PointsLike, aperture: float = 90) -> Maxima:
    """The points at which the tip of an empty wedge fits, if the wedge may be turned any way.

    These are the points that lie on a staircase of the hull at some angle.

    Parameters
    ----------
    points
        As for `hull`.
    aperture : float
        How wide the wedge is, from 1 to 180 degrees. At 180 the maxima are the points on the
        convex hull, including those in the middle of its edges.

    Returns
    -------
    Maxima

    Examples
    --------
    >>> notched = [(0, 0), (4, 0), (4, 4), (0, 4), (2, 1)]
    >>> oh.maxima(notched, 180).indices
    array([0, 1, 2, 3])
    >>> escapes = oh.maxima(notched, 90).escapes
    >>> escapes.bounds[escapes.row == 4]
    array([[0, 1]])
    """
    degrees = as_aperture(aperture)
    return Maxima(degrees, _list_escapes(as_arranged(points, sieve_lines(degrees)), degrees))


def escapes_at_points(points: Floats, aperture: float, rounding: float) -> Records:
    """`escapes_of` for radians, with directions taken from the points as they are, unturned."""
    check_work(len(points), probe_count(aperture))
    escapes = escapes_of(points, aperture, rounding, False)
    owners = points[escapes["owner"]]
    for end in "start", "end":
        x, y = (points[escapes[f"{end}_to"]] - owners).T
        exact = np.arctan2(y, x)
        escapes[end] = exact + math.tau * np.round((escapes[end] - exact) / math.tau)
    laps = math.tau * np.floor(escapes["start"] / math.tau)
    escapes["start"] -= laps
    escapes["end"] -= laps
    return escapes


def _list_escapes(arranged: ArrangedPoints, aperture: float) -> Escapes:
    if len(arranged.points) == 1:
        row, bounds = arranged.rows(np.zeros(1, np.int64)), np.full((1, 2), -1)
        return Escapes(row=row, start=np.zeros(1), end=np.full(1, 360.0), bounds=bounds)
    escapes = escapes_at_points(arranged.points, math.radians(aperture), arranged.rounding)
    rows = arranged.rows(escapes["owner"])
    bounds = arranged.rows(np.column_stack([escapes["start_to"], escapes["end_to"]]))
    start, end = np.degrees(escapes["start"]), np.degrees(escapes["end"])
    lap = 360 * (start >= 360)
    start, end = start - lap, end - lap
    order = np.lexsort((start, rows))
    return Escapes(row=rows[order], start=start[order], end=end[order], bounds=bounds[order])
