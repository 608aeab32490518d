"""What a survey knows around an object: where it saw the ground, and where its data ends.

Both are looked up in a window, the object's bounding box grown by `_MARGIN` spacings, so a group's
outline is the same whatever lies further off.
"""

import math
from typing import NamedTuple, Self

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._compiled.running import expecting
from orthohull._errors import InputError
from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_input_points
from orthohull._outline.kernels.placing import NEAR_A_CUT
from orthohull._outline.kernels.shadows import fill_shadows
from orthohull._outline.measured import Measured
from orthohull._outline.rings import Rings, starts_of
from orthohull._points.kernels.grouping import deal_into_groups
from orthohull._points.sieving import check_usable, read_only
from orthohull._types import Bools, Floats, Ints

_MARGIN = 3.0
_POINTS_PER_CELL = 64
# Walls follow so many edges of the data, the longest; any others only clip them.
_MOST_EDGES = 16


class Ground(NamedTuple):
    """Points filed in side × side cells, row by row."""

    xy: Floats
    starts: Ints
    corner: Floats
    cell: Floats
    side: int

    @classmethod
    def of(cls, xy: Floats) -> Self:
        side = math.isqrt(len(xy) // _POINTS_PER_CELL) + 1
        low = np.array([xy[:, 0].min(), xy[:, 1].min()] if len(xy) else [0.0, 0.0])
        high = np.array([xy[:, 0].max(), xy[:, 1].max()]) if len(xy) else low
        empty = cls(xy, np.zeros(0, np.int64), low, np.maximum((high - low) / side, 1e-150), side)
        cells = empty._cells(xy)
        places = cells[:, 1] * side + cells[:, 0]
        starts = starts_of(np.bincount(places, minlength=side * side))
        filed, _ = deal_into_groups(read_only(xy), read_only(places), starts.copy())
        return empty._replace(xy=filed, starts=starts)

    def near(self, window: Floats) -> Floats:
        """The points between a window's two corners."""
        (left, bottom), (right, top) = self._cells(window).tolist()
        rows = range(bottom * self.side, top * self.side + 1, self.side)
        xy: Floats = np.concatenate(
            [self.xy[self.starts[row + left] : self.starts[row + right + 1]] for row in rows]
        )
        (x, y), (low, high) = xy.T, window
        is_in: Bools = (x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1])
        return xy[is_in]

    def _cells(self, xy: Floats) -> Ints:
        return np.clip((xy - self.corner) / self.cell, 0, self.side - 1).astype(np.int64)


class Cut(NamedTuple):
    edges: Floats  # x0, y0, x1, y1 of those that the points reach, in the group's units
    beyond: Polygon | MultiPolygon  # the part of the window without data, in the plane
    rounding: float  # in the plane

    def clip(self, polygon: BaseGeometry) -> BaseGeometry:
        """An invalid polygon is left as it is."""
        if not polygon.is_valid:
            return polygon
        return shapely.orient_polygons(polygon.difference(self.beyond).simplify(self.rounding))


class Surroundings(NamedTuple):
    """Both are in the input's coordinates."""

    ground: Ground | None
    extent: Polygon | MultiPolygon | None

    def with_shadows_filled(self, measured: Measured, plane: Plane, first: int) -> Measured:
        """`first` is the number of the first group among those of the `plane`."""
        if self.ground is None or len(measured.table) == 0:
            return measured
        parts = [measured.points_of(group) for group in range(len(measured.table))]
        with expecting(len(parts)):
            for group, window in zip(*_windows(measured, plane, first), strict=True):
                xy = plane.of_group(first + group).project(self.ground.near(window))
                ground, spacing = measured.from_plane(xy, group), measured.table["spacing"][group]
                added = fill_shadows(parts[group], ground, spacing)
                parts[group] = np.concatenate([parts[group], added])
        return measured.with_points(parts)

    def cuts(self, measured: Measured, plane: Plane, first: int) -> dict[int, Cut]:
        """For the groups whose points reach the edge of the data."""
        if self.extent is None:
            return {}
        groups, windows = _windows(measured, plane, first)
        boxes = np.asarray(shapely.box(*windows.reshape(-1, 4).T))
        is_near = ~shapely.covers(self.extent, boxes)
        cuts = {}
        for group, box in zip(groups[is_near].tolist(), boxes[is_near], strict=True):
            beyond = box.difference(self.extent).simplify(0)
            beyond = shapely.transform(beyond, plane.of_group(first + group).project)
            rings = Rings.of(shapely.get_parts(beyond))
            # Turned round, to have the data on their left.
            edges = np.roll(rings._replace(xy=measured.from_plane(rings.xy, group)).edges(), 2, 1)
            measures = measured.table[group]
            reach = NEAR_A_CUT * measures["spacing"]
            if len(edges := _reached(edges, measured.points_of(group), reach)):
                cuts[group] = Cut(edges, beyond, measures["rounding"] * measures["scale"])
        return cuts


def as_surroundings(ground: object, extent: object, plane: Plane) -> Surroundings:
    if extent is not None and not isinstance(extent, Polygon | MultiPolygon):
        raise TypeError(f"extent must be a Polygon or MultiPolygon, not {type(extent).__name__}")
    if extent is not None and not extent.is_valid:
        raise InputError(f"extent is not valid: {shapely.is_valid_reason(extent)}")
    if ground is None:
        return Surroundings(None, extent)
    try:
        found = as_input_points(ground)
        xy = np.require(found.xy, requirements=["C", "A"])
        check_usable(xy)
    except (InputError, TypeError) as error:
        raise type(error)(f"ground: {error}") from error
    if found.crs is not None and plane.crs is not None and found.crs != plane.crs:
        raise InputError(f"ground is in {found.crs.name}, but the points in {plane.crs.name}")
    return Surroundings(Ground.of(xy), extent)


def _windows(measured: Measured, plane: Plane, first: int) -> tuple[Ints, Floats]:
    """The groups with area, and the lower and upper corner of each one's window in the input."""
    groups = np.flatnonzero(measured.table["spacing"] > 0)
    if len(groups) == 0:
        return groups, np.empty((0, 2, 2))
    points, firsts = measured.points[: measured.table["stop"][-1]], measured.table["first"]
    margins = _MARGIN * measured.table["spacing"][groups, None]
    left, bottom = (np.minimum.reduceat(points, firsts)[groups] - margins).T
    right, top = (np.maximum.reduceat(points, firsts)[groups] + margins).T
    own_plane = plane.of_group(first + groups)
    corners = [
        own_plane.unproject(measured.to_plane(np.column_stack([x, y]), groups))
        for x in (left, right)
        for y in (bottom, top)
    ]
    return groups, np.stack([np.min(corners, axis=0), np.max(corners, axis=0)], axis=1)


def _reached(edges: Floats, points: Floats, reach: float) -> Floats:
    """The longest edges that have a point within reach."""
    lengths = np.hypot(edges[:, 2] - edges[:, 0], edges[:, 3] - edges[:, 1])
    kept = []
    for index in np.lexsort([*edges.T, -lengths])[: np.count_nonzero(lengths)]:
        x0, y0, x1, y1 = edges[index]
        low, high = np.searchsorted(points[:, 0], [min(x0, x1) - reach, max(x0, x1) + reach])
        x, y, dx, dy = points[low:high, 0] - x0, points[low:high, 1] - y0, x1 - x0, y1 - y0
        shares = np.clip((x * dx + y * dy) / lengths[index] ** 2, 0, 1)
        if (np.hypot(x - shares * dx, y - shares * dy) <= reach).any():
            kept.append(index)
    return edges[kept[:_MOST_EDGES]]
