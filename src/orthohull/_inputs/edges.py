"""The edges of Shapely geometries: as paths of vertices, and as samples along them."""

import math
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from orthohull._errors import InputError
from orthohull._inputs.crs import ellipsoid_of, full_turn, on_globe
from orthohull._inputs.globe import wrap_onto_globe
from orthohull._types import Bools, Floats, Ints, Shapes

if TYPE_CHECKING:
    from pyproj import CRS

# By default, samples lie at most this fraction of their geometry's length apart.
DEFAULT_SPACING = 1 / 1000
MAX_SAMPLES = 50_000_000
# An edge in longitude and latitude bends in a plane. It is followed in straight pieces of at most
# this share of a full turn (0.01°), each of which strays by under 1/20,000 of its length.
_LONGEST_PIECE = 1 / 36_000

_Type = shapely.GeometryType


class Edges(IntEnum):
    """How an edge runs between two vertices in longitude and latitude."""

    # The format does not say. Straight in degrees, but from 179 to -179 the short way round.
    UNSTATED = 0
    # The shortest way on a sphere, or on the CRS's ellipsoid.
    SPHERICAL = 1
    GEODESIC = 2
    # In degrees, as GeoJSON and GeoParquet have it: from 179 to -179 is the long way round.
    STRAIGHT = 3


class Paths(NamedTuple):
    """The vertices of the points, lines and rings of some geometries, in order."""

    xy: Floats
    owners: Ints  # the position of each vertex's geometry
    is_last: Bools  # of its path. Every other vertex owns the edge that leaves it.
    is_repeat: Bools  # the last of a ring

    def edges(self) -> Floats:
        return np.where(self.is_last[:, None], 0.0, np.roll(self.xy, -1, axis=0) - self.xy)


def paths_of(geometries: Shapes, include_z: bool = False) -> Paths:
    # A copy, since Shapely 2.1 cannot split a read-only array, which pandas gives.
    parts, owners = geometries.copy(), np.arange(len(geometries))
    while (shapely.get_type_id(parts) >= _Type.MULTIPOINT).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owners = owners[index]
    # A polygon without holes stands for its ring, which saves making one.
    if (has_holes := shapely.get_num_interior_rings(parts) > 0).any():
        rings, index = shapely.get_rings(parts[has_holes], return_index=True)
        order = np.concatenate([np.flatnonzero(~has_holes), np.flatnonzero(has_holes)[index]])
        ranks = np.argsort(order, kind="stable")
        parts, owners = np.concatenate([parts[~has_holes], rings])[ranks], owners[order[ranks]]
    xy, path = shapely.get_coordinates(parts, include_z=include_z, return_index=True)
    is_last = np.diff(path, append=-1) != 0
    is_ring = np.isin(shapely.get_type_id(parts), (_Type.LINEARRING, _Type.POLYGON))
    return Paths(xy, owners[path], is_last, is_last & is_ring[path])


def sample_geometries(
    geometries: Shapes,
    crs: "CRS | None" = None,
    spacing: float | None = None,
    include_z: bool = False,
    course: Edges = Edges.UNSTATED,
) -> tuple[Floats, Ints]:
    """The points that stand for the geometries, and the position of each one's geometry.

    `spacing` is in the CRS's unit, or in metres if that is geographic. Infinity leaves only the
    vertices. `include_z` adds a third column, which is NaN where there is no z.
    """
    paths = paths_of(geometries, include_z)
    if paths.is_last.all():
        return paths.xy, paths.owners
    check_finite(paths.xy[:, :2], paths.owners)
    counts = samples_per_vertex(paths, crs, spacing, course)
    check_samples(counts.sum())
    samples, vertex = divide_edges(paths, counts.astype(np.int64), crs, course)
    return samples, paths.owners[vertex]


def count_samples(
    geometries: Shapes, crs: "CRS | None", spacing: float | None, course: Edges = Edges.UNSTATED
) -> float:
    """Those of the lines and polygons, without making them."""
    paths = paths_of(geometries[shapely.get_dimensions(geometries) > 0])
    return float(samples_per_vertex(paths, crs, spacing, course).sum())


def check_samples(count: float) -> None:
    if count > MAX_SAMPLES:
        raise InputError(
            f"sampling the edges would make {count:.3g} points or more, and the limit is "
            f"{MAX_SAMPLES:,}: give a larger --spacing, or --vertices-only"
        )


def check_finite(xy: Floats, rows: Ints) -> None:
    if not np.isfinite(xy).all():
        row = rows[np.argmin(np.isfinite(xy).all(axis=1))]
        raise InputError(f"row {row}: a coordinate is NaN or infinite")


def samples_per_vertex(
    paths: Paths, crs: "CRS | None", spacing: float | None = None, course: Edges = Edges.UNSTATED
) -> Floats:
    """Into how many equal pieces each vertex's edge falls. Floats, since they may be huge."""
    edges, owners = _edges_of(paths, crs, course), paths.owners
    if crs is None or not crs.is_geographic:
        lengths = np.hypot(edges[:, 0], edges[:, 1])
    elif (arcs := _arcs_of(paths, crs, course)) is None:
        lengths = _ground_lengths(paths.xy, edges, crs)
    else:
        lengths = arcs.lengths
    steps = np.bincount(owners, lengths)[owners] * DEFAULT_SPACING if spacing is None else spacing
    pieces = np.divide(lengths, steps, out=np.ones_like(lengths), where=lengths > 0)
    # An edge of exactly ten steps has ten pieces, whichever way its length was rounded.
    return np.where(paths.is_repeat, 0.0, np.maximum(np.ceil(pieces - 1e-6), 1))


def divide_edges(
    paths: Paths, counts: Ints, crs: "CRS | None" = None, course: Edges = Edges.UNSTATED
) -> tuple[Floats, Ints]:
    """The start of each of the pieces that `counts` asks for, and the vertex that owns it."""
    vertex = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(vertex)) - (np.cumsum(counts) - counts)[vertex]) / counts[vertex]
    edges = _edges_of(paths, crs, course)
    samples = paths.xy[vertex] + edges[vertex] * along[:, None]
    if crs is not None and crs.is_geographic and (crosses := edges != paths.edges())[:, 0].any():
        turn, is_new = full_turn(crs), crosses[vertex, 0] & (along > 0)
        west = 0.0 if paths.xy[:, 0].max() > turn / 2 else -turn / 2
        samples[is_new, 0] = (samples[is_new, 0] - west) % turn + west
    if (arcs := _arcs_of(paths, crs, course)) is not None:
        samples[along > 0, :2] = arcs.at(vertex[along > 0], along[along > 0])
    return samples, vertex


def with_short_edges(geometries: Shapes, crs: "CRS", course: Edges) -> Shapes:
    """Geometries in longitude and latitude, with vertices added where an edge would bend."""
    longest, shapes = _LONGEST_PIECE * full_turn(crs), geometries.copy()

    def divided(path: BaseGeometry) -> Floats:
        paths = paths_of(np.array([path]))
        counts = np.maximum(np.ceil(np.hypot(*_edges_of(paths, crs, course).T) / longest), 1)
        return divide_edges(paths, counts.astype(np.int64), crs, course)[0]

    # Shapely's segmentize knows only straight edges, and drops parts of an invalid polygon.
    def redrawn(shape: BaseGeometry) -> BaseGeometry:
        if shape.length <= longest:
            return shape
        if isinstance(shape, shapely.Polygon):
            return shapely.Polygon(divided(shape.exterior), list(map(divided, shape.interiors)))
        if isinstance(shape, shapely.LineString):
            return type(shape)(divided(shape))
        parts = [redrawn(part) for part in shapely.get_parts(shape) if not part.is_empty]
        return type(shape)(parts)  # type: ignore[call-arg]

    long = np.flatnonzero(shapely.length(geometries) > longest)
    paths = paths_of(geometries[long])
    for row in long[np.unique(paths.owners[np.hypot(*paths.edges().T) > longest])]:
        shapes[row] = redrawn(shapes[row])
    return shapes


def notes_on_seam(geometries: Shapes, crs: "CRS | None", course: Edges) -> tuple[str, ...]:
    """A note if some edge is taken the short way round."""
    if course is not Edges.UNSTATED or crs is None or not crs.is_geographic:
        return ()
    note = "took the edges that span more than 180° of longitude the short way round"
    return (note,) * bool(len(_over_seam(geometries, crs)))


def parted_at_seam(geometries: Shapes, crs: "CRS | None", course: Edges) -> Shapes:
    """The same polygons for Shapely's overlays, which take every edge as straight."""
    if course is Edges.STRAIGHT or crs is None or not crs.is_geographic:
        return geometries
    turn, shapes = full_turn(crs), geometries.copy()

    def unwrapped(xy: Floats, owners: Ints) -> Floats:
        turns = np.round((xy[:, 0] - xy[np.searchsorted(owners, owners), 0]) / turn)
        return xy - np.outer(turns, (turn, 0))

    for row in _over_seam(geometries, crs)[:, None]:
        west = 0.0 if shapely.bounds(shapes[row])[0, 2] > turn / 2 else -turn / 2
        shapes[row] = wrap_onto_globe(shapes[row], unwrapped, west, turn, keep_thin=False)
    return shapes


def _over_seam(geometries: Shapes, crs: "CRS") -> Ints:
    """The positions of those with an edge that is shorter the other way round."""
    bounds = shapely.bounds(geometries)
    wide = np.flatnonzero(bounds[:, 2] - bounds[:, 0] > full_turn(crs) / 2)
    paths = paths_of(geometries[wide])
    if not np.isfinite(paths.xy).all():
        return wide[:0]
    crosses = _edges_of(paths, crs, Edges.UNSTATED)[:, 0] != paths.edges()[:, 0]
    return np.unique(wide[paths.owners[crosses]])


def _edges_of(paths: Paths, crs: "CRS | None", course: Edges) -> Floats:
    """An edge of a whole turn, as along a map's border, stays one."""
    edges = paths.edges()
    if course is Edges.UNSTATED and crs is not None and crs.is_geographic:
        turn, spans = full_turn(crs), np.abs(edges[:, 0])
        is_long = (turn / 2 < spans) & (spans < turn)
        # Metres taken for degrees are refused later, by their own numbers.
        if is_long.any() and on_globe(paths.xy, turn).all():
            edges[is_long, 0] -= np.copysign(turn, edges[is_long, 0])
    return edges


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


def _arcs_of(paths: Paths, crs: "CRS | None", course: Edges) -> _Arcs | None:
    """None if the edges are straight in the coordinates."""
    if course in (Edges.UNSTATED, Edges.STRAIGHT) or crs is None or not crs.is_geographic:
        return None
    if not on_globe(paths.xy, full_turn(crs)).all():
        return None
    return _Arcs(paths.xy[:, :2], (paths.xy + paths.edges())[:, :2], crs, course)


def has_edges(geometries: Shapes) -> bool:
    return bool((shapely.get_dimensions(geometries) > 0).any())


def _ground_lengths(starts: Floats, edges: Floats, crs: "CRS") -> Floats:
    radians = math.tau / full_turn(crs)
    east = edges[:, 0] * np.cos((starts[:, 1] + edges[:, 1] / 2) * radians)
    lengths: Floats = np.hypot(east, edges[:, 1]) * radians * ellipsoid_of(crs).radius
    return lengths
