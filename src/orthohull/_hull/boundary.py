"""The staircases of arranged points at one angle, and the way between their axes and the plane."""

from typing import NamedTuple

import numpy as np

from orthohull._compiled.arithmetic import unit_vector
from orthohull._hull.kernels.sides import trace_sides
from orthohull._hull.kernels.staircases import find_staircases
from orthohull._points.directions import Directions
from orthohull._points.kernels.arranging import turn_and_sort
from orthohull._points.stages import ArrangedPoints
from orthohull._types import Floats, Indices


class Boundary(NamedTuple):
    """The arrays of the staircase kernels, in axes where the first line points down."""

    turned: Floats
    order: Indices  # the turned points' positions among the arranged points
    members: Indices
    starts: Indices
    rays: Floats
    rounding: float
    cosine: float
    sine: float

    def sides(self) -> tuple[Floats, Floats]:
        return trace_sides(self.turned, self.members, self.starts, self.rays, self.rounding)

    def coarser(self) -> "Boundary":
        """The same hull with more of its finest detail merged."""
        rounding = 4 * self.rounding
        members, starts = find_staircases(self.turned, self.rays, rounding)
        return self._replace(members=members, starts=starts, rounding=rounding)

    def to_plane(self, turned: Floats, arranged: ArrangedPoints) -> Floats:
        return arranged.place(_rotate(turned, self.cosine, self.sine))

    def from_plane(self, xy: Floats, arranged: ArrangedPoints) -> Floats:
        centred = (xy - (arranged.centre_x, arranged.centre_y)) / arranged.scale
        return _rotate(centred, self.cosine, -self.sine)


def find_boundary(arranged: ArrangedPoints, directions: Directions, angle: float) -> Boundary:
    cosine, sine = unit_vector(directions.axes_turn(angle))
    turned, order = turn_and_sort(arranged.points, cosine, sine)
    rays, rounding = directions.rays, arranged.rounding
    members, starts = find_staircases(turned, rays, rounding)
    return Boundary(turned, order, members, starts, rays, rounding, cosine, sine)


def _rotate(xy: Floats, cosine: float, sine: float) -> Floats:
    x, y = xy[..., 0], xy[..., 1]
    return np.stack([x * cosine - y * sine, x * sine + y * cosine], axis=-1)
