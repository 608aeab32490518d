"""The box around a result at its own angle, which gives its length, width and long axis."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._compiled.arithmetic import EPSILON
from orthohull._results.result import Region, frozen
from orthohull._types import Floats, Ints, Shapes

BOX_FIELDS = ("length", "width", "long_axis")


class Boxes(NamedTuple):
    """A box for each of some sets."""

    length: Floats
    width: Floats
    long_axis: Floats
    corners: Floats  # (m, 4, 2) in the plane, counterclockwise; NaN for an empty set

    def shapes(self) -> Shapes:
        """A box without width is a line or a point."""
        shapes, corners = np.full(len(self.length), shapely.Polygon(), object), self.corners
        exists, has_length, has_width = ~np.isnan(corners[:, 0, 0]), self.length > 0, self.width > 0
        shapes[exists & ~has_length] = shapely.points(corners[exists & ~has_length, 0])
        shapes[has_length & ~has_width] = shapely.linestrings(corners[has_length & ~has_width, ::2])
        shapes[has_width] = shapely.polygons(corners[has_width])
        return shapes


def boxes_around(xy: Floats, counts: Ints, angles: Floats, areas: Floats) -> Boxes:
    """`xy` holds one set after the other. Where the area is unknown, so are the three numbers."""
    radians = np.radians(angles % 180)
    cosine, sine = np.where(angles % 180 == 90, 0.0, np.cos(radians)), np.sin(radians)
    axes = np.array([[cosine, sine], [-sine, cosine]])  # along the angle, and across it
    filled, firsts = counts > 0, (np.cumsum(counts) - counts)[counts > 0]
    low, high, rounding = np.full((3, 2, len(counts)), np.nan)
    for axis, unit in enumerate(axes):
        terms = np.repeat(unit, counts, axis=1) * xy.T
        places = terms.sum(axis=0)
        low[axis, filled] = np.minimum.reduceat(places, firsts)
        high[axis, filled] = np.maximum.reduceat(places, firsts)
        rounding[axis, filled] = 16 * EPSILON * np.maximum.reduceat(abs(terms).sum(axis=0), firsts)
    sides = np.where(high - low > rounding, high - low, 0.0)
    # A square's long axis is its angle, whatever the last digits say.
    is_across = (sides[1] > sides[0] + rounding.sum(axis=0)) | ((sides[0] == 0) & (sides[1] > 0))
    numbers = sides.max(axis=0), sides.min(axis=0), (angles % 180 + 90 * is_across) % 180
    turned = np.array([low, (high[0], low[1]), high, (low[0], high[1])])
    corners = (turned[:, :, None] * axes).sum(axis=1).transpose(2, 0, 1)
    length, width, long_axis = np.where(np.isnan(areas), np.nan, numbers)
    return frozen(Boxes(length, width, long_axis, corners))


def boxes_around_shapes(shapes: Shapes, angles: Floats, areas: Floats) -> Boxes:
    xy, counts = shapely.get_coordinates(shapes), shapely.get_num_coordinates(shapes)
    return boxes_around(xy, counts.astype(np.int64), angles, areas)


class BoxedRegion(Region):
    """A region with an angle of its own."""

    angle: float
    area: float

    @property
    def length(self) -> float:
        """The longer side of `rectangle`; in metres for geographic input."""
        return float(self._boxes.length[0])

    @property
    def width(self) -> float:
        """The shorter side of `rectangle`."""
        return float(self._boxes.width[0])

    @property
    def long_axis(self) -> float:
        """The direction of the longer side, in degrees counterclockwise within [0, 180)."""
        return float(self._boxes.long_axis[0])

    @cached_property
    def rectangle(self) -> BaseGeometry:
        """The least box around it with a side at `angle`; without width, a line or a point."""
        return self._plane.restore_one(self._boxes.shapes(), keep_thin=True)

    @cached_property
    def _boxes(self) -> Boxes:
        xy = self._outer_points()
        return boxes_around(xy, np.array([len(xy)]), np.array([self.angle]), np.array([self.area]))

    def _outer_points(self) -> Floats:
        """Points in the plane that have the region's convex hull."""
        raise NotImplementedError
