"""What a survey knows around an object: where it saw the ground, and where its data ends.

Both are looked up in a window, the object's bounding box grown by `_MARGIN` spacings, so a group's
outline is the same whatever lies further off.
"""

import math
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._errors import InputError
from orthohull._inputs.plane import Plane
from orthohull._inputs.points import as_input_points
from orthohull._outline.evidence.evidence import Cut, Units
from orthohull._outline.evidence.points import Measured
from orthohull._outline.evidence.polygons import Polygons
from orthohull._outline.rings import starts_of
from orthohull._points.kernels.grouping import deal_into_groups
from orthohull._points.sieving import check_usable, read_only
from orthohull._types import Bools, Floats, Ints, Shapes

_MARGIN = 3.0
# In spacings. Points that go on to an edge come this near to it, every few spacings.
_REACH = 1.5
# In reaches: beyond the window, an edge is taken to go on straight for this far.
_FURTHER = 16
# The data's edge is a wall of a polygon that runs along it for this share of its width.
_LEAST_CUT = 0.5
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


class Surroundings(NamedTuple):
    """Both are in the input's coordinates."""

    ground: Ground | None
    extent: Polygon | MultiPolygon | None

    def ground_near(self, measured: Measured, plane: Plane) -> list[Floats] | None:
        """For each group, in its own axes."""
        if self.ground is None:
            return None
        near = [np.empty((0, 2))] * len(measured.table)
        for group, window in zip(*_windows(measured, plane), strict=True):
            xy = plane.of_group(group).project(self.ground.near(window))
            near[group] = measured.in_own_axes(measured.units.from_plane(xy, group), group)
        return near

    def cuts(self, measured: Measured, plane: Plane) -> tuple[dict[int, Cut], Bools]:
        """The cuts that outlines are to follow, and which groups reach the edge of the data."""
        cuts: dict[int, Cut] = {}
        is_cut, units = np.zeros(len(measured.table), bool), measured.units
        if self.extent is None:
            return cuts, is_cut
        groups, windows = _windows(measured, plane)
        boxes = np.asarray(shapely.box(*windows.reshape(-1, 4).T))
        is_near = ~shapely.covers(self.extent, boxes)
        for group, box in zip(groups[is_near].tolist(), boxes[is_near], strict=True):
            beyond = box.difference(self.extent).simplify(0)
            beyond = shapely.transform(beyond, plane.of_group(group).project)
            points, reach = measured.points_of(group), _REACH * measured.spacing[group]
            edges = _reached(_edges_of(beyond, units, group), points, reach)
            is_cut[group] = len(edges) > 0
            # Clipping must leave no point further outside than the tolerance.
            deep = beyond.buffer(-measured.tolerance[group] * units.scales[group])
            if (
                is_cut[group]
                and not shapely.contains_xy(deep, *units.to_plane(points, group).T).any()
            ):
                window = shapely.transform(box, plane.of_group(group).project)
                further = _drawn_on(edges, reach, units, group).difference(window)
                cuts[group] = Cut(edges, reach / 2, beyond.union(further))
        return cuts, is_cut


def cuts_of_polygons(polygons: Polygons, beyond: Shapes) -> dict[int, Cut]:
    """`beyond` is the area without data, in the plane, for each polygon that reaches one."""
    cuts, units = {}, polygons.units
    for row in np.flatnonzero(shapely.is_geometry(beyond)).tolist():
        own = polygons.take(np.array([row]))
        (polygon,), width, pixel = own.rings.polygons(), own.rings.width[0], own.pixel[0]
        outside = shapely.transform(beyond[row], partial(units.from_plane, owners=row))
        near = max(pixel / 4, 1e-3 * width)
        if not polygon.is_valid or polygon.intersection(outside).area > near * width:
            continue  # Clipping would drop a part of it.
        edges = _edges_of(beyond[row], units, row)
        strips = shapely.buffer(
            shapely.linestrings(edges.reshape(-1, 2, 2)), near, cap_style="flat"
        )
        shared = shapely.length(shapely.intersection(strips, polygon.exterior))
        longest = np.argsort(-shared, kind="stable")[:_MOST_EDGES]
        longest = longest[shared[longest] >= max(_LEAST_CUT * width, 2 * pixel)]
        if len(longest):
            cuts[row] = Cut(edges[longest], near, beyond[row])
    return cuts


def _drawn_on(edges: Floats, width: float, units: Units, shape: int) -> BaseGeometry:
    """Strips beyond some edges, longer than they: a sharp corner may reach out of the window."""
    starts, ends = edges[:, :2], edges[:, 2:]
    ahead = (ends - starts) * width / np.hypot(*(ends - starts).T)[:, None]
    starts, ends, out = starts - _FURTHER * ahead, ends + _FURTHER * ahead, ahead[:, ::-1] * [1, -1]
    corners = np.stack([starts, ends, ends + out, starts + out], axis=1)
    return shapely.union_all(shapely.polygons(units.to_plane(corners, shape)))


def _edges_of(beyond: BaseGeometry, units: Units, shape: int) -> Floats:
    """In a shape's units, and turned round to have the data on their left."""
    return np.roll(units.take(np.array([shape])).rings(np.array([beyond])).edges, 2, axis=1)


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


def _windows(measured: Measured, plane: Plane) -> tuple[Ints, Floats]:
    """The groups with area, and the lower and upper corner of each one's window in the input."""
    groups = np.flatnonzero(measured.table["spacing"] > 0)
    if len(groups) == 0:
        return groups, np.empty((0, 2, 2))
    points, firsts = measured.points[: measured.table["stop"][-1]], measured.table["first"]
    margins = _MARGIN * measured.table["spacing"][groups, None]
    left, bottom = (np.minimum.reduceat(points, firsts)[groups] - margins).T
    right, top = (np.maximum.reduceat(points, firsts)[groups] + margins).T
    own_plane = plane.of_group(groups)
    corners = [
        own_plane.unproject(measured.units.to_plane(np.column_stack([x, y]), groups))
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
