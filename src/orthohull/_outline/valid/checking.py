"""Hold outlines against their evidence. All lengths are in each shape's own units."""

from typing import NamedTuple

import numpy as np
import shapely

from orthohull._outline.rings import Rings
from orthohull._outline.valid.kernels.distances import nearest_edges
from orthohull._types import Bools, Floats, Ints, Shapes

_POLYGON = int(shapely.GeometryType.POLYGON)
# In reaches. Among so short walls that all go one way, none is a true wall.
_LONGEST_STAIR = 6.0
# An outline is measured in so many parts at most, and four more for each wall.
_MOST_PARTS = 1024


class Agreement(NamedTuple):
    fit: Floats
    misfit: Floats


def are_sound(shapes: Shapes) -> Bools:
    """Whether each is one valid polygon with area."""
    is_polygon = shapely.get_type_id(shapes) == _POLYGON
    return np.asarray(
        is_polygon & shapely.is_valid(shapes) & shapely.is_ccw(shapely.get_exterior_ring(shapes))
    )


def distances_to(rings: Rings, xy: Floats, owners: Ints) -> tuple[Floats, Ints]:
    """From each point to the nearest edge of its own shape, and that edge. The owners ascend."""
    return nearest_edges(np.ascontiguousarray(xy), owners, rings.edges, rings.shape_starts)


def agreement(outlines: Rings, boundary: Rings, reach: Floats, blur: Floats) -> Agreement:
    """A wall fits where the boundary is within `reach`. The first `blur` of that is no misfit."""
    n_parts = _MOST_PARTS + 4 * np.diff(outlines.shape_starts)
    parts, edges = outlines.in_parts_of(np.maximum(3 * reach, outlines.perimeter / n_parts))
    distances, _ = distances_to(boundary, parts.middles, parts.owners)
    fits = (distances <= reach[parts.owners]) & ~_are_stairs(outlines, reach)[edges]
    fit = parts.total(parts.lengths * fits) / np.where(outlines.area > 0, parts.perimeter, 1)
    # Seen from the walls, a spur that they pass by is narrow. Seen from the boundary, a corner is.
    back, _ = distances_to(outlines, boundary.middles, boundary.owners)
    misplaced = np.maximum(
        _area_between(parts, distances, blur), _area_between(boundary, back, blur)
    )
    misfit = np.divide(
        misplaced, outlines.area, out=np.ones(len(fit)), where=misplaced < outlines.area
    )
    return Agreement(fit, misfit)


def _area_between(rings: Rings, distances: Floats, blur: Floats) -> Floats:
    return rings.total(rings.lengths * np.maximum(distances - blur[rings.owners], 0))


def _are_stairs(rings: Rings, reach: Floats) -> Bools:
    """Whether each wall is amid small steps that all go one way, as an oblique edge is drawn."""
    before, after, lengths, is_jog = rings.before, rings.after, rings.lengths, rings.is_jog
    shortest = np.minimum(lengths, np.minimum(lengths[before], lengths[after]))
    is_small = shortest < _LONGEST_STAIR * reach[rings.owners]
    return np.asarray(is_jog & is_jog[before] & is_jog[after] & is_small)
