"""Many polygons as plain arrays, and what can be measured along their edges."""

from functools import cached_property
from typing import Self

import numpy as np
import shapely

from orthohull._types import Bools, Floats, Ints, Shapes

# Making one takes as long as a kernel's call.
EMPTY = shapely.Polygon()
_MULTIPOLYGON = int(shapely.GeometryType.MULTIPOLYGON)  # NumPy is slow to compare with an enum.


class Rings:
    """Rings that are not closed, with the inside on their left.

    Edge e runs from vertex e to the one `after` it.
    """

    def __init__(self, xy: Floats, sizes: Ints, ring_owners: Ints, n_shapes: int) -> None:
        """Each ring has a size, and the number of its shape. Those ascend."""
        self.xy, self.sizes, self.ring_owners, self.n_shapes = xy, sizes, ring_owners, n_shapes
        self.starts = starts_of(sizes)
        self.ring_numbers: Ints = np.repeat(np.arange(len(sizes)), sizes)
        self.owners: Ints = ring_owners[self.ring_numbers]

    @classmethod
    def of(cls, shapes: Shapes) -> Self:
        """Of polygons, in one part or many."""
        parts, wholes = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
        loops, owners = shapely.get_rings(parts, return_index=True)
        sizes = shapely.get_num_coordinates(loops).astype(np.int64)
        xy = np.delete(shapely.get_coordinates(loops), np.cumsum(sizes) - 1, axis=0)
        return cls(xy, sizes - 1, wholes[owners].astype(np.int64), len(shapes))

    @cached_property
    def after(self) -> Ints:
        after = np.arange(1, len(self.xy) + 1)
        after[self.starts[1:] - 1] = self.starts[:-1]
        return after

    @cached_property
    def before(self) -> Ints:
        before = np.arange(-1, len(self.xy) - 1)
        before[self.starts[:-1]] = self.starts[1:] - 1
        return before

    @cached_property
    def shape_starts(self) -> Ints:
        """Each shape's first vertex, and the end of the last."""
        return self.starts[np.searchsorted(self.ring_owners, np.arange(self.n_shapes + 1))]

    @cached_property
    def ends(self) -> Floats:
        return self.xy.take(self.after, axis=0)

    @cached_property
    def vectors(self) -> Floats:
        return self.ends - self.xy

    @cached_property
    def middles(self) -> Floats:
        return (self.xy + self.ends) / 2

    @cached_property
    def edges(self) -> Floats:
        """Rows of x0, y0, x1, y1."""
        return np.concatenate([self.xy, self.ends], axis=1)

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(np.sqrt(self.vectors[:, 0] ** 2 + self.vectors[:, 1] ** 2))

    @cached_property
    def ahead(self) -> Floats:
        """Unit vectors."""
        return self.vectors / np.where(self.lengths > 0, self.lengths, 1)[:, None]

    @cached_property
    def radians(self) -> Floats:
        return np.arctan2(self.vectors[:, 1], self.vectors[:, 0])

    @cached_property
    def turns(self) -> Floats:
        """Radians to the left at the start of each edge."""
        return (self.radians - self.radians[self.before] + np.pi) % (2 * np.pi) - np.pi

    @cached_property
    def is_jog(self) -> Bools:
        """Whether each edge turns one way at its start and back at its end."""
        return self.turns * self.turns[self.after] < 0

    @cached_property
    def perimeter(self) -> Floats:
        return self.total(self.lengths)

    @cached_property
    def ring_areas(self) -> Floats:
        """Those of holes are negative."""
        firsts = self.xy.take(self.starts[self.ring_numbers], axis=0)
        twice = cross(self.xy - firsts, self.vectors)
        return np.bincount(self.ring_numbers, twice, len(self.sizes)) / 2

    @cached_property
    def area(self) -> Floats:
        return np.bincount(self.ring_owners, self.ring_areas, self.n_shapes).astype(np.float64)

    @cached_property
    def width(self) -> Floats:
        """That of a strip with this area and perimeter, which is half the side of a square."""
        return 2 * self.area / np.where(self.perimeter > 0, self.perimeter, 1)

    def total(self, values: Floats | Bools) -> Floats:
        """For each shape, the sum over its edges."""
        return np.bincount(self.owners, values, self.n_shapes).astype(np.float64)

    def largest(self, values: Floats) -> Floats:
        return largest_of(values, self.owners, self.n_shapes)

    def distances(self, xy: Floats, edges: Ints) -> Floats:
        """From each point to one edge."""
        (x, y), (dx, dy) = (xy - self.xy.take(edges, axis=0)).T, self.ahead.take(edges, axis=0).T
        along = x * dx + y * dy
        beyond = along - np.clip(along, 0, self.lengths[edges])
        return np.asarray(np.sqrt(beyond**2 + (x * dy - y * dx) ** 2))

    def moved(self, xy: Floats) -> Self:
        return type(self)(xy, self.sizes, self.ring_owners, self.n_shapes)

    def with_vertices(self, is_kept: Bools) -> Self:
        """A ring that is left without any is gone."""
        if is_kept.all():
            return self
        sizes = np.bincount(self.ring_numbers[is_kept], minlength=len(self.sizes))
        return type(self)(
            self.xy[is_kept], sizes[sizes > 0], self.ring_owners[sizes > 0], self.n_shapes
        )

    def take(self, shapes: Ints) -> Self:
        """Some shapes, in ascending order, numbered anew."""
        if len(shapes) == self.n_shapes:
            return self
        numbers = np.full(self.n_shapes, -1)
        numbers[shapes] = np.arange(len(shapes))
        owners = numbers[self.ring_owners]
        xy = self.xy[owners[self.ring_numbers] >= 0]
        return type(self)(xy, self.sizes[owners >= 0], owners[owners >= 0], len(shapes))

    def vertices_of(self, shapes: Ints) -> Bools:
        is_taken = np.zeros(self.n_shapes, bool)
        is_taken[shapes] = True
        return is_taken[self.owners]

    def replacing(self, shapes: Ints, other: Self) -> tuple[Self, Ints]:
        """With other rings for some shapes. Also where each vertex is, among these and those."""
        is_kept = np.append(~self.vertices_of(shapes), np.ones(len(other.xy), bool))
        owners = np.append(self.owners, shapes[other.owners])
        order = np.flatnonzero(is_kept)[np.argsort(owners[is_kept], kind="stable")]
        numbers = np.append(self.ring_numbers, len(self.sizes) + other.ring_numbers)[order]
        firsts = np.flatnonzero(np.diff(numbers, prepend=-1))
        xy, sizes = np.concatenate([self.xy, other.xy])[order], np.diff(firsts, append=len(order))
        return type(self)(xy, sizes, owners[order[firsts]], self.n_shapes), order

    def in_parts_of(self, longest: Floats) -> tuple[Self, Ints]:
        """`divided`, into parts that are no longer than the `longest` of their shape."""
        return self.divided(longest[self.owners])

    def divided(self, longest: Floats) -> tuple[Self, Ints]:
        """With each edge in equal parts of at most its `longest`. Also each part's edge."""
        counts = np.maximum(np.ceil(self.lengths / longest - 1e-3), 1).astype(np.int64)
        edges = np.repeat(np.arange(len(counts)), counts)
        shares = (np.arange(len(edges)) - starts_of(counts)[edges]) / counts[edges]
        xy = self.xy.take(edges, axis=0) + shares[:, None] * self.vectors.take(edges, axis=0)
        sizes = np.bincount(self.ring_numbers, counts, len(self.sizes)).astype(np.int64)
        return type(self)(xy, sizes, self.ring_owners, self.n_shapes), edges

    def grown(self, distances: Floats, shares: Floats | Bools) -> Self:
        """With each edge moved out by its share of its shape's distance; in if that is negative."""
        return self.moved(self.xy + distances[self.owners, None] * self._mitres(shares))

    def with_area(self, area: Floats, is_free: Bools) -> Self:
        """`grown` by the distance that gives each shape this area."""
        mitres, linear = self._mitres(is_free), self.total(is_free * self.lengths)
        square, lack = self.total(cross(mitres, mitres[self.after])) / 2, area - self.area
        divisor = linear + np.sqrt(np.maximum(linear**2 + 4 * square * lack, 0))
        distances = np.divide(2 * lack, divisor, out=np.zeros_like(lack), where=divisor > 0)
        return self.moved(self.xy + distances[self.owners, None] * mitres)

    def polygons(self) -> Shapes:
        """A shape's largest ring is its outer one. A shape without rings is empty."""
        shapes = empty_polygons(self.n_shapes)
        if len(self.sizes):
            loops = np.asarray(shapely.linearrings(self.xy, indices=self.ring_numbers))
            if (self.ring_owners[1:] == self.ring_owners[:-1]).any():
                loops = loops[np.lexsort([-self.ring_areas, self.ring_owners])]
            shapely.polygons(loops, indices=self.ring_owners, out=shapes)
        return shapes

    def _mitres(self, shares: Floats | Bools) -> Floats:
        """How each vertex moves as each edge moves out by its share of 1."""
        ahead, moves = self.ahead, shares.astype(np.float64)
        behind = ahead[self.before]
        # Each corner slides along its edge by as much as keeps it on the edge before.
        slides, sines = (
            moves[self.before] - moves * np.sum(ahead * behind, axis=1),
            cross(behind, ahead),
        )
        slides = np.divide(slides, sines, out=np.zeros_like(sines), where=np.abs(sines) > 1e-9)
        return np.asarray(moves[:, None] * ahead[:, ::-1] * [1, -1] - slides[:, None] * ahead)


def empty_polygons(size: int) -> Shapes:
    shapes = np.empty(size, object)
    shapes.fill(EMPTY)  # `np.full` would first try to read it as an array.
    return shapes


def starts_of(sizes: Ints) -> Ints:
    starts = np.zeros(len(sizes) + 1, np.int64)
    sizes.cumsum(out=starts[1:])
    return starts


def cross(one: Floats, other: Floats) -> Floats:
    return one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]


def sines_off(radians: Floats, angles: Floats, lines: tuple[float, ...]) -> Floats:
    """Of the turn that each edge needs to lie along a line, in degrees from the edge's angle."""
    turns = radians - np.radians(angles % 360)
    return np.asarray(np.abs(np.sin(turns - np.radians(lines)[:, None])).min(axis=0))


def largest_of(values: Floats, owners: Ints, n_shapes: int) -> Floats:
    """For each shape, the largest of its values, or 0. The owners ascend."""
    largest, starts = np.zeros(n_shapes), np.searchsorted(owners, np.arange(n_shapes + 1))
    has_any = starts[:-1] < starts[1:]
    largest[has_any] = np.maximum.reduceat(values, starts[:-1][has_any])
    return largest


def median_of(values: Floats, owners: Ints, n_shapes: int) -> Floats:
    """For each shape, the lower median of its values, or 0."""
    sizes = np.bincount(owners, minlength=n_shapes)
    ordered = np.append(values[np.lexsort([values, owners])], 0.0)
    return ordered[np.where(sizes > 0, starts_of(sizes)[:-1] + (sizes - 1) // 2, -1)]


def count_corners(polygons: Shapes) -> Ints:
    """0 for a shape without area."""
    n_rings = shapely.get_num_interior_rings(polygons) + 1
    for row in (shapely.get_type_id(polygons) == _MULTIPOLYGON).nonzero()[0]:
        n_rings[row] = len(shapely.get_rings(shapely.get_parts(polygons[row])))
    n_corners = shapely.get_num_coordinates(polygons) - n_rings
    return np.where(n_corners >= 3, n_corners, 0).astype(np.int64)
