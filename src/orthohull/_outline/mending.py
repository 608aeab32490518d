"""Make a polygon valid, whole and close to all its points, with edges only in given directions."""

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from orthohull._outline.rings import Rings
from orthohull._types import Floats

# A polygon that needs more patches than this was not drawn around a solid shape.
_MOST_PATCHES = 24
# In radians: an edge further from every line follows the edge of the data.
_ALONG = 0.01


def mend(
    polygon: Polygon, xy: Floats, tolerance: float, spacing: float, axes: Floats
) -> Polygon | None:
    """None if it takes too much. New edges run along the two unit vectors that are `axes` rows."""
    try:
        return _patched(polygon, xy, tolerance, spacing, axes)
    except shapely.errors.GEOSException:  # Slivers as thin as the rounding defeat it.
        return None


def runs_along(polygon: BaseGeometry, degrees: list[float], rounding: float) -> bool:
    """Whether each edge has one of these directions, and another than the edge before."""
    radians = np.radians(degrees)
    for ring in shapely.get_rings(polygon):
        offsets = np.diff(shapely.get_coordinates(ring), axis=0) @ [
            -np.sin(radians),
            np.cos(radians),
        ]
        is_along = np.abs(offsets) <= rounding
        if not is_along.any(axis=1).all() or (is_along & np.roll(is_along, 1, 0)).any():
            return False
    return True


def lines_in_use(
    polygon: BaseGeometry, angle: float, lines: tuple[float, ...]
) -> tuple[float, ...]:
    """Those of the `lines`, in degrees from the `angle`, along which an edge runs."""
    x0, y0, x1, y1 = Rings.of(np.array([polygon])).edges().T
    sines = np.sin(np.arctan2(y1 - y0, x1 - x0) - np.radians(np.add(angle, lines))[:, None])
    used = np.abs(sines).argmin(axis=0)[np.abs(sines).min(axis=0) < _ALONG]
    return tuple(lines[line] for line in np.unique(used).tolist())


def _patched(
    polygon: Polygon, xy: Floats, tolerance: float, spacing: float, axes: Floats
) -> Polygon | None:
    shape = shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    for _ in range(_MOST_PATCHES):
        parts = _without_scraps(shape, spacing)
        if not 0 < len(parts) <= _MOST_PATCHES:
            return None
        largest, *others = sorted(parts, key=lambda part: -part.area)
        if others:
            bridge = shapely.shortest_line(largest, shapely.multipolygons(others))
            shape = shapely.union_all([*parts, _patch(bridge, spacing, axes)])
            continue
        shapely.prepare(largest)
        strays = np.asarray(shapely.points(xy[~shapely.intersects_xy(largest, *xy.T)]))
        strays = strays[~shapely.dwithin(largest, strays, tolerance)]
        shapely.destroy_prepared(largest)
        if len(strays) == 0:
            return shapely.orient_polygons(largest)
        if len(strays) * shapely.get_num_coordinates(largest) > len(xy) * 256:
            return None  # Measuring them all would take quadratic time.
        distances = shapely.distance(largest, strays)
        if (excess := distances.max() - tolerance) < 0.5 * spacing:
            shape = largest.buffer(excess + 0.01 * spacing, join_style="mitre", mitre_limit=1e3)
        else:
            spur = shapely.shortest_line(largest, strays[distances.argmax()])
            shape = largest.union(_patch(spur, spacing, axes))
    return None


def _patch(line: BaseGeometry, spacing: float, axes: Floats) -> Polygon:
    """A parallelogram around a line, with half a spacing to spare."""
    xy = shapely.get_coordinates(line)
    along = (xy - xy[0]) @ np.linalg.inv(axes)
    (left, bottom), (right, top) = along.min(0) - spacing / 2, along.max(0) + spacing / 2
    return Polygon(xy[0] + [(left, bottom), (right, bottom), (right, top), (left, top)] @ axes)


def _without_scraps(shape: shapely.Geometry, spacing: float) -> list[Polygon]:
    """Crossed walls and patches leave tiny parts, tiny holes, and corners that do not turn."""
    least = 4 * spacing * spacing
    parts = [
        Polygon(part.exterior, [hole for hole in part.interiors if Polygon(hole).area > least])
        for part in shapely.get_parts(shape)
        if part.area > least
    ]
    return list(shapely.simplify(parts, 1e-6 * spacing))
