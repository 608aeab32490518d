"""Split a terrace into houses: a roof along its party walls, and a mask's blob at its necks."""

import numpy as np
import shapely

from orthohull._buildings.roofs.grids import filled, grid_over, scipy, spacing_of
from orthohull._buildings.roofs.noise import find_noise
from orthohull._buildings.terraces.surface import Surface, surface_of
from orthohull._buildings.terraces.walls import possible_walls
from orthohull._types import Bools, Floats, Ints, Shapes

# The least house, one room wide and two deep, in metres and square metres.
_LEAST_WIDTH, _LEAST_AREA = 3.0, 20.0
# A cell is as wide as a party wall, unless the scan is thinner.
_FINEST = 1 / 3
# A neck is at most this share of the width of the parts on both sides.
_NECK = 0.5
# A wall may end on another, but not run along it.
_LEAST_FREE = 0.8
# A wall is drawn this many cells past its ends, so that a ragged edge leaves no way around it.
_OVERRUN = 2


def split_roof(xyz: Floats) -> Ints:
    """A house number from 0 for each point of one cluster, in metres."""
    house = np.zeros(len(xyz), np.int64)
    is_noise = find_noise(xyz)
    roof = xyz[~is_noise]
    if len(roof) == 0 or np.ptp(roof[:, :2], axis=0).prod() < 2 * _LEAST_AREA:
        return house
    side = max(_FINEST, spacing_of(roof))
    grid = grid_over(roof, side)
    surface = surface_of(roof, grid, side)
    if surface is None:
        return house
    room, _ = scipy("ndimage").label(_between_walls(surface))
    is_house = np.bincount(room.ravel()) * side**2 >= _LEAST_AREA
    is_house[0] = False
    if is_house.sum() < 2:
        return house
    house[~is_noise] = np.unique(
        filled(room, is_house[room]).ravel()[grid.cell], return_inverse=True
    )[1]
    if is_noise.any():
        _, nearest = scipy("spatial").KDTree(roof[:, :2]).query(xyz[is_noise, :2])
        house[is_noise] = house[~is_noise][nearest]
    return house


def _between_walls(surface: Surface) -> Bools:
    """The roof's cells, less the walls. The clearest come first, and each needs room beside it."""
    steps = np.arange(1, np.ceil(_LEAST_WIDTH / surface.side) + 1)[:, None, None]
    border = len(steps) + _OVERRUN + 2
    is_free = np.pad(surface.is_roof, border)

    def cells_at(places: Floats) -> tuple[Ints, Ints]:
        cells = np.rint(places).astype(np.int64) + border
        return cells[..., 0], cells[..., 1]

    for _, line, normal in sorted(possible_walls(surface), key=lambda wall: -wall.clarity):
        if is_free[cells_at(line)].mean() >= _LEAST_FREE and all(
            is_free[cells_at(line + steps * side)].all(axis=0).mean() > 0.5
            for side in (normal, -normal)
        ):
            overruns = np.arange(-_OVERRUN, _OVERRUN + 0.5, 0.5)[:, None, None]
            is_free[cells_at(line + overruns * (-normal[1], normal[0]))] = False
    return is_free[border:-border, border:-border]


def split_at_necks(polygon: shapely.Polygon, metre: float = 1.0) -> Shapes:
    """Polygons that tile a valid one. `metre` is the length of a metre in its units."""
    least_area = _LEAST_AREA * metre**2
    whole = np.array([polygon], object)
    if polygon.area < 2 * least_area:
        return whole
    # A pinhole makes no neck.
    yards = [ring for ring in polygon.interiors if shapely.Polygon(ring).area >= least_area]
    solid = shapely.segmentize(shapely.Polygon(polygon.exterior, yards), metre)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(solid.normalize()))
    part = _join_triangles(triangles, least_area)
    if (part == part[0]).all():
        return whole
    parts = np.array(
        [shapely.coverage_union_all(triangles[part == each]) for each in np.unique(part)]
    )
    pinholes = [shapely.Polygon(ring) for ring in polygon.interiors if ring not in yards]
    return shapely.get_parts(shapely.difference(parts, shapely.MultiPolygon(pinholes)))


def _join_triangles(triangles: Shapes, least_area: float) -> Ints:
    """Join them across their shared sides, longest first, unless that side is a neck.

    A side of a Delaunay triangle is about as long as the shape is wide there.
    """
    corners = shapely.get_coordinates(triangles).view(np.complex128).reshape(-1, 4)
    sides = np.sort(np.stack([corners[:, :3].ravel(), corners[:, 1:].ravel()], axis=1))
    lengths = np.abs(sides[:, 0] - sides[:, 1])
    order = np.lexsort((sides[:, 0], sides[:, 1], -lengths))
    shared = np.flatnonzero((sides[order[1:]] == sides[order[:-1]]).all(axis=1))
    parts = scipy("cluster.hierarchy").DisjointSet(range(len(triangles)))
    areas, widths = shapely.area(triangles), np.zeros(len(triangles))
    for side, twin in zip(order[shared].tolist(), order[shared + 1].tolist(), strict=True):
        one, other = parts[side // 3], parts[twin // 3]
        is_neck = lengths[side] <= _NECK * min(widths[one], widths[other])
        if one != other and not (is_neck and min(areas[one], areas[other]) >= least_area):
            parts.merge(one, other)
            areas[parts[one]] = areas[one] + areas[other]
            widths[parts[one]] = max(widths[one], widths[other], lengths[side])
    return np.array([parts[triangle] for triangle in range(len(triangles))])
