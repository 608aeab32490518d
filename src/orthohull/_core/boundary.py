"""The staircases of a cloud at one angle, and the way between their axes and the plane."""

from typing import NamedTuple

import numpy as np

from orthohull._core.cloud import Cloud
from orthohull._core.directions import Directions
from orthohull._kernels.fixed.sides import trace_sides
from orthohull._kernels.fixed.staircases import find_staircases
from orthohull._kernels.preparing.arranging import turn_and_sort
from orthohull._kernels.tools.arithmetic import unit_vector
from orthohull._types import Floats, Indices


class Boundary(NamedTuple):
    """The arrays of the staircase kernels, in axes where the first line points down."""

    turned: Floats
    order: Indices  # the turned points' positions in the cloud
    members: Indices
    starts: Indices
    rays: Floats
    tolerance: float
    cosine: float
    sine: float

    def sides(self) -> tuple[Floats, Floats]:
        return trace_sides(self.turned, self.members, self.starts, self.rays, self.tolerance)

    def coarser(self) -> "Boundary":
        """The same hull with more of its finest detail merged."""
        tolerance = 4 * self.tolerance
        members, starts = find_staircases(self.turned, self.rays, tolerance)
        return self._replace(members=members, starts=starts, tolerance=tolerance)

    def to_plane(self, turned: Floats, cloud: Cloud) -> Floats:
        return cloud.place(_rotate(turned, self.cosine, self.sine))

    def from_plane(self, xy: Floats, cloud: Cloud) -> Floats:
        centred = (xy - (cloud.centre_x, cloud.centre_y)) / cloud.scale
        return _rotate(centred, self.cosine, -self.sine)


def find_boundary(cloud: Cloud, directions: Directions, angle: float) -> Boundary:
    cosine, sine = unit_vector(directions.axes_turn(angle))
    turned, order = turn_and_sort(cloud.points, cosine, sine)
    rays, tolerance = directions.rays, cloud.tolerance
    members, starts = find_staircases(turned, rays, tolerance)
    return Boundary(turned, order, members, starts, rays, tolerance, cosine, sine)


def _rotate(xy: Floats, cosine: float, sine: float) -> Floats:
    x, y = xy[..., 0], xy[..., 1]
    return np.stack([x * cosine - y * sine, x * sine + y * cosine], axis=-1)
