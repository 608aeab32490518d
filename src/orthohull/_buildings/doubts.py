"""Why a row needs a look, in words. Lengths are in metres."""

from collections.abc import Mapping

import numpy as np
import shapely
from numpy.typing import NDArray

from orthohull._buildings.roofs.grids import filled, grid_over, scipy
from orthohull._outline.traced import Traced
from orthohull._types import Bools, Floats, Ints, Shapes

# Fewer points or pixels than this do not show where four walls lie.
_FEW_POINTS = 30
# Nor do points that are further apart than a room is wide.
_WIDEST_SPACING = 4.0
# Of a roof's points.
_OVERHUNG_SHARE = 0.1
_LEAST_FIT, _MOST_MISFIT = 0.75, 0.1
# A porch and a bay have four walls that are shorter than this. A ragged outline has more, and
# they are at least this share of its walls.
_SHORT_WALL, _MOST_SHORT_WALLS, _SHORT_SHARE = 2.0, 4, 0.25
# A roof of its own covers so many square metres, beyond a neck or a valley of this size.
_LEAST_ROOF, _NECK, _VALLEY = 20.0, 3.0, 1.0
_CELL, _MOST_LEVELS = 1.0, 40


def doubts_of(
    traced: Traced, n_seen: Ints | None, measures: Mapping[str, Floats], metre: float
) -> NDArray[np.object_]:
    """Empty text for a row without any. `n_seen` counts points or pixels; polygons have none."""
    zeros = np.zeros(len(traced.area))
    # The misfit of points is large for any small roof, however plain.
    is_off = traced.fit < _LEAST_FIT if "overhung" in measures else traced.misfit > _MOST_MISFIT
    fewest = np.maximum(_FEW_POINTS, traced.area / (_WIDEST_SPACING * metre) ** 2)
    reasons = {
        "cut": traced.is_cut,
        "ragged": (is_off & (traced.n_corners > 4)) | _have_short_walls(traced.shapes, metre),
        "several roofs": (measures.get("summits", zeros) > 0) | _have_necks(traced.shapes, metre),
        "few points": zeros > 0 if n_seen is None else n_seen < fewest,
        "under trees": measures.get("overhung", zeros) > _OVERHUNG_SHARE,
    }
    words = np.array(list(reasons))
    return np.array([", ".join(words[row]) for row in np.array([*reasons.values()]).T], object)


def has_summits(xyz: Floats) -> bool:
    """Whether water could rise to where two roofs stand apart, each well above it."""
    ndimage, grid = scipy("ndimage"), grid_over(xyz, _CELL)
    top = -grid.lowest(-xyz[:, 2])
    is_seen = np.isfinite(top)
    if is_seen.sum() * _CELL**2 < 2 * _LEAST_ROOF:
        return False
    is_roof = is_seen | ndimage.binary_closing(is_seen, iterations=2)
    # The median takes the chimneys off.
    top = np.where(is_roof, ndimage.median_filter(filled(top, is_seen), 3), -np.inf)
    low, high = top[is_roof].min(), top.max() - _VALLEY
    for level in np.arange(low, high, max(_VALLEY / 4, (high - low) / _MOST_LEVELS)):
        islands, _ = ndimage.label(top > level)
        areas = np.bincount(islands.ravel()) * _CELL**2
        if (areas[np.unique(islands[top > level + _VALLEY])] >= _LEAST_ROOF).sum() > 1:
            return True
    return False


def _have_short_walls(shapes: Shapes, metre: float) -> Bools:
    # A neighbour's corner leaves a vertex in a straight wall.
    parts, wholes = shapely.get_parts(shapely.simplify(shapes, 0.01 * metre), return_index=True)
    rings, owners = shapely.get_rings(parts, return_index=True)
    xy, numbers = shapely.get_coordinates(rings, return_index=True)
    is_wall = numbers[1:] == numbers[:-1]
    is_short = np.hypot(*np.diff(xy, axis=0)[is_wall].T) < _SHORT_WALL * metre
    rows = wholes[owners[numbers[1:][is_wall]]]
    n_short, n_walls = (np.bincount(rows, each, len(shapes)) for each in (is_short, None))
    return np.asarray((n_short > _MOST_SHORT_WALLS) & (n_short >= _SHORT_SHARE * n_walls))


def _have_necks(shapes: Shapes, metre: float) -> Bools:
    reach = _NECK / 2 * metre
    cores, rows = shapely.get_parts(shapely.buffer(shapes, -reach), return_index=True)
    areas = shapely.area(shapely.buffer(cores, reach, join_style="mitre"))
    return np.bincount(rows, areas >= _LEAST_ROOF * metre**2, len(shapes)) > 1
