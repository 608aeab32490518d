"""Shapely geometries as points. A line or polygon stands for its edges, not just its corners."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._errors import InputError
from orthohull._inputs.crs import ellipsoid_of, full_turn
from orthohull._types import Floats, Ints

if TYPE_CHECKING:
    from pyproj import CRS

# By default, samples lie at most this fraction of their geometry's length apart.
DEFAULT_SPACING = 1 / 1000
MAX_SAMPLES = 50_000_000

_Type = shapely.GeometryType


def sample_geometries(
    geometries: NDArray[Any],
    crs: "CRS | None" = None,
    spacing: float | None = None,
    include_z: bool = False,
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
    if crs is not None and crs.is_geographic:
        turn = full_turn(crs)
        edges[:, 0] -= turn * np.round(edges[:, 0] / turn)  # The short way round the globe.
        lengths = _ground_lengths(xy, edges, crs)
    else:
        lengths = np.hypot(edges[:, 0], edges[:, 1])

    counts = _counts(lengths, owners, spacing)
    counts[last & (shapely.get_type_id(paths) == _Type.LINEARRING)[path]] = 0  # Repeats the first.
    vertex = np.repeat(np.arange(len(xy)), counts)
    along = (np.arange(len(vertex)) - (np.cumsum(counts) - counts)[vertex]) / counts[vertex]
    samples = xy[vertex] + edges[vertex] * along[:, None]
    if crs is not None and crs.is_geographic:
        west = 0.0 if xy[:, 0].max() > turn / 2 else -turn / 2
        longitudes = samples[:, 0]
        longitudes[(along > 0) & (longitudes < west)] += turn
        longitudes[(along > 0) & (longitudes > west + turn)] -= turn
    return samples, owners[vertex]


def has_edges(geometries: NDArray[Any]) -> bool:
    return bool((shapely.get_dimensions(geometries) > 0).any())


def _paths(geometries: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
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
