"""Where walls fail, and only there, a cover of cells takes their place.

A large, tangled polygon nearly always has a neck or a spur at which they do.
"""

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._outline.areas.boundaries import Boundaries
from orthohull._outline.areas.fallbacks import cover_in_cells, in_cells
from orthohull._outline.rings import Rings
from orthohull._types import Floats, Shapes

_MOST_ROUNDS = 6
# In cells: how far a patch reaches round its fault, and how much further with each round.
_MARGIN = 2
_CHECKS_PER_LIMIT, _POINTS_PER_GAP = 6, 5


def patched(walls: Polygon, edges: Boundaries, cell: Floats, limit: float) -> BaseGeometry | None:
    """One polygon within the limit of the shape that `edges` bound, or None."""
    true, spacing = in_cells(edges.rings.polygons()[0], cell), np.array([limit / _CHECKS_PER_LIMIT])
    first = shapely.make_valid(in_cells(walls, cell), method="structure", keep_collapsed=False)
    on_edges, shape, zones = edges.sampled(spacing), first, shapely.union_all([])
    shapely.prepare(true)
    for attempt in range(1, _MOST_ROUNDS + 1):
        parts = _solid_parts(shape)
        parts = parts[shapely.intersects(true, parts)]
        if len(parts) == 0:
            return None
        gaps, parts = _gaps(parts, true), shapely.transform(parts, lambda xy: xy @ cell)
        rings = Rings.of(parts)
        drawn = Boundaries(rings._replace(owners=rings.owners * 0, n_shapes=1))
        on_walls, most = drawn.sampled(spacing), limit - 0.501 * spacing[0]
        far = [on_edges.xy[drawn.distances(on_edges) > most]]
        far.append(on_walls.xy[edges.distances(on_walls) > most])
        faults = np.concatenate(far) @ np.linalg.inv(cell)
        # A cover fills slots that are narrower than its cells, which is no fault.
        faults = faults[~shapely.intersects_xy(zones, *faults.T)]
        faults = np.concatenate([faults, gaps])
        if len(faults) == 0 and len(parts) == 1:
            whole: BaseGeometry = shapely.orient_polygons(parts)[0]
            return whole
        middles, margin = np.unique(np.round(faults), axis=0), _MARGIN * attempt
        boxes = shapely.box(*(middles - margin).T, *(middles + margin).T)
        zones = shapely.union_all([zones, *np.asarray(boxes)])
        filling = cover_in_cells(_solid_parts(true.intersection(zones), 0)).intersection(zones)
        shape = shapely.union_all([first.difference(zones), *_solid_parts(filling, 0)])
    return None


def _solid_parts(shape: BaseGeometry, least_area: float = _MARGIN**2) -> Shapes:
    """Overlays leave lines, crumbs, and corners that do not turn."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return np.asarray(shapely.simplify(parts[shapely.area(parts) > least_area], 1e-6))


def _gaps(parts: Shapes, true: BaseGeometry) -> Floats:
    """Points along the shortest ways by which the true shape joins parts."""
    if len(parts) == 1:
        return np.empty((0, 2))
    # Grown by a hair, so that the pieces of the true shape that are left out overlap the parts.
    missed = shapely.get_parts(true.difference(shapely.union_all(parts)))
    pieces = np.concatenate([parts, shapely.buffer(missed, 0.01, quad_segs=1)])
    piece, part = shapely.STRtree(parts).query(pieces, "intersects")
    (joins,) = np.nonzero(piece[1:] == piece[:-1])
    ends = [shapely.intersection(pieces[piece[at]], parts[part[at]]) for at in (joins, joins + 1)]
    ways = shapely.get_coordinates(shapely.shortest_line(*ends)).reshape(-1, 2, 2)
    return np.linspace(ways[:, 0], ways[:, 1], _POINTS_PER_GAP).reshape(-1, 2)
