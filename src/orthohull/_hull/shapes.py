"""The Shapely geometry of one hull or of many, in the plane."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from shapely import MultiPolygon
from shapely.geometry.base import BaseGeometry

from orthohull._hull.kernels.pieces import (
    BRIDGE,
    JOINT,
    LONE_POINT,
    OPENS,
    POLYGON,
    TIED_POINT,
    WHISKER,
)
from orthohull._types import Bools, Ints, Records, Shapes

# By the dimension of the parts, and last for a mixture.
_COLLECTORS: tuple[Callable[..., object], ...] = (
    shapely.multipoints,
    shapely.multilinestrings,
    shapely.multipolygons,
    shapely.geometrycollections,
)
_NOTHING, _NO_POLYGON = shapely.GeometryCollection(), shapely.MultiPolygon()


class Parts(NamedTuple):
    """The vertices of `list_parts`, hull after hull, and how many each hull has."""

    vertices: Records
    sizes: Ints

    def exact(self) -> Shapes:
        kinds = self.vertices["kind"]
        chosen = (kinds != BRIDGE) & (kinds != TIED_POINT) & self._is_corner()
        return _gather_each(*self._build(chosen), len(self.sizes))

    def connected(self) -> Shapes:
        kinds, owners = self.vertices["kind"], self._owners()
        n_parts = np.bincount(owners[self.vertices["role"] == OPENS], minlength=len(self.sizes))
        # Among several parts, lines end at all the points.
        chosen = np.where(
            n_parts[owners] == 1, self._is_corner(), (kinds != LONE_POINT) & (kinds != TIED_POINT)
        )
        return _gather_each(*self._build(chosen), len(self.sizes))

    def polygons(self) -> Shapes:
        chosen = (self.vertices["kind"] == POLYGON) & self._is_corner()
        polygons, owners = self._build(chosen)
        shapes = np.full(len(self.sizes), _NO_POLYGON, object)
        if len(polygons):
            shapely.multipolygons(polygons, indices=owners, out=shapes)
        return shapes

    def _is_corner(self) -> Bools:
        return np.asarray(self.vertices["role"] != JOINT)

    def _owners(self) -> Ints:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def _build(self, chosen: Bools) -> tuple[Shapes, Ints]:
        """The parts that these vertices make, and each one's hull."""
        vertices = self.vertices[chosen]
        xy = np.column_stack([vertices["x"], vertices["y"]])
        kinds, opens = vertices["kind"], vertices["role"] == OPENS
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


def gather(shapes: Shapes) -> BaseGeometry:
    """The simplest type of geometry that holds these polygons, lines and points."""
    gathered: BaseGeometry = _gather_each(shapes, np.zeros(len(shapes), np.int64), 1)[0]
    return gathered


def multipolygon(polygons: Shapes) -> MultiPolygon:
    return MultiPolygon(list(polygons))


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
