"""The edges of many polygons, and what can be measured along them."""

from functools import cached_property
from typing import Self

import numpy as np

from orthohull._outline.kernels.distances import nearest_edges
from orthohull._outline.rings import Rings, cross, ranges, starts_of
from orthohull._types import Bools, Floats, Ints


class Boundaries:
    """Edge e runs from vertex e to the one `after` it."""

    def __init__(self, rings: Rings) -> None:
        self.rings, self.xy, self.n_shapes = rings, rings.xy, rings.n_shapes
        self.owners, self.after = rings.vertex_owners, rings.following
        self.ring_numbers = np.repeat(np.arange(len(rings.sizes)), rings.sizes)
        self.before = np.empty_like(self.after)
        self.before[self.after] = np.arange(len(self.after))
        self.vectors = self.xy[self.after] - self.xy
        self.lengths: Floats = np.hypot(*self.vectors.T)

    def total(self, values: Floats | Bools) -> Floats:
        """For each shape, the sum over its edges."""
        return np.bincount(self.owners, values, self.n_shapes).astype(np.float64)

    def largest(self, values: Floats) -> Floats:
        return largest_of(values, self.owners, self.n_shapes)

    @cached_property
    def perimeter(self) -> Floats:
        return self.total(self.lengths)

    @cached_property
    def ring_areas(self) -> Floats:
        """Those of holes are negative."""
        firsts = self.xy[starts_of(self.rings.sizes)[self.ring_numbers]]
        twice = cross(self.xy - firsts, self.vectors)
        return np.bincount(self.ring_numbers, twice, len(self.rings.sizes)) / 2

    @cached_property
    def area(self) -> Floats:
        return np.bincount(self.rings.owners, self.ring_areas, self.n_shapes).astype(np.float64)

    @cached_property
    def width(self) -> Floats:
        """That of a strip with this area and perimeter, which is half the side of a square."""
        return 2 * self.area / self.perimeter

    @cached_property
    def radians(self) -> Floats:
        return np.arctan2(self.vectors[:, 1], self.vectors[:, 0])

    @cached_property
    def turns(self) -> Floats:
        """Radians to the left at the start of each edge."""
        return (self.radians - self.radians[self.before] + np.pi) % (2 * np.pi) - np.pi

    def moved(self, xy: Floats) -> Self:
        return type(self)(self.rings._replace(xy=xy))

    def with_vertices(self, is_kept: Bools) -> Self:
        """A ring that is left without any is gone."""
        if is_kept.all():
            return self
        sizes = np.bincount(self.ring_numbers[is_kept], minlength=len(self.rings.sizes))
        owners = self.rings.owners[sizes > 0]
        return type(self)(Rings(self.xy[is_kept], sizes[sizes > 0], owners, self.n_shapes))

    def take(self, shapes: Ints) -> Self:
        """Some shapes, in ascending order, numbered anew."""
        return self if len(shapes) == self.n_shapes else type(self)(self.rings.take(shapes))

    def sampled(self, spacing: Floats, fewest: int = 8) -> Rings:
        """The middles of equal pieces of each ring, about its shape's `spacing` long.

        On a traced mask, pieces of a pixel are its sides, whose middles lie closest to the wall.
        """
        rings = self.rings
        lengths = np.bincount(self.ring_numbers, self.lengths, len(rings.sizes))
        sizes = np.maximum(np.ceil(lengths / spacing[rings.owners] - 1e-3), fewest).astype(np.int64)
        # Counted in samples, and rounded so that a ring's own do not depend on the rings before.
        pieces = self.lengths * (sizes / lengths)[self.ring_numbers]
        ticks = np.round(pieces * 2.0**32).astype(np.int64)
        ends = np.cumsum(ticks)
        ends -= (ends - ticks)[starts_of(rings.sizes)[self.ring_numbers]]
        firsts, stops = (ends - ticks + 2**31) >> 32, (ends + 2**31) >> 32
        edges = np.repeat(np.arange(len(ends)), stops - firsts)
        shares = (ranges(firsts, stops) + 0.5 - (ends - ticks)[edges] / 2.0**32) / pieces[edges]
        return rings._replace(
            xy=self.xy[edges] + shares[:, None] * self.vectors[edges], sizes=sizes
        )

    def distances(self, samples: Rings) -> Floats:
        """From each sample to the boundary of its own shape."""
        starts = np.searchsorted(self.owners, np.arange(self.n_shapes + 1))
        return nearest_edges(samples.xy, samples.vertex_owners, self._edges, starts)

    def with_area(self, area: Floats, is_free: Bools | None = None) -> Self:
        """With all of a shape's free edges moved out by the one distance that gives this area."""
        ahead = self.vectors / np.where(self.lengths > 0, self.lengths, 1)[:, None]
        behind, sines = ahead[self.before], np.sin(self.turns)
        moves = np.ones(len(ahead)) if is_free is None else is_free.astype(np.float64)
        # Each corner slides along its edge by as much as keeps it on the edge before.
        slides = moves[self.before] - moves * np.sum(ahead * behind, axis=1)
        slides = np.divide(slides, sines, out=np.zeros_like(sines), where=np.abs(sines) > 1e-9)
        mitres = moves[:, None] * ahead[:, ::-1] * [1, -1] - slides[:, None] * ahead
        linear = self.total(moves * self.lengths)
        square, lack = self.total(cross(mitres, mitres[self.after])) / 2, area - self.area
        divisor = linear + np.sqrt(np.maximum(linear**2 + 4 * square * lack, 0))
        distance = np.divide(2 * lack, divisor, out=np.zeros_like(lack), where=divisor > 0)
        return self.moved(self.xy + distance[self.owners, None] * mitres)

    @cached_property
    def _edges(self) -> Floats:
        return self.rings.edges()


def largest_of(values: Floats, owners: Ints, n_shapes: int) -> Floats:
    """For each shape, the largest of its values, or 0. The owners ascend."""
    largest = np.zeros(n_shapes)
    if len(firsts := np.flatnonzero(np.diff(owners, prepend=-1))):
        largest[owners[firsts]] = np.maximum.reduceat(values, firsts)
    return largest


def median_of(values: Floats, owners: Ints, n_shapes: int) -> Floats:
    """For each shape, the lower median of its values, or 0."""
    sizes = np.bincount(owners, minlength=n_shapes)
    ordered = np.append(values[np.lexsort([values, owners])], 0.0)
    return ordered[np.where(sizes > 0, starts_of(sizes)[:-1] + (sizes - 1) // 2, -1)]
