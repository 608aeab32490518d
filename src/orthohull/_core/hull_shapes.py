"""A hull's Shapely geometry, in the plane."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from orthohull._core.boundary import Boundary
from orthohull._core.cloud import Cloud
from orthohull._kernels.fixed import pieces
from orthohull._kernels.fixed.sides import SOURCE
from orthohull._kernels.fixed.strays import find_strays
from orthohull._types import Floats


class Parts(NamedTuple):
    """Arrays of Shapely geometries."""

    polygons: Any
    whiskers: Any
    lone_points: Any
    bridges: Any  # a path across each overlap


def build_parts(boundary: Boundary, cloud: Cloud, overlap_sector: int) -> Parts:
    # Detail only just above the tolerance can still touch itself once it is rounded to the
    # plane's coordinates. That is rare, and merging a little more cures it.
    while True:
        stations = pieces.find_stations(*boundary.sides(), boundary.tolerance)
        corners = pieces.find_polygons(stations)
        xy, owners = _place(corners, boundary, cloud), corners[:, 3].astype(np.intp)
        if _is_valid(xy / cloud.scale, owners):
            break
        boundary = boundary.coarser()
    whisker_ends, lone_points = pieces.find_thin_parts(stations)
    bridge_ends = pieces.find_bridges(stations)
    strays = find_strays(stations, boundary.turned, boundary.reach)
    if len(strays):
        anchors = np.concatenate([corners[:, :3], whisker_ends, lone_points])
        alone = np.column_stack([boundary.turned[strays], strays])
        lone_points = np.concatenate([lone_points, alone])
        bridge_ends = np.concatenate([bridge_ends, _tether(alone, anchors)])
    bridges = _bend(bridge_ends, boundary.rays, overlap_sector)
    return Parts(
        _polygons(xy, owners),
        shapely.linestrings(_place(whisker_ends, boundary, cloud).reshape(-1, 2, 2)),
        shapely.points(_place(lone_points, boundary, cloud)),
        shapely.linestrings(_place(bridges, boundary, cloud).reshape(-1, 3, 2)),
    )


def gather(polygons: Any = (), lines: Any = (), points: Any = ()) -> Any:
    """The simplest type of geometry that holds these parts."""
    parts = np.concatenate([np.asarray(kind, object) for kind in (polygons, lines, points)])
    if len(parts) == 1:
        return parts[0]
    if len(parts) == 0:
        return shapely.GeometryCollection()
    for kind, collect in (
        (polygons, shapely.multipolygons),
        (lines, shapely.multilinestrings),
        (points, shapely.multipoints),
    ):
        if len(kind) == len(parts):
            return collect(parts)
    return shapely.geometrycollections(parts)


def multipolygon(polygons: Any) -> Any:
    return shapely.multipolygons(polygons) if len(polygons) else shapely.MultiPolygon()


def _place(vertices: Floats, boundary: Boundary, cloud: Cloud) -> Floats:
    """Vertices in the plane. Those that are input points get their very coordinates."""
    xy = boundary.to_plane(vertices, cloud)
    is_input = vertices[:, SOURCE] >= 0
    sources = boundary.order[vertices[is_input, SOURCE].astype(np.intp)]
    xy[is_input] = cloud.place(cloud.points[sources])
    return xy


def _polygons(xy: Floats, owners: Any) -> Any:
    if len(xy) == 0:
        return np.empty(0, object)
    return shapely.polygons(shapely.linearrings(xy, indices=owners))


def _is_valid(xy: Floats, owners: Any) -> bool:
    return bool(multipolygon(_polygons(xy, owners)).is_valid)


def _tether(strays: Floats, anchors: Floats) -> Floats:
    """Pairs of vertices that join each stray to the anchor before it in x."""
    anchors = anchors[np.argsort(anchors[:, 0])] if len(anchors) else strays[:1]
    before = np.maximum(np.searchsorted(anchors[:, 0], strays[:, 0]) - 1, 0)
    pairs = np.stack([anchors[before], strays], axis=1)
    return pairs.compress(pairs[:, 0, SOURCE] != pairs[:, 1, SOURCE], axis=0).reshape(-1, 3)


def _bend(ends: Floats, rays: Floats, sector: int) -> Floats:
    """Put a vertex between each pair of ends, so that a bridge follows its overlap's sides."""
    start, end = ends[0::2], ends[1::2]
    along_rays = np.linalg.solve(rays[sector : sector + 2].T, (end - start)[:, :2].T)
    bend = np.full_like(start, -1.0)
    bend[:, :2] = start[:, :2] + along_rays[0, :, None] * rays[sector]
    return np.stack([start, bend, end], axis=1).reshape(-1, 3)
