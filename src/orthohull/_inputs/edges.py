"""Shapely geometries as points. A line or polygon stands for its edges, not just its corners."""

import math
from enum import Enum, auto
from typing import TYPE_CHECKING

import numpy as np
import shapely

from orthohull._errors import InputError
from orthohull._inputs.crs import ellipsoid_of, full_turn, on_globe
from orthohull._types import Floats, Ints, Shapes

if TYPE_CHECKING:
    from pyproj import CRS

# By default, samples lie at most this fraction of their geometry's length apart.
DEFAULT_SPACING = 1 / 1000
MAX_SAMPLES = 50_000_000

_Type = shapely.GeometryType


class Edges(Enum):
    """How an edge runs between two vertices in longitude and latitude."""

    # In degrees, as GeoJSON and Simple Features have it: from 179 to -179 is the long way round.
    STRAIGHT = auto()
    # The shortest way on a sphere, or on the CRS's ellipsoid.
    SPHERICAL = auto()
    GEODESIC = auto()


def sample_geometries(
    geometries: Shapes,
    crs: "CRS | None" = None,
    spacing: float | None = None,
    include_z: bool = False,
    course: Edges = Edges.STRAIGHT,
) -> tuple[Floats, Ints]:
    """The points that stand for the geometries, and the position of each one's geometry.

    `spacing` is in the CRS's unit, or in metres if that is geographic. Infinity leaves only the
    vertices. `include_z` adds a third column, which is NaN where there is no z.
    """
    paths, owners = _paths(geometries)
    xy, path = shapely.get_coordinates(paths, include_z=include_z, return_index=True)
    owners = owners[path]
    if len(xy) == len(paths) and shapely.length(paths).sum() == 0:
        return xy, owners
    finite = np.isfinite(xy[:, :2]).all(axis=1)
    if not finite.all():
        raise InputError(f"row {owners[np.argmin(finite)]}: a coordinate is NaN or infinite")

    # Each vertex owns the edge that leaves it. The last of a path has none.
    last = np.append(path[1:] != path[:-1], True)
    edges = np.where(last[:, None], 0.0, np.roll(xy, -1, axis=0) - xy)
    arcs = None
    if crs is None or not crs.is_geographic:
        lengths = np.hypot(edges[:, 0], edges[:, 1])
    elif course is Edges.STRAIGHT or not on_globe(xy, full_turn(crs)).all():
        lengths = _ground_lengths(xy, edges, crs)
    else:
        arcs = _Arcs(xy[:, :2], (xy + edges)[:, :2], crs, course)
        lengths = arcs.lengths

    counts = _counts(lengths, owners, spacing)
    counts[last & (shapely.get_type_id(paths) == _Type.LINEARRING)[path]] = 0  # Repeats the first.
    vertex = np.repeat(np.arange(len(xy)), counts)
    along = (np.arange(len(vertex)) - (np.cumsum(counts) - counts)[vertex]) / counts[vertex]
    samples = xy[vertex] + edges[vertex] * along[:, None]
    if arcs is not None:
        samples[along > 0, :2] = arcs.at(vertex[along > 0], along[along > 0])
    return samples, owners[vertex]


class _Arcs:
    """The shortest ways between pairs of longitude and latitude."""

    def __init__(self, starts: Floats, ends: Floats, crs: "CRS", course: Edges) -> None:
        import pyproj

        self._degrees = 360 / full_turn(crs)
        self._starts = starts * self._degrees
        geod = crs.get_geod() if course is Edges.GEODESIC else None
        self._geod = geod or pyproj.Geod(a=ellipsoid_of(crs).radius, f=0)
        self._azimuths, _, lengths = self._geod.inv(*self._starts.T, *(ends * self._degrees).T)
        self.lengths: Floats = lengths

    def at(self, arcs: Ints, shares: Floats) -> Floats:
        longitudes, latitudes = self._starts[arcs].T
        distances = self.lengths[arcs] * shares
        x, y, _ = self._geod.fwd(longitudes, latitudes, self._azimuths[arcs], distances)
        if self._starts[:, 0].max() > 180:
            x = x % 360
        return np.asarray(np.column_stack([x, y]) / self._degrees, np.float64)


def has_edges(geometries: Shapes) -> bool:
    return bool((shapely.get_dimensions(geometries) > 0).any())


def _paths(geometries: Shapes) -> tuple[Shapes, Ints]:
    """Break geometries into points, lines and rings, in order."""
    # A copy, since Shapely 2.1 cannot split a read-only array, which pandas gives.
    parts, owners = geometries.copy(), np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= _Type.MULTIPOINT).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owners = owners[index]
    polygonal = shapely.get_type_id(parts) == _Type.POLYGON
    if not polygonal.any():
        return parts, owners
    rings, index = shapely.get_rings(parts, return_index=True)
    order = np.concatenate([np.flatnonzero(~polygonal), index])
    ranks = np.argsort(order, kind="stable")
    return np.concatenate([parts[~polygonal], rings])[ranks], owners[order[ranks]]


def _ground_lengths(starts: Floats, edges: Floats, crs: "CRS") -> Floats:
    radians = math.tau / full_turn(crs)
    east = edges[:, 0] * np.cos((starts[:, 1] + edges[:, 1] / 2) * radians)
    lengths: Floats = np.hypot(east, edges[:, 1]) * radians * ellipsoid_of(crs).radius
    return lengths


def _counts(lengths: Floats, owners: Ints, spacing: float | None) -> Ints:
    """Into how many equal pieces each edge falls."""
    steps = np.bincount(owners, lengths)[owners] * DEFAULT_SPACING if spacing is None else spacing
    pieces = np.divide(lengths, steps, out=np.ones_like(lengths), where=lengths > 0)
    # An edge of exactly ten steps has ten pieces, whichever way its length was rounded.
    pieces = np.maximum(np.ceil(pieces - 1e-6), 1)
    if pieces.sum() > MAX_SAMPLES:
        raise InputError(
            f"sampling the edges would make {pieces.sum():.3g} points, and the limit is "
            f"{MAX_SAMPLES:,}: give a larger --spacing, or --vertices-only"
        )
    return pieces.astype(np.int64)
