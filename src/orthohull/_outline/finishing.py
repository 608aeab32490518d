"""What is done to finished outlines: moving their walls, and sharing them with neighbours."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._inputs.crs import ellipsoid_of, full_turn
from orthohull._inputs.plane import Plane
from orthohull._outline.party_walls import align_party_walls
from orthohull._outline.rings import count_corners
from orthohull._types import Floats, Ints, Shapes

# Two sets that abut leave up to a spacing between their points. A wider gap may be an alley.
_SLIVER_IN_SPACINGS = 1.5
# Vertices this close, as a share of a sliver's width, are one.
_SNAPPING = 1e-5


class Finished(NamedTuple):
    shapes: Shapes
    plane: Plane
    area: Floats
    n_corners: Ints


def mean_spacings(area: Floats, n_points: Ints) -> Floats:
    return np.sqrt(area / np.maximum(n_points, 1))


def finish(
    shapes: Shapes, plane: Plane, spacings: Floats, offset: float, share_walls: bool
) -> Finished:
    """Lines and points, which have no walls, stay as they are."""
    shapes, area = shapes.copy(), shapely.area(shapes)
    slivers = _SLIVER_IN_SPACINGS * spacings
    if offset:
        shapes[area > 0] = shapely.buffer(shapes[area > 0], offset, join_style="mitre")
    if share_walls:
        # Walls that touched before the offset are still to be shared after it.
        reach = slivers + 2 * abs(offset)
        if plane.centre is not None and plane.centre.ndim == 2:
            shapes, plane = _into_common_planes(shapes, plane, reach)
        for block in _blocks(shapes, reach):
            shapes[block] = _shared(shapes[block], slivers[block], offset)
    return Finished(shapes, plane, shapely.area(shapes), _count_corners(shapes, slivers))


def _blocks(shapes: Shapes, reach: Floats) -> list[Ints]:
    """The polygons that have a neighbour within reach, in connected groups."""
    (solid,) = np.nonzero(shapely.area(shapes) > 0)
    tree = shapely.STRtree(shapes[solid])
    one, other = tree.query(shapes[solid], "dwithin", reach[solid]).reshape(2, -1)
    roots = np.array(connected(len(solid), zip(one.tolist(), other.tolist(), strict=True)), int)
    order = np.argsort(roots, kind="stable")
    groups = np.split(solid[order], np.flatnonzero(np.diff(roots[order])) + 1)
    return [group for group in groups if len(group) > 1]


def _shared(block: Shapes, slivers: Floats, offset: float) -> Shapes:
    width = float(np.median(slivers))
    block = align_party_walls(block, slivers, offset)
    snapping = _snapping(block, np.array(width)).max()
    block = _cleaned(block, width, snapping)
    # Settling an overlap may cut a crumb off an outline. As a gap, it goes to a neighbour.
    parts, owners = shapely.get_parts(block, return_index=True)
    areas = shapely.area(parts)
    is_crumb = (areas < (2 * width) ** 2) & (2 * areas < shapely.area(block)[owners])
    crumbling = np.unique(owners[is_crumb])
    for owner in crumbling:
        if (kept := (owners == owner) & ~is_crumb).any():
            block[owner] = shapely.union_all(parts[kept])
    return _cleaned(block, 2 * width, snapping) if len(crumbling) else block


def _cleaned(block: Shapes, width: float, snapping: float) -> Shapes:
    """An overlap goes to the smaller outline, so that none is swallowed."""
    clean = shapely.coverage_clean(
        block, gap_width=width, snapping_distance=snapping, merge_strategy="min_area"
    )
    return np.array(clean, np.object_)


def _snapping(shapes: Shapes, slivers: Floats) -> Floats:
    largest = np.nan_to_num(np.abs(shapely.bounds(shapes))).max(axis=1, initial=0)
    return np.asarray(np.maximum(_SNAPPING * slivers, 16 * np.spacing(largest)))


def _count_corners(shapes: Shapes, slivers: Floats) -> Ints:
    """Where a neighbour's corner meets a straight wall, that wall has a vertex but no corner."""
    straightened = shapely.simplify(shapes, 4 * _snapping(shapes, slivers))
    parts, owners = shapely.get_parts(straightened, return_index=True)
    n_corners = count_corners(parts) * (shapely.area(parts) > 0)
    return np.bincount(owners, n_corners, len(shapes)).astype(np.int64)


def _into_common_planes(shapes: Shapes, plane: Plane, reach: Floats) -> tuple[Shapes, Plane]:
    """Give neighbours on the globe one plane, in which a wall has the same place for both."""
    assert plane.crs is not None
    assert plane.centre is not None
    radians = 2 * np.pi / full_turn(plane.crs)
    parallels = ellipsoid_of(plane.crs).radius * np.cos(plane.centre[:, 1] * radians)
    leaders = np.arange(len(shapes))
    for block in _blocks(np.array(plane.restore(shapes)), 2 * reach / (parallels * radians)):
        leaders[block] = block[0]
    (moved,) = np.nonzero(leaders != np.arange(len(shapes)))
    xy, owners = shapely.get_coordinates(shapes[moved], return_index=True)
    lon_lat = plane.of_group(moved[owners]).unproject(xy)
    xy = plane.of_group(leaders[moved[owners]]).project(lon_lat)
    shapes[moved] = shapely.set_coordinates(shapes[moved], xy)
    return shapes, plane.of_group(leaders)
