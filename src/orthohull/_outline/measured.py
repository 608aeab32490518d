"""Groups of points, arranged and measured for outlining."""

from typing import NamedTuple, Self

import numpy as np
import shapely

from orthohull._outline.kernels.measuring import MEASURES, measure_groups
from orthohull._outline.rings import Rings, empty_polygons, starts_of
from orthohull._points.sieving import read_only
from orthohull._types import Floats, Ints, Records, Shapes

# Of random points, a square of this side is empty once in 8000 tries.
TOLERANCE_IN_SPACINGS = 3.0


class Drawn(NamedTuple):
    """An entry for each of some groups. The polygons lie in the plane."""

    polygons: Shapes
    angle: Floats
    area: Floats
    fit: Floats
    misfit: Floats


class Measured(NamedTuple):
    """Each group's points and lengths are in its own units: see `MEASURES`."""

    points: Floats
    table: Records
    tolerance: Floats

    @classmethod
    def of(cls, xy: Floats, starts: Ints, angles: Floats, tolerance: float | None) -> Self:
        points, table = np.empty((starts[-1] - starts[0], 2)), np.zeros(len(angles), MEASURES)
        measure_groups(read_only(xy), starts, angles, points, table)
        if tolerance is None:
            return cls(points, table, TOLERANCE_IN_SPACINGS * table["spacing"])
        with np.errstate(over="ignore"):
            return cls(points, table, tolerance / table["scale"])

    @property
    def sizes(self) -> Ints:
        sizes: Ints = self.table["stop"] - self.table["first"]
        return sizes

    def points_of(self, group: int) -> Floats:
        measures = self.table[group]
        return self.points[measures["first"] : measures["stop"]]

    def with_points(self, parts: list[Floats]) -> Self:
        """With other points for each group, and the same measures."""
        table, starts = self.table.copy(), starts_of(np.array([len(part) for part in parts]))
        table["first"], table["stop"] = starts[:-1], starts[1:]
        return self._replace(points=np.concatenate(parts), table=table)

    def to_plane(self, points: Floats, groups: int | Ints) -> Floats:
        """`groups` is one for all points, or one for each."""
        scales: Floats = self.table["scale"][groups, None]
        return points * scales + self._centres(groups)

    def from_plane(self, xy: Floats, groups: int | Ints) -> Floats:
        scales: Floats = self.table["scale"][groups, None]
        return (xy - self._centres(groups)) / scales

    def polygons(self, rings: Rings, groups: Ints) -> Shapes:
        """In the plane, from a shape for each of the `groups` in its own units."""
        return rings._replace(xy=self.to_plane(rings.xy, groups[rings.vertex_owners])).polygons()

    def flat_shapes(self, xy: Floats) -> Shapes:
        """A Point or a LineString for each group without area; the rest are empty."""
        shapes = empty_polygons(len(self.table))
        if self.table["spacing"].all():
            return shapes
        is_point = self.sizes == 1
        is_line = (self.sizes > 1) & (self.table["spacing"] == 0)
        one_end, other_end = self.table["one_end"], self.table["other_end"]
        shapes[is_point] = shapely.points(xy[one_end[is_point]])
        shapes[is_line] = shapely.linestrings(xy[np.column_stack([one_end, other_end])[is_line]])
        return shapes

    def _centres(self, groups: int | Ints) -> Floats:
        return np.stack([self.table["centre_x"][groups], self.table["centre_y"][groups]], axis=-1)
