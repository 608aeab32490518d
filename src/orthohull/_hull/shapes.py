"""The Shapely geometry of one hull or of many, in the plane."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._hull.boundary import Boundary
from orthohull._hull.kernels import parts
from orthohull._hull.kernels.parts import BRIDGE, KIND, LONE_POINT, OPENS, POLYGON, WHISKER
from orthohull._points.stages import ArrangedPoints
from orthohull._types import Bools, Floats, Ints

Shapes = NDArray[Any]

# By the dimension of the parts, and last for a mixture.
_COLLECTORS = (
    shapely.multipoints,
    shapely.multilinestrings,
    shapely.multipolygons,
    shapely.geometrycollections,
)
_NOTHING, _NO_POLYGON = shapely.GeometryCollection(), shapely.MultiPolygon()


class Parts(NamedTuple):
    """The vertices of `list_parts`, hull after hull, and how many each hull has."""

    vertices: Floats
    sizes: Ints

    def of_kind(self, kind: int) -> Shapes:
        return self._build(self.vertices[:, KIND] == kind)[0]

    def exact(self) -> Shapes:
        return _gather_each(*self._build(self.vertices[:, KIND] != BRIDGE), len(self.sizes))

    def connected(self) -> Shapes:
        kinds, owners = self.vertices[:, KIND], self._owners()
        # Bridges end at the lone points.
        has_bridge = np.bincount(owners[kinds == BRIDGE], minlength=len(self.sizes)) > 0
        chosen = (kinds != LONE_POINT) | ~has_bridge[owners]
        return _gather_each(*self._build(chosen), len(self.sizes))

    def polygons(self) -> Shapes:
        polygons, owners = self._build(self.vertices[:, KIND] == POLYGON)
        shapes = np.full(len(self.sizes), _NO_POLYGON, object)
        if len(polygons):
            shapely.multipolygons(polygons, indices=owners, out=shapes)
        return shapes

    def are_valid(self, scales: Floats) -> Bools:
        """Shapely judges each hull at its own scale, clear of underflow."""
        scaled = self.vertices.copy()
        scaled[:, :2] /= np.repeat(scales, self.sizes)[:, None]
        return np.asarray(shapely.is_valid(Parts(scaled, self.sizes).polygons()))

    def _owners(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def _build(self, chosen: Bools) -> tuple[Shapes, Ints]:
        """The parts that these vertices make, and each one's hull."""
        vertices = self.vertices[chosen]
        xy, kinds, opens = vertices[:, :2], vertices[:, KIND], vertices[:, OPENS] == 1
        numbers = np.cumsum(opens) - 1
        shapes = np.empty(np.count_nonzero(opens), object)
        for own, make in (
            (kinds == POLYGON, shapely.linearrings),
            ((kinds == WHISKER) | (kinds == BRIDGE), shapely.linestrings),
            (kinds == LONE_POINT, shapely.points),
        ):
            if own.any():
                make(xy[own], indices=numbers[own], out=shapes)
        is_ring = kinds[opens] == POLYGON
        shapes[is_ring] = shapely.polygons(shapes[is_ring])
        return shapes, self._owners()[chosen][opens]


def parts_of_hull(boundary: Boundary, arranged: ArrangedPoints, overlap_sector: int) -> Parts:
    placing = boundary.cosine, boundary.sine, arranged.centre_x, arranged.centre_y, arranged.scale
    # Detail only just above the rounding can still touch itself once it is rounded to the
    # plane's coordinates. That is rare, and merging a little more cures it.
    while True:
        turned, order, members, starts, rays, rounding, *_ = boundary
        vertices = parts.list_parts(
            arranged.points, order, turned, members, starts, rays, rounding, overlap_sector, placing
        )
        found = Parts(vertices, np.array([len(vertices)]))
        if found.are_valid(np.array([arranged.scale]))[0]:
            return found
        boundary = boundary.coarser()


def gather(shapes: Shapes) -> Any:
    """The simplest type of geometry that holds these polygons, lines and points."""
    return _gather_each(shapes, np.zeros(len(shapes), np.int64), 1)[0]


def multipolygon(polygons: Shapes) -> Any:
    return shapely.multipolygons(polygons) if len(polygons) else _NO_POLYGON


def _gather_each(shapes: Shapes, owners: Ints, n_owners: int) -> Shapes:
    cells = 3 * owners + shapely.get_dimensions(shapes)
    counts = np.bincount(cells, minlength=3 * n_owners).reshape(-1, 3)
    totals = counts.sum(axis=1)
    collectors = np.where(counts.max(axis=1) == totals, counts.argmax(axis=1), 3)[owners]
    is_alone = totals[owners] == 1
    gathered = np.full(n_owners, _NOTHING, object)
    gathered[owners[is_alone]] = shapes[is_alone]
    for number, collect in enumerate(_COLLECTORS):
        if (own := (collectors == number) & ~is_alone).any():
            collect(shapes[own], indices=owners[own], out=gathered)
    return gathered
