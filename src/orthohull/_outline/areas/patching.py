"""Where walls fail, and only there, a cover of cells takes their place.

A large, tangled polygon nearly always has a neck or a spur at which they do.
"""

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._outline.areas.boundaries import Boundaries
from orthohull._outline.areas.fallbacks import cover_in_cells
from orthohull._outline.rings import Rings
from orthohull._types import Floats, Shapes

_MOST_ROUNDS = 6
# In cells: how far a patch reaches round its fault, and how much further with each round.
_MARGIN = 2
_CHECKS_PER_LIMIT = 6


def patched(walls: Polygon, edges: Boundaries, cell: Floats, limit: float) -> BaseGeometry | None:
    """One polygon within the limit of the shape that `edges` bound, or None."""

    def in_cells(shape: BaseGeometry) -> BaseGeometry:
        return shapely.transform(shape, lambda xy: xy @ np.linalg.inv(cell))

    true, spacing = in_cells(edges.rings.polygons()[0]), np.array([limit / _CHECKS_PER_LIMIT])
    first = shapely.make_valid(in_cells(walls), method="structure", keep_collapsed=False)
    on_edges, shape, zones = edges.sampled(spacing), first, shapely.union_all([])
    for attempt in range(1, _MOST_ROUNDS + 1):
        parts = _solid_parts(shape)
        if len(parts) == 0:
            return None
        parts = shapely.transform(parts, lambda xy: xy @ cell)
        rings = Rings.of(parts)
        drawn = Boundaries(rings._replace(owners=rings.owners * 0, n_shapes=1))
        on_walls, most = drawn.sampled(spacing), limit - 0.501 * spacing[0]
        far = [on_edges.xy[drawn.distances(on_edges) > most]]
        far.append(on_walls.xy[edges.distances(on_walls) > most])
        faults = np.concatenate(far) @ np.linalg.inv(cell)
        # A cover fills slots that are narrower than its cells, which is no fault.
        faults = faults[~shapely.intersects_xy(zones, *faults.T)]
        faults = np.concatenate([faults, _gaps(parts) @ np.linalg.inv(cell)])
        if len(faults) == 0:
            return shapely.orient_polygons(parts[0])
        middles, margin = np.unique(np.round(faults), axis=0), _MARGIN * attempt
        boxes = shapely.box(*(middles - margin).T, *(middles + margin).T)
        zones = shapely.union_all([zones, *np.asarray(boxes)])
        filling = cover_in_cells(_solid_parts(true.intersection(zones), 0)).intersection(zones)
        shape = first.difference(zones).union(shapely.multipolygons(_solid_parts(filling, 0)))
    return None


def _solid_parts(shape: BaseGeometry, least_area: float = _MARGIN**2) -> Shapes:
    """Overlays leave lines, crumbs, and corners that do not turn."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return np.asarray(shapely.simplify(parts[shapely.area(parts) > least_area], 1e-6))


def _gaps(parts: Shapes) -> Floats:
    """For each part but the largest, the two points at which it is nearest to another."""
    if len(parts) == 1:
        return np.empty((0, 2))
    lesser = np.delete(parts, shapely.area(parts).argmax())
    own, other = shapely.STRtree(parts).query_nearest(lesser, exclusive=True)
    return shapely.get_coordinates(shapely.shortest_line(lesser[own], parts[other]))
