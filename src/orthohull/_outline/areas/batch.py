"""Polygons that are being outlined together, and the check of their outlines."""

from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._outline.areas.boundaries import Boundaries, largest_of
from orthohull._outline.regularise import distinct_degrees, plain_degrees
from orthohull._outline.rings import Rings
from orthohull._types import Bools, Floats, Ints, Shapes

# Distances are measured so many times along a tolerance, and known to half of that.
_CHECKS_PER_TOLERANCE = 4
# A shape has so many samples at most, and so many more for each vertex.
_MOST_SAMPLES, _SAMPLES_PER_VERTEX = 4096, 16
# In perimeters: steps between close directions are long, but longer walls have gone wild.
_LONGEST_WALLS = 8
# A wall fits where the boundary is within its grain of it, or this share of the shape's width.
_CLOSE = 1 / 12


class Cut(NamedTuple):
    """Where the data ends beside a polygon, measured from the polygon's origin."""

    edges: Floats  # x0, y0, x1, y1 of those that it runs along, with the data on their left
    beyond: shapely.Geometry


class Drawn(NamedTuple):
    """An entry for each polygon. The shapes lie in the plane."""

    shapes: Shapes
    angle: Floats
    fit: Floats
    misfit: Floats
    tolerance: Floats
    directions: NDArray[np.object_]
    is_sound: Bools

    @classmethod
    def blank(cls, size: int) -> Self:
        shapes, directions = np.empty((2, size), object)
        angle, fit, misfit, tolerance = np.zeros((4, size))
        return cls(shapes, angle, fit, misfit, tolerance, directions, np.zeros(size, bool))

    def put(self, rows: Ints, other: Self) -> None:
        for column, values in zip(self, other, strict=True):
            column[rows] = values


class Batch(NamedTuple):
    """Each polygon is measured from an origin of its own, which keeps the digits."""

    edges: Boundaries
    origins: Floats
    grain: Floats
    cuts: list[Cut | None]
    # Each one's angle, if that is known.
    angles: Floats | None = None

    @property
    def finest(self) -> Floats:
        """The least distance between samples, which bounds the work."""
        n_vertices = np.bincount(self.edges.owners)
        return self.edges.perimeter / (_MOST_SAMPLES + _SAMPLES_PER_VERTEX * n_vertices)

    def take(self, rows: Ints) -> "Batch":
        cuts = [self.cuts[row] for row in rows.tolist()]
        angles = None if self.angles is None else self.angles[rows]
        return Batch(self.edges.take(rows), self.origins[rows], self.grain[rows], cuts, angles)

    def in_plane(self, walls: Boundaries) -> Shapes:
        return walls.rings._replace(xy=walls.xy + self.origins[walls.owners]).polygons()

    def as_given(self, angle: float | None) -> Drawn:
        """Each polygon as its own outline, at the angle of its longest edge."""
        edges, drawn = self.edges, Drawn.blank(len(self.grain))
        degrees, starts = np.degrees(edges.radians), np.flatnonzero(np.diff(edges.owners)) + 1
        longest = np.lexsort([-edges.lengths, edges.owners])[np.append(0, starts)]
        drawn.angle[:] = plain_degrees(degrees[longest], 90) if angle is None else angle
        turns = plain_degrees((degrees - drawn.angle[edges.owners] % 360).round(7), 180)
        for row, own in enumerate(np.split(turns, starts)):
            drawn.directions[row] = distinct_degrees(own.tolist())
        drawn.shapes[:], drawn.fit[:], drawn.is_sound[:] = self.in_plane(edges), 1.0, True
        return drawn

    def checked(
        self,
        walls: Boundaries,
        angle: Floats,
        directions: list[tuple[float, ...]],
        tolerance: Floats,
        limit: Floats,
    ) -> Drawn:
        """Give walls their polygon's area, and see whether they are valid and within the limit.

        The tolerance grows to the distance between the two boundaries.
        """
        walls, size = self._with_true_area(walls), len(angle)
        spacing = np.maximum(tolerance / _CHECKS_PER_TOLERANCE, self.finest / 2)
        longest = _LONGEST_WALLS * self.edges.perimeter
        on_walls = walls.sampled(spacing * np.maximum(walls.perimeter / longest, 1))
        on_edges, strays = self.edges.sampled(spacing), self.edges.distances(on_walls)
        distance = 0.501 * spacing + np.maximum(
            largest_of(strays, on_walls.vertex_owners, size),
            largest_of(walls.distances(on_edges), on_edges.vertex_owners, size),
        )
        drawn = self.judged(walls, on_walls.vertex_owners, strays)
        drawn.is_sound[:] &= (distance <= limit) & (walls.perimeter <= longest)
        drawn.tolerance[:] = np.maximum(tolerance, np.where(drawn.is_sound, distance, 0))
        return drawn._replace(angle=angle, directions=np.fromiter(directions, object, size))

    def judged(self, walls: Boundaries, owners: Ints, strays: Floats) -> Drawn:
        """Shapes, fit and validity, from how far even samples of walls are from the boundary."""
        drawn, counts, area = Drawn.blank(walls.n_shapes), np.bincount(owners), self.edges.area
        drawn.shapes[:] = self.in_plane(walls)
        close = np.maximum(self.grain, _CLOSE * self.edges.width)
        drawn.fit[:] = np.bincount(owners, strays <= close[owners]) / counts
        excess = np.bincount(owners, np.maximum(strays - self.grain[owners] / 2, 0)) / counts
        drawn.misfit[:] = np.minimum(excess * walls.perimeter / area, 1)
        drawn.is_sound[:] = shapely.is_valid(drawn.shapes) & (np.abs(walls.area / area - 1) < 1e-6)
        return drawn

    def _with_true_area(self, walls: Boundaries) -> Boundaries:
        """Walls are clipped where the data ends, and those along its edge stay there."""
        cuts = {row: cut for row, cut in enumerate(self.cuts) if cut is not None}
        if not cuts:
            return walls.with_area(self.edges.area)
        polygons, near = walls.rings.polygons(), 1e-7 * self.edges.width
        beyond = np.full(len(polygons), None, object)
        for row, cut in cuts.items():
            if polygons[row].is_valid:
                clipped = polygons[row].difference(cut.beyond).simplify(near[row])
                if clipped.geom_type == "Polygon" and clipped.area > 0:
                    polygons[row], beyond[row] = clipped, cut.beyond
        walls = Boundaries(Rings.of(polygons))
        (own,) = np.nonzero(shapely.is_geometry(beyond)[walls.owners])
        middles, owners = shapely.points((walls.xy + walls.vectors / 2)[own]), walls.owners[own]
        is_free = np.ones(len(walls.xy), bool)
        is_free[own] = shapely.distance(beyond[owners], middles) > near[owners]
        return walls.with_area(self.edges.area, is_free)
