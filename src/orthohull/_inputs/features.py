"""Geometries with their attributes, as the input has them, and the samples that stand for them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from orthohull._inputs.edges import (
    Edges,
    parted_at_seam,
    paths_of,
    sample_geometries,
    samples_per_vertex,
)
from orthohull._types import Bools, Floats, Ints, Shapes

if TYPE_CHECKING:
    from pyproj import CRS

# A geometry becomes a thousand samples, so few are sampled at a time.
SHAPES_AT_ONCE = 500
_COUNTED_AT_ONCE = 1 << 14
NO_SHAPE = shapely.GeometryCollection()


@dataclass(frozen=True, eq=False)
class Features:
    """A geometry for each row, which may be None or empty. Coordinates are finite."""

    shapes: Shapes
    # Arrays of NumPy or pandas, with a value for each row.
    attributes: Mapping[str, Any] = field(default_factory=dict)
    crs: "CRS | None" = None
    # Whether longitude and latitude are to be taken as plain numbers.
    planar: bool = False
    # Each row's `Edges`, unless all are unstated.
    courses: Ints | None = None
    # From rasters: (n, 2, 2), the two sides of each row's pixel, and the area of the images.
    pixels: Floats | None = None
    extent: shapely.Geometry | None = None
    # pandas' label of each row, if the input has an index.
    index: Any = None

    def __len__(self) -> int:
        return len(self.shapes)

    @property
    def globe(self) -> "CRS | None":
        """The CRS, if the coordinates have to be projected."""
        return self.crs if self.crs and self.crs.is_geographic and not self.planar else None

    def take(self, rows: Ints, attributes: Mapping[str, Any] | None = None) -> "Features":
        """Some rows, with no attributes but those given."""
        courses = None if self.courses is None else self.courses[rows]
        pixels = None if self.pixels is None else self.pixels[rows]
        index = None if self.index is None else self.index.take(rows)
        some = replace(self, shapes=self.shapes[rows], attributes=attributes or {})
        some = replace(some, courses=courses, pixels=pixels, index=index)
        if "n_samples" in vars(self):
            vars(some)["n_samples"] = self.n_samples[rows]
        return some

    def runs(self, most: int) -> Iterator[tuple[slice, Edges]]:
        """Consecutive ranges of at most that many rows, whose edges run alike."""
        courses = np.zeros(len(self), np.int64) if self.courses is None else self.courses
        changes = np.flatnonzero(np.diff(courses)) + 1
        starts = np.union1d(np.arange(0, len(self), max(most, 1)), changes).tolist()
        for start, stop in zip(starts, [*starts[1:], len(self)], strict=False):
            yield slice(start, stop), Edges(courses[start])

    def for_overlays(self) -> Shapes:
        """The shapes as Shapely is to take them, to which every edge is straight."""
        runs = self.runs(len(self))
        parted = [parted_at_seam(self.shapes[rows], self.globe, course) for rows, course in runs]
        return np.concatenate([self.shapes[:0], *parted])

    @cached_property
    def n_samples(self) -> Ints:
        """How many of `samples` each row has, found without making them."""
        counts = np.zeros(len(self), np.int64)
        for rows, course in self.runs(_COUNTED_AT_ONCE):
            paths = paths_of(self.shapes[rows])
            each = samples_per_vertex(paths, self.globe, course=course)
            counts[rows] = np.bincount(paths.owners, each, rows.stop - rows.start)
        return counts

    @cached_property
    def first_samples(self) -> Ints:
        """The position among `samples` of each row's first."""
        return np.cumsum(self.n_samples) - self.n_samples

    def pieces(self) -> Ints:
        """How many of `samples` each vertex has, on itself and the edge that leaves it."""
        counts = [
            samples_per_vertex(paths_of(self.shapes[rows]), self.globe, course=course)
            for rows, course in self.runs(_COUNTED_AT_ONCE)
        ]
        return np.concatenate([np.empty(0), *counts]).astype(np.int64)

    def samples(self) -> Iterator[Floats]:
        """The samples at the default spacing, in the input's coordinates, a few at a time."""
        for rows, course in self.runs(SHAPES_AT_ONCE):
            yield sample_geometries(self.shapes[rows], self.globe, course=course)[0]

    @property
    def is_absent(self) -> Bools:
        return np.asarray(shapely.get_num_coordinates(self.shapes) == 0)
