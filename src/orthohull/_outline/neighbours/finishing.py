"""What is done to finished outlines: moving their walls, and sharing them with neighbours."""

import numpy as np
import shapely

from orthohull._compiled.forest import connected
from orthohull._inputs.crs import ellipsoid_of, full_turn
from orthohull._inputs.plane import Plane
from orthohull._outline.fitting.directions import period_of, plain_degrees
from orthohull._outline.neighbours.axes import on_block_axes
from orthohull._outline.neighbours.facing import Block
from orthohull._outline.neighbours.party_walls import fit_block
from orthohull._outline.offsetting import offset_walls
from orthohull._outline.rings import count_corners, sines_off
from orthohull._outline.settings import Settings, is_given
from orthohull._outline.traced import Traced
from orthohull._types import Floats, Ints, Shapes

# A sine. A wall this near to a line runs along it, whatever a change of plane did to it.
_ALONG = 1e-3
# In slivers: the side of a square that misses 20 points.
_CHANCE = 3.0
# Vertices this close, as a share of a sliver's width, are one.
_SNAPPING = 1e-5


def finish(traced: Traced, plane: Plane, settings: Settings) -> tuple[Traced, Plane]:
    """Move and share the walls, if the settings ask for that. Neighbours then share a plane.

    Lines and points, which have no walls, stay as they are.
    """
    if not (settings.offset or settings.share_walls):
        return traced, plane
    traced, plane, reach = moved(traced, plane, settings)
    return shared(traced, reach, settings), plane


def moved(traced: Traced, plane: Plane, settings: Settings) -> tuple[Traced, Plane, Floats]:
    """On their blocks' axes and offset. Also gives how far each may reach for a neighbour."""
    traced, offset = Traced._make(map(np.copy, traced)), settings.offset
    shapes = traced.shapes
    # Walls that touched before the fitting or the offset are still to be shared.
    moves = traced.tolerance * shapely.is_geometry(traced.given)
    reach = np.maximum(traced.sliver, 2 * moves) + 2 * abs(offset)
    if settings.share_walls and plane.centre is not None and plane.centre.ndim == 2:
        plane = _into_common_planes(traced, plane, reach)
    if (
        settings.share_walls
        and settings.directions
        and not is_given(settings.angle, len(shapes)).all()
        and not settings.cover
    ):
        for rows in _blocks(traced.given, traced.sliver):
            traced.put(rows, on_block_axes(traced.take(rows), settings.take(rows)))
    if offset:
        has_area = shapely.area(shapes) > 0
        shapes[has_area] = offset_walls(shapes[has_area], offset)
    return traced, plane, reach


def shared(traced: Traced, reach: Floats, settings: Settings) -> Traced:
    """With common walls, if the settings ask for them, and measured again."""
    traced = Traced._make(map(np.copy, traced))
    for rows in _blocks(traced.shapes, reach) if settings.share_walls else []:
        traced.put(rows, _shared_in_block(traced.take(rows), settings.take(rows)))
    return remeasured(traced)


def remeasured(traced: Traced) -> Traced:
    """With the area and the corners of shapes that have been changed."""
    area = np.where(np.isnan(traced.area), np.nan, shapely.area(traced.shapes))
    return traced._replace(area=area, n_corners=_count_corners(traced.shapes, traced.sliver))


def _blocks(shapes: Shapes, reach: Floats) -> list[Ints]:
    """The polygons that have a neighbour within reach, in connected groups."""
    (solid,) = np.nonzero(shapely.area(shapes) > 0)
    tree = shapely.STRtree(shapes[solid])
    one, other = tree.query(shapes[solid], "dwithin", reach[solid]).reshape(2, -1)
    roots = np.array(connected(len(solid), zip(one.tolist(), other.tolist(), strict=True)), int)
    order = np.argsort(roots, kind="stable")
    groups = np.split(solid[order], np.flatnonzero(np.diff(roots[order])) + 1)
    return [group for group in groups if len(group) > 1]


def _shared_in_block(traced: Traced, settings: Settings) -> Traced:
    block = Block.of(traced.shapes, traced.given, traced.sliver, traced.tolerance, settings.offset)
    directions, owners = settings.lines, block.owners
    is_main = sines_off(block.parts.radians, traced.angle[owners], directions.degrees) < _ALONG
    shapes, turns = fit_block(block, is_main & ~is_given(settings.angle, len(traced.angle))[owners])
    # An outline that is no wider than a sliver has nothing to give.
    is_whole = 2 * shapely.area(shapes) > shapely.area(traced.shapes)
    shapes, turns = np.where(is_whole, shapes, traced.shapes), np.degrees(turns) * is_whole
    for row in np.flatnonzero(turns).tolist():
        angle = plain_degrees(traced.angle[row] + turns[row], period_of(directions))
        lines = np.array(traced.directions[row])
        lines = np.where(
            np.isin(lines, directions.degrees), lines, lines + traced.angle[row] - angle
        )
        traced.angle[row], traced.directions[row] = angle, tuple(sorted((lines % 180).tolist()))
    return traced._replace(shapes=_as_coverage(shapes, block))


def _as_coverage(shapes: Shapes, block: Block) -> Shapes:
    """Without overlaps, and without the gaps that are slivers or that the fitting made."""
    width = float(np.median(block.slivers))
    snapping = _snapping(shapes, np.array(width)).max()
    shapes = _cleaned(shapes, width, snapping)
    if _fill_gaps(shapes, block.solid, width, snapping):
        shapes = _cleaned(shapes, width, snapping)
    # Settling an overlap may cut a crumb off an outline. As a gap, it goes to a neighbour.
    parts, owners = shapely.get_parts(shapes, return_index=True)
    areas = shapely.area(parts)
    is_crumb = (areas < (2 * width) ** 2) & (2 * areas < shapely.area(shapes)[owners])
    crumbling = np.unique(owners[is_crumb])
    for owner in crumbling:
        if (kept := (owners == owner) & ~is_crumb).any():
            shapes[owner] = shapely.union_all(parts[kept])
    return _cleaned(shapes, 2 * width, snapping) if len(crumbling) else shapes


def _fill_gaps(shapes: Shapes, solid: shapely.Geometry, width: float, snapping: float) -> bool:
    """Give a hole to its longest neighbour, and say if there was one.

    Among polygons it must be mostly `solid`, and among points so small that chance could leave it.
    """
    whole = shapely.orient_polygons(shapely.union_all(shapes))
    rings = shapely.get_rings(shapely.get_parts(whole))
    holes = np.asarray(shapely.difference(shapely.polygons(rings[~shapely.is_ccw(rings)]), whole))
    if shapely.is_empty(solid):
        holes = holes[shapely.area(holes) < (_CHANCE * width) ** 2]
    else:
        holes = holes[2 * shapely.area(shapely.intersection(holes, solid)) > shapely.area(holes)]
    for hole in holes:
        borders = shapely.area(shapely.intersection(shapes, hole.buffer(16 * snapping)))
        shapes[borders.argmax()] |= hole
    return len(holes) > 0


def _cleaned(shapes: Shapes, width: float, snapping: float) -> Shapes:
    """An overlap goes to the smaller outline, so that none is swallowed."""
    clean = shapely.coverage_clean(
        shapes, gap_width=width, snapping_distance=snapping, merge_strategy="min_area"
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


def _into_common_planes(traced: Traced, plane: Plane, reach: Floats) -> Plane:
    """Give neighbours on the globe one plane, in which a wall has the same place for both."""
    assert plane.crs is not None
    assert plane.centre is not None
    radians = 2 * np.pi / full_turn(plane.crs)
    parallels = ellipsoid_of(plane.crs).radius * np.cos(plane.centre[:, 1] * radians)
    leaders = np.arange(len(reach))
    for block in _blocks(np.array(plane.restore(traced.shapes)), 2 * reach / (parallels * radians)):
        leaders[block] = block[0]
    (led,) = np.nonzero(leaders != np.arange(len(reach)))
    for shapes in traced.shapes, traced.given:
        xy, owners = shapely.get_coordinates(shapes[led], return_index=True)
        lon_lat = plane.of_group(led[owners]).unproject(xy)
        xy = plane.of_group(leaders[led[owners]]).project(lon_lat)
        shapes[led] = shapely.set_coordinates(shapes[led], xy)
    return plane.of_group(leaders)
