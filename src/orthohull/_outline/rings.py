"""Many polygons as plain arrays."""

from typing import NamedTuple, Self

import numpy as np
import shapely

from orthohull._types import Floats, Ints, Shapes

# Making one takes as long as a kernel's call.
EMPTY = shapely.Polygon()
_MULTIPOLYGON = int(shapely.GeometryType.MULTIPOLYGON)  # NumPy is slow to compare with an enum.


def empty_polygons(size: int) -> Shapes:
    shapes = np.empty(size, object)
    shapes.fill(EMPTY)  # `np.full` would first try to read it as an array.
    return shapes


def starts_of(sizes: Ints) -> Ints:
    return np.concatenate([[0], sizes.cumsum()], dtype=np.int64)


def ranges(firsts: Ints, stops: Ints) -> Ints:
    """The numbers from each first up to its stop, one range after another."""
    sizes = stops - firsts
    return np.arange(sizes.sum()) + np.repeat(stops - np.cumsum(sizes), sizes)


def cross(one: Floats, other: Floats) -> Floats:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


class Rings(NamedTuple):
    """Rings that are not closed, with the inside on their left. A shape's outer ring is first."""

    xy: Floats
    sizes: Ints  # of each ring
    owners: Ints  # each ring's shape, ascending
    n_shapes: int

    @classmethod
    def of(cls, polygons: Shapes) -> Self:
        loops, owners = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
        sizes = shapely.get_num_coordinates(loops).astype(np.int64)
        xy = np.delete(shapely.get_coordinates(loops), np.cumsum(sizes) - 1, axis=0)
        return cls(xy, sizes - 1, owners.astype(np.int64), len(polygons))

    @property
    def vertex_owners(self) -> Ints:
        return np.repeat(self.owners, self.sizes)

    @property
    def following(self) -> Ints:
        """The position of the next vertex in each one's ring."""
        following, stops = np.arange(1, len(self.xy) + 1), np.cumsum(self.sizes)
        following[stops - 1] = stops - self.sizes
        return following

    def take(self, shapes: Ints) -> "Rings":
        """Some of the shapes, in ascending order, numbered anew."""
        numbers = np.full(self.n_shapes, -1)
        numbers[shapes] = np.arange(len(shapes))
        owners = numbers[self.owners]
        is_kept = owners >= 0
        xy = self.xy[np.repeat(is_kept, self.sizes)]
        return Rings(xy, self.sizes[is_kept], owners[is_kept], len(shapes))

    def edges(self) -> Floats:
        """x0, y0, x1 and y1 of the edge that starts at each vertex."""
        return np.hstack([self.xy, self.xy[self.following]])

    def polygons(self) -> Shapes:
        """A shape without rings is empty."""
        shapes = empty_polygons(self.n_shapes)
        if len(self.sizes):
            numbers = np.repeat(np.arange(len(self.sizes)), self.sizes)
            loops = np.asarray(shapely.linearrings(self.xy, indices=numbers))
            shapely.polygons(loops, indices=self.owners, out=shapes)
        return shapes


def count_corners(polygons: Shapes) -> Ints:
    """0 for a shape without area."""
    n_rings = shapely.get_num_interior_rings(polygons) + 1
    for row in (shapely.get_type_id(polygons) == _MULTIPOLYGON).nonzero()[0]:
        n_rings[row] = len(shapely.get_rings(shapely.get_parts(polygons[row])))
    n_corners = shapely.get_num_coordinates(polygons) - n_rings
    return np.where(n_corners >= 3, n_corners, 0).astype(np.int64)
