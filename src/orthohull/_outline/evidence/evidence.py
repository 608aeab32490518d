"""What points, pixels and polygons all become."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._outline.rings import Rings
from orthohull._types import Floats, Ints, Records, Shapes


class Units(NamedTuple):
    """Each shape is worked on in units of its own, in which it is about 1 across.

    A place in the plane is centre + scale * place. The scale is a power of two.
    """

    centres: Floats
    scales: Floats
    rounding: Floats  # how close counts as equal

    def take(self, shapes: Ints) -> "Units":
        return Units._make(column[shapes] for column in self)

    def to_plane(self, xy: Floats, owners: int | Ints) -> Floats:
        return np.asarray(xy * self.scales[owners, None] + self.centres.take(owners, axis=0))

    def from_plane(self, xy: Floats, owners: int | Ints) -> Floats:
        return np.asarray((xy - self.centres.take(owners, axis=0)) / self.scales[owners, None])

    def shape_in_plane(self, shape: BaseGeometry, owner: int) -> BaseGeometry:
        return shapely.transform(shape, lambda xy: self.to_plane(xy, owner))

    def polygons(self, rings: Rings) -> Shapes:
        return rings.moved(self.to_plane(rings.xy, rings.owners)).polygons()

    def rings(self, shapes: Shapes) -> Rings:
        rings = Rings.of(shapes)
        return rings.moved(self.from_plane(rings.xy, rings.owners))


class Cut(NamedTuple):
    """Where the data ends beside a shape."""

    edges: Floats  # x0, y0, x1, y1 of those that it runs along, in its units, data on the left
    reach: float  # how far from them it may seem to end, in its units
    beyond: shapely.Geometry  # the area without data, in the plane


class Evidence(NamedTuple):
    """A boundary for each shape, and how far each stretch of it can be trusted."""

    rings: Rings
    pieces: Records  # a PIECE for each vertex of the rings
    shapes: Records  # each SHAPE, as far as it is known
    cuts: dict[int, Cut]

    def take(self, shapes: Ints) -> "Evidence":
        """Some shapes, in ascending order, numbered anew."""
        pieces, cuts = self.pieces[self.rings.vertices_of(shapes)], cuts_among(self.cuts, shapes)
        return Evidence(self.rings.take(shapes), pieces, self.shapes[shapes], cuts)


def cuts_among(cuts: dict[int, Cut], shapes: Ints) -> dict[int, Cut]:
    """Those of some shapes, numbered anew."""
    return {
        new: cuts[old] for new, old in enumerate(shapes.tolist() if cuts else []) if old in cuts
    }
